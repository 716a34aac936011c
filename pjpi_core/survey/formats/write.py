"""Surveys as text in the unified format."""

from pjpi_core.survey.data import Survey
from pjpi_core.survey.formats.unified import EXACT_HEADER, HORIZONTAL_REMARK, MAP_REMARK


def write_unified(survey: Survey) -> str:
    """The text of a file that pyGIMLi reads, and that gives back every number of the survey exactly.

    Dropped readings and notes are not written.
    """
    names = "a b m n r" if survey.kind == "ert" else "s g t"
    columns = [*(survey.indices + 1).T, survey.values]
    if survey.errors is not None:
        names += " err"
        columns.append(survey.errors)
    ground = [] if survey.ground is None else [f"{x!r} {z!r}" for x, z in survey.ground.tolist()]
    lines = [
        EXACT_HEADER,
        *[HORIZONTAL_REMARK] * survey.horizontal,
        *([] if survey.line is None else [" ".join([MAP_REMARK, *map(repr, survey.line.ravel().tolist())])]),
        str(len(survey.sensors)),
        "# x z",
        *(f"{x!r} {z!r}" for x, z in survey.sensors.tolist()),
        str(len(survey)),
        f"# {names}",
        *(" ".join(map(repr, row)) for row in zip(*(column.tolist() for column in columns), strict=True)),
        str(len(ground)),
        *(["# x z", *ground] if ground else []),
    ]
    return "\n".join(lines) + "\n"
