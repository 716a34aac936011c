"""The sections of a case file, as param objects. None always means "choose from the data"."""

from pjpi_core.settings.data import DataSettings, ErtSettings, TraveltimeSettings
from pjpi_core.settings.ground import Bounds, Doubt, MeshSettings, PointValues, Regions, Relation, Start
from pjpi_core.settings.inversion import Detection, SharedEdges, SolverSettings, StepLimits, TimeLapse, Weights

__all__ = [
    "Bounds",
    "DataSettings",
    "Detection",
    "Doubt",
    "ErtSettings",
    "MeshSettings",
    "PointValues",
    "Regions",
    "Relation",
    "SharedEdges",
    "SolverSettings",
    "Start",
    "StepLimits",
    "TimeLapse",
    "TraveltimeSettings",
    "Weights",
]
