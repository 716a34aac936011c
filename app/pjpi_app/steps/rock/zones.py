"""Editing the zones in which the rock law has other constants."""

from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.steps.common.values import assign, format_rows, parse_rows
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Select, Text, TextArea, column, row
from pjpi_core.errors import InputError
from pjpi_core.rock.base import zone_constants
from pjpi_core.settings import toml

OUTSIDE = "Outside all zones"


class ZoneEditor(View):
    zone = param.Integer(0, doc="The zone that is shown, counted from 1; 0 is the ground outside all zones.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._listed: Any = param.Undefined
        self.zones = Select("Zone shown", self.sets("zone"), help="The plots show its law and its cells.")
        self.drawn = Select("Copy a drawn outline", self._copy)
        self.outline = TextArea("Outline")
        self.constants = TextArea("Constants that differ", placeholder="One a line, such as porosity = 0.2", lines=2)
        self._change, self._remove = self.button("Change", self.change), self.button("Remove", self.remove)
        self._keys = Text(css="caption")
        self.body = column(
            Text("Zones with other constants", css="heading"),
            self.zones,
            self.drawn,
            self.outline,
            self.constants,
            row(self.button("Add zone", self.add), self._change, self._remove, css="even"),
            self._keys,
        )
        self.follow(self._refresh)

    @property
    def _zones(self) -> list[dict[str, Any]]:
        law = self.state.case.rock if self.state.case else None
        return law.zones if law else []

    def add(self) -> None:
        self._store([*self._zones, self._typed()])
        self.zone = len(self._zones)

    def change(self) -> None:
        self._store([self._typed() if n == self.zone else zone for n, zone in enumerate(self._zones, start=1)])

    def remove(self) -> None:
        self._store([zone for n, zone in enumerate(self._zones, start=1) if n != self.zone])
        self.zone = 0

    def _store(self, zones: list[dict[str, Any]]) -> None:
        assign(self.state.case.rock, "rock", {"zones": zones})

    def _typed(self) -> dict[str, Any]:
        try:
            constants = toml.parse(self.constants.value)
        except InputError as error:
            raise InputError(
                f"Write each constant like porosity = 0.2; this is {error} Nothing was changed."
            ) from error
        return {**constants, "outline": parse_rows(self.outline.value, 2, "the outline")}

    def _copy(self, outline: list[list[float]] | None) -> None:
        if outline:
            self.outline.value = format_rows(outline)

    def _refresh(self) -> None:
        law, zones = self.state.case.rock if self.state.case else None, self._zones
        self.body.visible = law is not None
        if law is None:
            return
        self.outline.placeholder = "x, z in m; one point a line" + ". It goes on along y" * self.state.volume
        number = self.zones.offer({OUTSIDE: 0} | {f"Zone {n}": n for n in range(1, len(zones) + 1)}, self.zone)
        outlines = {
            f"{kind.capitalize()} area {n}": outline
            for kind in ("trusted", "untrusted")
            for n, outline in enumerate(getattr(self.state.case.regions, kind), start=1)
        }
        self.drawn.offer({"None": None, **outlines}, None)
        self.zones.visible, self.drawn.visible = bool(zones), bool(outlines)
        self._change.disabled = self._remove.disabled = not number
        keys = [key for key in law.param if isinstance(law.param[key], param.Number | param.List) and key != "zones"]
        self._keys.text = f"Constants: {', '.join(keys)}. To solve for one, add ranges.porosity = [0.1, 0.3]."
        if (zone := zones[number - 1] if number else {}) != self._listed:  # Half-typed text stays otherwise.
            self._listed = zone
            self.outline.value = format_rows(zone.get("outline", []))
            ranges = {f"ranges.{key}": list(ends) for key, ends in zone.get("ranges", {}).items()}
            self.constants.value = "\n".join(f"{key} = {v}" for key, v in (zone_constants(zone) | ranges).items())
