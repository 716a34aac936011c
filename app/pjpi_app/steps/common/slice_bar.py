"""Choosing the slices of 3D models, and the readings that the cross-plots show."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.values import parse_number
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Choice, Entry, Select, Slider, Toggle, row
from pjpi_core.errors import InputError
from pjpi_core.results.extent import MAP_COORDINATES
from pjpi_core.results.scene.panels import Panel
from pjpi_core.results.scene.space import FENCE, ROTATING, THREE, Space
from pjpi_core.survey.surface import heights

SHOWN = {"Three": THREE, "Plan": "xy", "x–z": "xz", "y–z": "yz", "Fence": FENCE, "Rotate": ROTATING}
TIPS = {
    "Three": "A plan and two upright slices. A click in one moves the others.",
    "Fence": "An upright slice from borehole to borehole.",
    "Rotate": "A view in 3D, which a drag turns.",
}
BODIES = {"The slices": 0, "Cells above a level": 1, "Cells below a level": -1}


class SliceBar(View):
    """Edits `state.slices`. Its owner calls `show` with the space that it has drawn, or None for sections."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.space: Space | None = None
        self.choice_of_slices = Choice("Slices", lambda shown: self._set(shown=shown), tips=TIPS)
        self.boxes = {axis: Entry("", self.action(partial(self._typed, axis)), css="inline short") for axis in "xyz"}
        self.sliders = {axis: Slider("", partial(self._move, axis), css="bare") for axis in "xyz"}
        self.by_depth = Toggle("By depth", self._follow_surface, help="Let the plan follow the ground's surface.")
        self._body = Select("Rotated", lambda body: self._set(body=body), options=BODIES, css="inline bare")
        self._level = Slider("Level", lambda level: self._set(level=level), step=0.01, css="inline")
        places = (control for axis in "xyz" for control in (self.boxes[axis], self.sliders[axis]))
        self._places = row(*places, self.by_depth, css="grow")
        self.body = row(self.choice_of_slices, self._body, self._level, self._places, css="slice-bar")
        self.body.visible = False

    def show(self, space: Space | None) -> None:
        self.space, self.body.visible, slices = space, space is not None, self.state.slices
        if space is None:
            return
        options = {label: shown for label, shown in SHOWN.items() if shown != FENCE or len(space.fence)}
        shown = self.choice_of_slices.offer(options, slices.shown)
        self._body.value, self._level.value = slices.body, slices.level
        self._body.visible, self._level.visible = shown == ROTATING, shown == ROTATING and slices.body != 0
        self._places.visible = shown != FENCE and not self._level.visible
        self.by_depth.value, self.by_depth.visible = space.by_depth(slices), space.at_surface
        for axis, slider in self.sliders.items():
            key, box = self._key(axis), self.boxes[axis]
            (low, high), at, slider.step = space.span(key), space.position(slices, key), self._step(key)
            slider.start = round(math.ceil(low / slider.step) * slider.step, 9)
            slider.end = round(math.floor(high / slider.step) * slider.step, 9)
            box.css = "inline short" + " map" * (max(abs(low), abs(high)) >= MAP_COORDINATES)
            slider.label, slider.value, box.label, box.value = f"Slice at {key}", at, f"{key} (m)", f"{at:.10g}"

    def follow_click(self, gesture: dict[str, Any]) -> None:
        """Move the other slices to a point of one."""
        if self.space is None:
            return
        plane = self.space.plane(self.state.slices, gesture["plane"])
        points = plane.lift(gesture["points"][:1])
        place = dict(zip("xyz", points[0], strict=True), depth=heights(self.space.top, points)[0] - points[0, 2])
        self._set(**{key: self._rounded(key, place[key]) for key in map(self._key, "xyz") if key != plane.key})

    def _key(self, axis: str) -> str:
        return "depth" if axis == "z" and self.space and self.space.by_depth(self.state.slices) else axis

    def _step(self, key: str) -> float:
        assert self.space is not None
        low, high = self.space.span(key)
        return float(10.0 ** math.floor(math.log10(max(high - low, self.space.spacing) / 30)))

    def _rounded(self, key: str, at: float) -> float:
        return round(round(float(at) / self._step(key)) * self._step(key), 9) + 0.0

    def _set(self, **changes: Any) -> None:
        self.state.slices = replace(self.state.slices, **changes)

    def _move(self, axis: str, at: float) -> None:
        self._set(**{self._key(axis): float(at)})

    def _typed(self, axis: str, text: str) -> None:
        try:
            key, at = self._key(axis), parse_number(text, self.boxes[axis].label)
            low, high = self.space.span(key) if self.space else (at, at)
            if not low <= at <= high:
                raise InputError(f"A slice at {key} = {at:.10g} m misses the picture. Give {low:.8g} to {high:.8g} m.")
            self._move(axis, at)
        finally:
            self.show(self.space)

    def _follow_surface(self, by_depth: bool) -> None:
        """The plan still passes through the point where the slices met."""
        if self.space is not None:
            point = self.space.crossing(self.state.slices)
            depth = heights(self.space.top, point[None])[0] - point[2]
            self._set(by_depth=by_depth, z=self._rounded("z", point[2]), depth=self._rounded("depth", depth))


class PanelPicker:
    """Edits `state.panel`. It takes no room for sections."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.body = Select("Readings", lambda panel: state.param.update(panel=panel.title), css="inline", visible=False)
        self.body.help = "The readings that the cross-plots show. The plan numbers the boreholes."

    def choose(self, panels: Sequence[Panel]) -> Panel | None:
        wanted = next((panel for panel in panels if panel.title == self._state.panel), None)
        chosen: Panel | None = self.body.offer({panel.title: panel for panel in panels}, wanted)
        return chosen
