"""The law's constants: each is known, or lies within a range and is solved for."""

from contextlib import suppress
from functools import partial
from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.steps.common.values import assign, parse_number, unchanged
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Box, Entry, Select, Text, column, row
from pjpi_core.errors import InputError
from pjpi_core.inversion.calibration.checks import check_apart, check_calibration
from pjpi_core.rock import RockLaw
from pjpi_core.rock.base import Extra
from pjpi_core.rock.constants import solvable_keys
from pjpi_core.settings import Calibration
from pjpi_core.settings.tables import from_table, keys_of, to_table

KNOWN, RANGE = "known", "within a range"
_FIRST_RANGES = {"water_resistivity": (3.0,), "surface_conductivity": (3.0,)}
_OTHER_RANGES = (1.25, 1.1, 1.01)  # factors on either side of the value; the first that the law allows is taken


def change_calibration(case: Any, **changes: Any) -> None:
    """Or raise an `InputError` and change nothing."""
    table = {key: value for key, value in (to_table(case.calibration) | changes).items() if value is not None}
    try:
        check_calibration(case.rock, from_table(Calibration, "calibration", table))
        check_apart(case.doubt.ranges, table.get("ranges", {}))
    except InputError as error:
        raise unchanged(error) from error
    case.calibration.param.update(changes)


def keep_what_applies(case: Any) -> str:
    """After a change of the law, remove the ranges that it has no use for. Says which."""
    keys, wanted = solvable_keys(case.rock) if case.rock else [], case.calibration
    gone = [key for key in wanted.ranges if key not in keys]
    wanted.ranges = {key: ends for key, ends in wanted.ranges.items() if key in keys}
    if wanted.porosity_scatter and "porosity" not in keys:
        gone, wanted.porosity_scatter = [*gone, "the porosity scatter"], None
    return f"This law cannot solve for {', '.join(gone)}, so that was removed from the calibration." if gone else ""


class ConstantRow:
    def __init__(self, view: "Constants", key: str, label: str, about: str) -> None:
        self.value = Entry(label, view.action(partial(view.set_value, key)), help=about, placeholder="none")
        options = {KNOWN: False, RANGE: True}
        self.kind = Select(f"{label} is", view.action(partial(view.set_solved, key)), options=options, css="bare")
        typed = view.action(lambda text: view.set_range(key, [end.value for end in self.ends]))
        self.ends: list[Entry] = [Entry(f"{label}, {end}", typed, css="bare") for end in ("lowest", "highest")]
        self._range = row(
            Text("from", css="caption"), self.ends[0], Text("to", css="caption"), self.ends[1], css="ends"
        )
        self.body = column(row(self.value, self.kind, css="field"), self._range, css="tight")

    def show(self, value: float | None, ends: list[float] | None, *, solvable: bool) -> None:
        self.value.value = "" if value is None else f"{value:.12g}"
        self.kind.value, self.kind.visible, self._range.visible = ends is not None, solvable, ends is not None
        for box, end in zip(self.ends, ends or (), strict=False):
            box.value = f"{end:.12g}"


class Constants(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.rows: dict[str, ConstantRow] = {}
        self._kind: type | None = None
        self._last_ranges: dict[str, list[str]] = {}  # Switching back to a range finds it as it was left.
        self._list = Box(css="column")
        about = Calibration.param.porosity_scatter
        self.scatter = Entry(about.label, self.action(self.set_scatter), help=about.doc, placeholder="none")
        self.body = column(self._list, self.scatter)
        self.follow(self._refresh)

    @property
    def _law(self) -> Any:
        return self.state.case.rock if self.state.case else None

    def set_value(self, key: str, text: str) -> None:
        parameter = self._law.param[key]
        left_out = isinstance(parameter, Extra) and not text.strip()
        value = None if left_out else parse_number(text, parameter.label)
        lowest, highest = self.state.case.calibration.ranges.get(key, (value, value))
        if value is not None and not lowest <= value <= highest:
            raise InputError(
                f"{parameter.label}: {value:g} lies outside its range, from {lowest:g} to {highest:g}. Widen the range "
                "first. Nothing was changed."
            )
        assign(self._law, "rock", {key: value})
        if left_out:
            self.set_solved(key, False)

    def set_solved(self, key: str, solved: bool) -> None:
        case, value = self.state.case, getattr(self._law, key)
        if not solved:
            if key in case.calibration.ranges:
                self._last_ranges[key] = [f"{end:.12g}" for end in case.calibration.ranges[key]]
            case.calibration.ranges = {other: ends for other, ends in case.calibration.ranges.items() if other != key}
            return
        around = [
            [f"{end:.3g}" for end in (value / factor, value * factor)]
            for factor in (*_FIRST_RANGES.get(key, ()), *_OTHER_RANGES)
        ]
        for ends in filter(None, [self._last_ranges.get(key), *around]):
            with suppress(InputError):
                return self.set_range(key, ends)
        self.set_range(key, [f"{value:.12g}", around[0][1]])  # The value lies at one of the law's limits.

    def set_range(self, key: str, texts: list[str]) -> None:
        label = self._law.param[key].label
        ends = [parse_number(text, label) for text in texts]
        if ends[0] >= ends[1]:
            raise InputError(
                f"{label}: the range from {ends[0]:g} to {ends[1]:g} does not rise. To move it, change its far end "
                "first. Nothing was changed."
            )
        change_calibration(self.state.case, ranges={**self.state.case.calibration.ranges, key: ends})

    def set_scatter(self, text: str) -> None:
        change_calibration(
            self.state.case, porosity_scatter=parse_number(text, self.scatter.label) if text.strip() else None
        )

    def _refresh(self) -> None:
        law = self._law
        if type(law) is not self._kind:
            self._kind, self._last_ranges = type(law), {}
            self.rows = {key: ConstantRow(self, key, law.param[key].label, law.param[key].doc) for key in _keys(law)}
            self._list.children = [each.body for each in self.rows.values()]
        solvable = [] if law is None else solvable_keys(law)
        self.scatter.visible = "porosity" in solvable
        if law is None:
            return
        wanted = self.state.case.calibration
        for key, each in self.rows.items():
            each.show(getattr(law, key), wanted.ranges.get(key), solvable=key in solvable)
        self.scatter.value = "" if wanted.porosity_scatter is None else f"{wanted.porosity_scatter:.12g}"


def _keys(law: RockLaw | None) -> list[str]:
    return [] if law is None else [key for key in keys_of(law) if isinstance(law.param[key], param.Number)]
