"""The settings of flat layers that the workspace has no room for."""

from functools import partial
from typing import Any

import numpy as np

from pjpi_app.state import State
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.values import assign, parse_list
from pjpi_app.steps.common.view import View
from pjpi_app.steps.layers.words import HEADINGS
from pjpi_app.widgets import Box, Entry, Text, column
from pjpi_core.errors import InputError
from pjpi_core.layered.settings import LIMITS, Layers

FORMS = {
    "One value for each layer, from the top": ("density", "poisson_ratio", "poisson_std", "porosity"),
    "Search": ("starts", "shift_segments"),
}


class LayerSettingsView(View):
    for_layers = True

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.forms = [
            self.part(Form(state, "layers", heading, labels={key: Layers.param[key].label for key in keys}))
            for heading, keys in FORMS.items()
        ]
        self.bounds = {
            name: Entry(HEADINGS[name], self.action(partial(self._bound, name)), placeholder=_pairs(limits))
            for name, limits in LIMITS.items()
        }
        about = Text(
            "Lower and upper, for all layers; or one such pair for each, with semicolons between.", css="caption"
        )
        bounds = column(Text("Bounds", css="heading"), about, *self.bounds.values())
        everything = column(
            Text("Settings of flat layers", css="title"),
            Text("They act on the next run. Start values are dragged, typed and held in the workspace.", css="caption"),
            Box([bounds, *(form.body for form in self.forms)], css="columns"),
            css="readable",
        )
        self.body = column(everything, css="main scrolling")
        self.follow(self._refresh)

    def _refresh(self) -> None:
        for name, box in self.bounds.items():
            box.value = _pairs(self.state.case.layers.bounds.get(name, []))

    def _bound(self, name: str, text: str) -> None:
        layers = self.state.case.layers
        pairs = [parse_list(part, HEADINGS[name], count=2) for part in text.split(";") if part.strip()]
        if any(len(pair) != 2 for pair in pairs):
            raise InputError(f"{HEADINGS[name]}: give a lower and an upper bound, as in 100 800. Nothing was changed.")
        bounds = layers.bounds | {name: pairs[0] if len(pairs) == 1 else pairs}
        assign(layers, "layers", {"bounds": {key: value for key, value in bounds.items() if value}})


def _pairs(bounds: Any) -> str:
    return "; ".join(f"{lower:.12g} {upper:.12g}" for lower, upper in np.reshape(bounds, (-1, 2)))
