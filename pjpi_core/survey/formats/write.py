"""Surveys as text in the unified format."""

from pathlib import Path

from pjpi_core.arrays import Floats
from pjpi_core.files import write_whole
from pjpi_core.own_files import check_replaceable
from pjpi_core.survey.data import Survey
from pjpi_core.survey.formats.unified import EXACT_HEADER, HORIZONTAL_REMARK, MAP_REMARK, POSITION_REMARK


def write_unified(survey: Survey) -> str:
    """The text of a file that pyGIMLi reads, and that gives back every number of the survey exactly.

    Dropped readings and notes are not written.
    """
    names = survey.columns
    columns = [*(survey.indices + 1).T, survey.values]
    if survey.errors is not None:
        names += " err"
        columns.append(survey.errors)
    # pyGIMLi's 2D meshes have their elevation in y. It moves electrodes there by itself, but not shots and geophones.
    up_in_y = survey.dimension == 2 and survey.kind == "traveltime"
    axes = "# x y" if up_in_y else "# x z" if survey.dimension == 2 else "# x y z"
    ground = [] if survey.ground is None else _rows(survey.ground)
    sensors = _rows(survey.sensors)
    if survey.positions is not None and len(survey.positions) == len(sensors):
        sensors = [
            f"{row} {POSITION_REMARK} {place}" for row, place in zip(sensors, _rows(survey.positions), strict=True)
        ]
    lines = [
        EXACT_HEADER.format(2 if up_in_y else 1),
        *[HORIZONTAL_REMARK] * survey.horizontal,
        *([] if survey.line is None else [" ".join([MAP_REMARK, *map(repr, survey.line.ravel().tolist())])]),
        str(len(survey.sensors)),
        axes,
        *sensors,
        str(len(survey)),
        f"# {names}",
        *(" ".join(map(repr, row)) for row in zip(*(column.tolist() for column in columns), strict=True)),
        str(len(ground)),
        *([axes, *ground] if ground else []),
    ]
    return "\n".join(lines) + "\n"


def save_unified(survey: Survey, path: Path) -> None:
    """Write a survey beside a case file. The user has not chosen this name, so it may be that of their own data."""
    check_replaceable(path, rb"\A# pjpi survey, ")
    write_whole(path, write_unified(survey).encode())


def _rows(points: Floats) -> list[str]:
    return [" ".join(map(repr, point)) for point in points.tolist()]
