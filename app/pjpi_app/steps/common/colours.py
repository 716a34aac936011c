"""Choosing the colour map and limits of the quantities on a board."""

from dataclasses import replace
from functools import partial
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.values import parse_number
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Box, Entry, Menu, Select, Text, Toggle
from pjpi_core.results.colours import Colours
from pjpi_core.results.scene.scales import Scale, Scales

COLOUR_MAPS = (
    "viridis", "plasma", "inferno", "magma", "cividis", "YlGnBu", "turbo", "Spectral", "RdYlBu", "RdBu", "coolwarm",
    "jet",
)  # fmt: skip
ABOUT = "An empty limit follows the values. These colours hold on every page and in exported figures."


class ColourMenu(View):
    """Edits `state.colours`. Its owner calls `show` with the scales that it has drawn."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._scales = Scales({})
        self.quantity = Select("Colours of", lambda key: self.show(self._scales))
        self.colour_map = Select("Colour map", lambda name: self._choose_map(), options={n: n for n in COLOUR_MAPS})
        self.reversed = Toggle("Reversed", lambda on: self._choose_map())
        self.limits = {
            end: Entry(label, partial(self._limit_typed, end))
            for end, label in (("low", "Lowest"), ("high", "Highest"))
        }
        standard = self.button("Standard colours", lambda: self._store(None), css="start")
        ends = Box(list(self.limits.values()), css="halves")
        self.body = Menu(
            "Colours", [self.quantity, self.colour_map, self.reversed, ends, Text(ABOUT, css="caption"), standard]
        )

    def show(self, scales: Scales) -> None:
        self._scales = scales
        key = self.quantity.offer({s.label: s.key for s in scales if not s.categories}, self.quantity.value)
        self.body.visible = key is not None
        if key is None:
            return
        chosen, fitted = self._colours, scales.fitted(key)
        name = chosen.colour_map.removesuffix("_r")
        self.colour_map.offer({n: n for n in (*COLOUR_MAPS, name)}, name)
        self.reversed.value = name != chosen.colour_map
        for end, box in self.limits.items():
            box.value = "" if getattr(chosen, end) is None else f"{getattr(chosen, end):.12g}"
            box.placeholder = f"auto {getattr(fitted, end):.4g}"

    @property
    def _scale(self) -> Scale:
        return next(scale for scale in self._scales if scale.key == self.quantity.value)

    @property
    def _colours(self) -> Colours:
        colours: Colours = self.state.colours.get(self._scale.key, self._scale.colours)
        return colours

    def _choose_map(self) -> None:
        self._store(replace(self._colours, colour_map=self.colour_map.value + "_r" * self.reversed.value))

    def _limit_typed(self, end: str, text: str) -> None:
        def store() -> None:
            limit: dict[str, Any] = {end: parse_number(text, self.limits[end].label) if text.strip() else None}
            self._store(replace(self._colours, **limit))

        self.action(store)()
        self.show(self._scales)

    def _store(self, colours: Colours | None) -> None:
        others = {key: value for key, value in self.state.colours.items() if key != self._scale.key}
        self.state.colours = others if colours is None else others | {self._scale.key: colours}
