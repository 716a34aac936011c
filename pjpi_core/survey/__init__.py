"""Surveys: their readings, their geometry, and the files that hold them."""

from pjpi_core.survey.data import REMOTE, ErtSurvey, Survey, TraveltimeSurvey
from pjpi_core.survey.formats.write import write_unified
from pjpi_core.survey.geometry import buried, geometric_factors, ground_surface
from pjpi_core.survey.joining import join_lines
from pjpi_core.survey.read import read_survey

__all__ = [
    "REMOTE",
    "ErtSurvey",
    "Survey",
    "TraveltimeSurvey",
    "buried",
    "geometric_factors",
    "ground_surface",
    "join_lines",
    "read_survey",
    "write_unified",
]
