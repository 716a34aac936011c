"""The result Dataset: building, reading and saving it."""

from pjpi_core.results.calibration import FittedLaw, calibration_of
from pjpi_core.results.colours import Colours
from pjpi_core.results.dataset import at_iteration, mesh_of
from pjpi_core.results.export import export_figure, export_result
from pjpi_core.results.grid import export_grid
from pjpi_core.results.netcdf import load_result, save_result
from pjpi_core.results.series import at_time
from pjpi_core.results.slices import slice_of
from pjpi_core.results.weights import used_weights

__all__ = [
    "Colours",
    "FittedLaw",
    "at_iteration",
    "at_time",
    "calibration_of",
    "export_figure",
    "export_grid",
    "export_result",
    "load_result",
    "mesh_of",
    "save_result",
    "slice_of",
    "used_weights",
]
