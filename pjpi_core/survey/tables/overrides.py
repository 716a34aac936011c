"""The reading options that take the place of a guess about a table's content."""

from dataclasses import replace

import numpy as np

from pjpi_core.messages import Message, key
from pjpi_core.survey.tables.headers import SHARES, TIMES
from pjpi_core.survey.tables.options import refusal
from pjpi_core.survey.tables.raw import RawTable, ReadOptions


def with_overrides(table: RawTable, options: ReadOptions) -> RawTable:
    """A copy in which the options are applied. What the file itself states wins, with a note."""
    table = replace(
        table,
        coordinates=dict(table.coordinates),
        columns=dict(table.columns),
        certain_units=set(table.certain_units),
        notes=list(table.notes),
    )
    if table.first_index is None:
        table.first_index = options.first_index
    elif options.first_index not in (None, table.first_index):
        table.notes.append(unused_option("first_index", "the file leaves no doubt about its sensors"))
    if options.time_unit and _open_to(table, "t", "time_unit"):
        for column in ("t", "err")[: 1 + (table.errors_like_times and not options.error_unit)]:
            table.columns[column] = table.columns[column] * TIMES[options.time_unit]
    if options.error_unit:
        _set_error_unit(table, options.error_unit, options.name)
    if options.vertical:
        _set_vertical(table, options.vertical, options.name)
    return table


def unused_option(option: str, reason: str) -> Message:
    return Message("unused-option", "The option {option} is not used: {reason}.", option=key(option), reason=reason)


def _open_to(table: RawTable, column: str, option: str) -> bool:
    """Whether an option can state a column's unit, which is certain from then on."""
    if column not in table.columns or column in table.certain_units:
        table.notes.append(unused_option(option, "the file states that unit, or has no such column"))
        return False
    table.certain_units.add(column)
    return True


def _set_error_unit(table: RawTable, unit: str, name: str) -> None:
    picks = "s" in table.columns
    if picks != (unit in TIMES):
        choices = "s, ms, us or ns" if picks else "fraction, percent or ohm"
        raise refusal(
            name,
            "error-unit",
            "the option {error_unit} = '{unit}' does not suit this kind of survey. Choose {choices}.",
            unit=unit,
            choices=choices,
        )
    if _open_to(table, "err", "error_unit"):
        errors = table.columns.pop("err")
        table.columns["err_ohm" if unit == "ohm" else "err"] = errors * (TIMES | SHARES).get(unit, 1.0)


def _set_vertical(table: RawTable, vertical: str, name: str) -> None:
    axes = table.coordinates
    if vertical == "y":
        if "y" not in axes:
            raise refusal(name, "no-y", "the sensors have no y. Change the option {vertical}.")
        axes["y"], axes["z"] = axes.get("z", np.zeros_like(axes["y"])), axes["y"]
    elif vertical == "depth" and "d" not in axes and (filled := [axis for axis in "zy" if np.any(axes.get(axis, 0))]):
        axes["z"] = 0.0 - axes.pop(filled[0])
