"""Editing the zones in which the rock law has other constants."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from pjpi_app.editing.values import assign, parse_rows
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.text import Text
from pjpi_core import casefile
from pjpi_core.errors import InputError

OUTSIDE = "Outside all zones"


class ZoneEditor(View):
    zone = param.Integer(0, doc="The zone that is shown, counted from 1; 0 is the ground outside all zones.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        wide = {"size": "small", "sizing_mode": "stretch_width", "margin": (6, 10)}
        self._syncing = False
        self._shown: Any = param.Undefined
        self.choice = pmui.Select(label="Zone shown", description="The plots show its law and its cells.", **wide)
        self.choice.param.watch(self._choose, "value")
        self.drawn = pmui.Select(label="Copy an outline from Regions", **wide)
        self.drawn.param.watch(self._copy, "value")
        self.outline = pmui.TextAreaInput(label="Outline", helper_text="x, z in m; one point a line", rows=4, **wide)
        self.constants = pmui.TextAreaInput(
            label="Constants that differ", helper_text="One a line, such as porosity = 0.2", rows=2, **wide
        )
        add, self._change, self._remove = (
            pmui.Button(label=label, variant="outlined", size="small", margin=(4, 4), on_click=self.action(action))
            for label, action in (("Add zone", self.add), ("Change", self.change), ("Remove", self.remove))
        )
        self._keys = Text(style="caption")
        self.layout = pn.Column(
            Text("Zones with other constants", style="heading", margin=(12, 10, 4, 10)),
            self.choice,
            self.drawn,
            self.outline,
            self.constants,
            pn.Row(add, self._change, self._remove, margin=(0, 6)),
            self._keys,
            sizing_mode="stretch_width",
        )
        self.follow(self._refresh, "case", "edited", own=("zone",))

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
            constants = casefile.parse(self.constants.value_input)
        except InputError as error:
            raise InputError(
                f"Write each constant like porosity = 0.2; this is {error} Nothing was changed."
            ) from error
        return {**constants, "outline": parse_rows(self.outline.value_input, 2, "the outline")}

    def _choose(self, event: Any) -> None:
        if not self._syncing:
            self.zone = event.new

    def _outlines(self) -> dict[str, list[list[float]]]:
        regions = self.state.case.regions
        return {
            f"{kind.capitalize()} area {number}": outline
            for kind in ("trusted", "untrusted")
            for number, outline in enumerate(getattr(regions, kind), start=1)
        }

    def _copy(self, event: Any) -> None:
        if not self._syncing and event.new:
            self.outline.value = _lines(self._outlines()[event.new])

    def _refresh(self) -> None:
        law, zones = self.state.case.rock if self.state.case else None, self._zones
        self.layout.visible = law is not None
        if law is None:
            return
        number, outlines = self.zone if self.zone <= len(zones) else 0, list(self._outlines())
        options = {OUTSIDE: 0} | {f"Zone {n}": n for n in range(1, len(zones) + 1)}
        self._syncing = True
        try:
            self.choice.param.update(options=options, value=number, visible=bool(zones))
            self.drawn.param.update(options={"None": "", **{n: n for n in outlines}}, value="", visible=bool(outlines))
        finally:
            self._syncing = False
        self._change.disabled = self._remove.disabled = not number
        keys = [key for key in law.param if isinstance(law.param[key], param.Number | param.List) and key != "zones"]
        self._keys.text = f"Constants: {', '.join(keys)}."
        if (zone := zones[number - 1] if number else {}) != self._shown:  # Half-typed text stays otherwise.
            self._shown = zone
            self.outline.value = _lines(zone.get("outline", []))
            self.constants.value = "\n".join(f"{key} = {value}" for key, value in zone.items() if key != "outline")


def _lines(outline: list[list[float]]) -> str:
    return "\n".join(f"{x:.12g}, {z:.12g}" for x, z in outline)
