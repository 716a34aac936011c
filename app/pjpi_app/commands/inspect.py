"""Show what a survey file holds, and what would be dropped and why."""

from __future__ import annotations

import argparse
import json
from typing import TYPE_CHECKING, Any

from pjpi_app.commands.layers import CURVE_KINDS, describe_curve, summarise_curve
from pjpi_app.wording import section_title
from pjpi_core.errors import InputError
from pjpi_core.messages import joined, message_of

if TYPE_CHECKING:
    from pjpi_core.survey import Survey

OPTIONS: dict[str, dict[str, Any]] = {
    "sensors": {"metavar": "TABLE", "help": "a separate table of the sensors' positions"},
    "format": {"metavar": "NAME", "help": "the file's format, such as unified, res2dinv or table"},
    "columns": {"metavar": "ROLE=COLUMN,...", "help": "a table's columns by name or number, as in sx=1,gx=2,t=Pick"},
    "first_index": {"type": int, "metavar": "0|1", "help": "the number of the first sensor"},
    "time_unit": {"metavar": "UNIT", "help": "s, ms, us or ns"},
    "error_unit": {"metavar": "UNIT", "help": "fraction, percent or ohm; for picks s, ms, us or ns"},
    "error_column": {"metavar": "PLACE", "help": "before_ip or after_ip, in a Res2DInv file"},
    "vertical": {"metavar": "AXIS", "help": "y or z, whichever is the elevation, or depth"},
    "layout": {"metavar": "KIND", "help": "surface or boreholes"},
    "dimension": {"type": int, "metavar": "2|3", "help": "2 projects the sensors onto a section, 3 keeps x, y and z"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark, a point or a comma"},
    "encoding": {"metavar": "NAME", "help": "the text encoding, such as cp1251"},
    "sheet": {"metavar": "NAME", "help": "a workbook's sheet, by name or number"},
    "data_set": {"type": int, "metavar": "N", "help": "one of several sets in an R2 protocol, from 1"},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="an ERT or traveltime file, or a curve over flat layers")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    curves = parser.add_argument_group("curves over flat layers")
    curves.add_argument("--kind", choices=CURVE_KINDS, help="what a table without a header holds")
    curves.add_argument("--column", metavar="NAME", help="one of several soundings, by name or number")
    group = parser.add_argument_group("reading options", "Needed only where the file leaves something open.")
    for key, details in OPTIONS.items():
        group.add_argument(
            f"--{key.replace('_', '-')}", **(details | {"type": _roles} if key == "columns" else details)
        )


def _roles(text: str) -> dict[str, str | int]:
    pairs = [[part.strip() for part in pair.partition("=")] for pair in text.split(",")]
    if not all(role and column for role, _, column in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
        raise argparse.ArgumentTypeError("give each role once, as in sx=1,gx=2,t=Pick")
    return {role: int(column) if column.isdecimal() else column for role, _, column in pairs}


def execute(arguments: argparse.Namespace) -> None:
    summary = _summary(arguments)
    words = describe_curve if summary["kind"] in CURVE_KINDS else describe
    print(json.dumps(summary, allow_nan=False) if arguments.json else words(summary))


def _summary(arguments: argparse.Namespace) -> dict[str, Any]:
    from pjpi_core.survey import read_survey
    from pjpi_core.survey.tables.errors import NeedsSensors, UnclearColumns, UnknownFormat

    file = arguments.file
    if file.lower().endswith(".toml"):
        raise InputError(f"{file}: is a case file. Inspect a survey file that it names, or use pjpi run.")
    if arguments.kind or arguments.column:
        return summarise_curve(file, arguments.kind or "sounding", arguments.column, arguments.decimal)
    try:
        return summarise(read_survey(file, **{key: getattr(arguments, key) for key in OPTIONS}))
    except InputError as error:
        if arguments.columns or isinstance(error, NeedsSensors):
            raise
        if summary := summarise_curve(file, None, None, arguments.decimal):
            return summary
        unnamed = isinstance(error, UnknownFormat) or (isinstance(error, UnclearColumns) and len(error.guess) <= 1)
        if unnamed and (summary := summarise_points(file)):
            return summary
        if unnamed:
            raise InputError(joined(" ", [message_of(error), "For a curve over flat layers, give --kind."])) from None
        raise


def summarise_points(file: str) -> dict[str, Any]:
    """Of a topography or sensor table whose header says that it is one; else empty."""
    from pjpi_core.survey.tables.points import names_coordinates, read_numbered_points

    try:
        points = read_numbered_points(file)
    except InputError:
        if names_coordinates(file):
            raise
        return {}
    summary = {"kind": "points", "points": len(points.positions), **_ranges(points.positions), "notes": points.notes}
    return summary if points.named else {}


def _ranges(points: Any) -> dict[str, list[float]]:
    axes = zip("xz" if points.shape[1] == 2 else "xyz", points.T, strict=True)
    return {axis: [float(values.min()), float(values.max())] for axis, values in axes}


def summarise(survey: Survey) -> dict[str, Any]:
    return {
        "kind": survey.kind,
        "format": survey.format,
        # An R2 protocol lists no sensors, and its electrode file may serve other protocols too.
        "sensors": len(survey.used_sensors if survey.format == "r2" else survey.sensors),
        "readings": len(survey) + sum(survey.dropped.values()),
        "kept": len(survey),
        "dropped": survey.dropped,
        "median": _median(survey),
        "dimension": survey.dimension,
        "layout": survey.layout,
        **_ranges(survey.sensors[survey.used_sensors]),
        "notes": list(survey.notes),
    }


def _median(survey: Survey) -> float | None:
    """Of the times, or of the apparent resistivities: the file's own, unless they have the wrong sign."""
    import numpy as np

    with np.errstate(all="ignore"):
        values = getattr(survey, "apparent_resistivity", survey.values)
        values = values[np.isfinite(values)]
        median = np.median(values) if len(values) else np.nan
        if survey.reported is not None and np.isfinite(own := np.median(survey.reported)) and not own < 0 < median:
            median = own
    return float(median) if np.isfinite(median) else None


def describe(summary: dict[str, Any]) -> str:
    extent = ", ".join(
        f"{axis} {round(summary[axis][0], 3):z.10g} to {round(summary[axis][1], 3):z.10g} m"
        for axis in "xyz"
        if axis in summary
    )
    notes = [f"Note: {note}" for note in summary["notes"]]
    if summary["kind"] == "points":
        return "\n".join([f"A table of {summary['points']} points, for topography or sensors: {extent}", *notes])
    quantity, unit = ("apparent resistivity", "ohm m") if summary["kind"] == "ert" else ("traveltime", "s")
    lines = [
        f"{section_title(summary['kind'])} survey, format {summary['format']}",
        f"{summary['sensors']} sensors, {summary['readings']} readings, {summary['kept']} kept",
        *(f"  dropped {count}: {reason}" for reason, count in summary["dropped"].items()),
        f"Layout: {summary['layout']}, {extent}",
    ]
    if summary["median"] is not None:
        lines.append(f"Median {quantity}: {summary['median']:.5g} {unit}")
    return "\n".join(lines + notes)
