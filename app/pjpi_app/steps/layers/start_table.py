"""The start model as a table that can be typed in."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pjpi_app.steps.common.values import parse_number
from pjpi_app.steps.common.view import View
from pjpi_app.steps.layers.editing import SOLVED, StartModel
from pjpi_app.steps.layers.words import HEADINGS
from pjpi_app.widgets import Button, Entry, Text, Toggle, column, row
from pjpi_core.errors import InputError
from pjpi_core.layered.settings import MOST_LAYERS


class StartTable:
    def __init__(self, view: View, start: Callable[[], StartModel]) -> None:
        self._view, self._start = view, start
        self.rows: list[_Row] = []
        self._headings = {name: row(Text(HEADINGS[name], css="caption"), css="field") for name in SOLVED}
        self._head = row(Text("Layer", css="caption"), *self._headings.values(), row(css="ending"), css="layer-row")
        self.body = column(css="drawer layers")

    def show(self) -> None:
        start = self._start()
        values, layers, count = start.values(), start.case.layers, start.count
        self.rows = self.rows[:count] + [_Row(self, layer) for layer in range(len(self.rows), count)]
        for name, heading in self._headings.items():
            heading.visible = name in values
        for layer, each in enumerate(self.rows):
            each.title.text = "Half-space" if layer == count - 1 else str(layer + 1)
            each.saturated.value = layer + 1 in layers.saturated
            each.split.disabled, each.remove.disabled = count == MOST_LAYERS, count == 1
            for name, (box, held, field) in each.fields.items():
                field.visible, box.visible = name in values, layer < len(values.get(name, ()))
                held.visible, held.value = box.visible, layer + 1 in layers.held.get(name, [])
                text, given = f"{values[name][layer]:.4g}" if box.visible else "", layers.start(name) is not None
                box.value, box.placeholder = f"{values[name][layer]:.12g}" if given and text else "", _plain(text)
        self.body.children = [self._head, *(each.body for each in self.rows)]

    def edit(self, change: Callable[..., None], *arguments: Any) -> Callable[..., None]:
        """A callback for a method of the start model."""
        return self._view.action(lambda *more: change(self._start(), *arguments, *more))


class _Row:
    def __init__(self, table: StartTable, layer: int) -> None:
        self.title, self.fields, of = Text(), {}, f"of layer {layer + 1}"
        for name in SOLVED:
            box = Entry(f"{HEADINGS[name]} {of}", table.edit(_type, name, layer), css="bare")
            held = Toggle("Hold", table.edit(StartModel.hold, name, layer), help="Keep this value during the run")
            self.fields[name] = box, held, row(box, held, css="field")
        self.saturated = Toggle("Saturated", table.edit(StartModel.saturate, layer), help="One porosity holds here")
        button = partial(Button, css="quiet")
        self.split = button("Split", table.edit(StartModel.split, layer), name=f"Split layer {layer + 1}")
        self.remove = button("✕", table.edit(StartModel.remove, layer), name=f"Remove layer {layer + 1}")
        ending = row(self.saturated, self.split, self.remove, css="ending")
        self.body = row(self.title, *(field for *_, field in self.fields.values()), ending, css="layer-row")


def _type(start: StartModel, name: str, layer: int, text: str) -> None:
    if text.strip():
        if not (value := parse_number(text, HEADINGS[name])) > 0:
            raise InputError(f"{HEADINGS[name]} must be above 0. Nothing was changed.")
        start.set(name, layer, value)


def _plain(number: str) -> str:
    return number and f"{float(number):.12g}"
