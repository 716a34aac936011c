"""The sections of a case file, as param objects. None always means "choose from the data"."""

import param

from pjpi_core.properties import PROPERTIES
from pjpi_core.settings.flow import Flow, Tracer
from pjpi_core.settings.ground import (
    Bounds,
    Calibration,
    LawUncertainty,
    MeshSettings,
    PointValues,
    Regions,
    Relation,
    Start,
)
from pjpi_core.settings.inversion import Detection, SharedEdges, SolverSettings, StepLimits, TimeLapse, Weights
from pjpi_core.settings.property_keys import add_property_keys

for _own in PROPERTIES.values():
    add_property_keys(_own, _own.step_limit)


class Settings(param.Parameterized):
    """The sections that say how to invert, whatever the data and the law."""

    bounds = param.ClassSelector(class_=Bounds, constant=True)
    start = param.ClassSelector(class_=Start, constant=True)
    step_limits = param.ClassSelector(class_=StepLimits, constant=True)
    regions = param.ClassSelector(class_=Regions, constant=True)
    weights = param.ClassSelector(class_=Weights, constant=True)
    points = param.ClassSelector(class_=PointValues, constant=True)
    relation = param.ClassSelector(class_=Relation, constant=True)
    scci = param.ClassSelector(class_=SharedEdges, constant=True)
    calibration = param.ClassSelector(class_=Calibration, constant=True)
    doubt = param.ClassSelector(class_=LawUncertainty, constant=True)
    timelapse = param.ClassSelector(class_=TimeLapse, constant=True)
    flow = param.ClassSelector(class_=Flow, constant=True)
    tracer = param.ClassSelector(class_=Tracer, constant=True)
    detection = param.ClassSelector(class_=Detection, constant=True)
    mesh = param.ClassSelector(class_=MeshSettings, constant=True)
    solver = param.ClassSelector(class_=SolverSettings, constant=True)


SECTIONS: dict[str, type[param.Parameterized]] = {
    title: Settings.param[title].class_ for title in Settings.param if title != "name"
}


def settings_of(source: Settings, **sections: param.Parameterized) -> Settings:
    """Those very sections of `source` and nothing else of it, apart from the ones given."""
    return Settings(**{title: getattr(source, title) for title in SECTIONS} | sections)
