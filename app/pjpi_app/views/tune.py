"""Every setting that the chosen scheme uses."""

from typing import Any

import panel as pn
import param

from pjpi_app.editing.applies import bounds_used, mesh_used, start_used, weights_used
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.form import Form
from pjpi_app.views.pairs import PairsEditor
from pjpi_app.views.points import PointsEditor
from pjpi_app.views.text import Text
from pjpi_core import SCHEMES
from pjpi_core.case import METHODS, SECTIONS
from pjpi_core.settings.parameters import Pairs

COLUMNS = (
    {
        "timelapse": "Time-lapse",
        "weights": "Weights",
        "relation": "Relation of resistivity and velocity",
        "scci": "Sharing edges",
        "detection": "Finding where the law fails",
    },
    {"bounds": "Bounds: lower, upper", "start": "Start model", "step_limits": "Largest change per iteration"},
    {"mesh": "Mesh", "solver": "Solver"},
)
EDITED_ELSEWHERE = (*METHODS, "regions", "points", "doubt")
ADVICE = (
    "Only what this scheme uses is shown; choose the scheme at the left. Weights act on a run under way from its "
    "next iteration, and all else on the next run. Grey numbers are what Automatic came to in the selected run."
)


class TuneView(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        used = {
            "weights": lambda: weights_used(state.result),
            "relation": lambda: {"weight": weights_used(state.result).get("relation_weight")},
            "start": lambda: start_used(state.result),
            "bounds": lambda: bounds_used((state.selected or state).case),
            "mesh": lambda: mesh_used((state.selected or state).case),
        }
        placed = {title for column in COLUMNS for title in column} | set(EDITED_ELSEWHERE)
        others = {title: title.replace("_", " ") for title in SECTIONS if title not in placed}
        columns = [*COLUMNS[:-1], COLUMNS[-1] | others]
        self.forms = {
            title: Form(state, title, heading, used=used.get(title), skip=lambda p: isinstance(p, Pairs))
            for column in columns
            for title, heading in column.items()
        }
        self.points, self.pairs = PointsEditor(state), PairsEditor(state)
        parts = {title: [form, self.pairs] if title == "relation" else [form] for title, form in self.forms.items()}
        self._title = Text(style="title", margin=(6, 10))
        stacks = (
            pn.Column(
                *(part for title in column for part in parts[title]), sizing_mode="stretch_width", margin=(0, 14, 0, 0)
            )
            for column in columns
        )
        self.layout = pn.Column(
            self._title,
            Text(ADVICE, style="caption"),
            pn.Row(*stacks, sizing_mode="stretch_width"),
            self.points,
            sizing_mode="stretch_width",
        )
        self.follow(self._name, "scheme")

    def _name(self) -> None:
        self._title.text = f"Settings of {SCHEMES[self.state.scheme].title}"

    @param.depends("shown", watch=True)
    def _share_shown(self) -> None:
        for form in (*self.forms.values(), self.points, self.pairs):
            form.shown = self.shown
