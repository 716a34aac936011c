"""The weights that act on a run under way."""

from collections.abc import Callable
from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.steps.common.applies import applies
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.values import assign
from pjpi_app.widgets import row
from pjpi_core import SCHEMES
from pjpi_core.settings import Weights
from pjpi_core.settings.tables import keys_of

SHORT_LABELS = {
    "tt_weight": "TT-weight γ",
    "delta": "Cross-gradient δ",
    "alpha_ert": "Smooth α, ERT",
    "alpha_tt": "Smooth α, TT",
    "alpha_saturation": "Smooth α, saturation",
    "beta_ert": "Damp β, ERT",
    "beta_tt": "Damp β, TT",
}
"""These are always in view. Any other shows once it is given, or a run has chosen it above 1, where it is neutral."""
_CHOSEN = [
    key for key in keys_of(Weights()) if isinstance(Weights.param[key], param.Number) and key != "vertical_smoothing"
]
WITH_DELTA = " and ".join(scheme.title for scheme in SCHEMES.values() if scheme.cross_gradients)


class WeightsForm(Form):
    """`used` gives the weights of the iteration on show."""

    def __init__(self, state: State, used: Callable[[], dict[str, Any]]) -> None:
        labels = SHORT_LABELS | {key: Weights.param[key].label for key in _CHOSEN if key not in SHORT_LABELS}
        super().__init__(state, "weights", "Weights · empty is automatic", labels=labels, used=used, compact=True)
        self.take = self.button("Fix these", self._take, help="Type in every weight that the run on show used.")
        self.free = self.button("All automatic", self._free, help="Empty every box but the TT-weight.")
        self.body.children = [*self.body.children, row(self.take, self.free, css="even")]
        self.follow(self._show_rare)

    def _take(self) -> None:
        used = {key: value if isinstance(value, str) else float(f"{value:.3g}") for key, value in self._used().items()}
        with self.state.editing("Fix the weights of a run"):
            assign(self._section, "weights", self._automatic() | used)

    def _free(self) -> None:
        with self.state.editing("Make the weights automatic"):
            assign(self._section, "weights", self._automatic())

    def _automatic(self) -> dict[str, None]:
        return {key: None for key in _CHOSEN if Weights.param[key].allow_None}

    def _show_rare(self) -> None:
        """δ stays in view for every joint scheme, so that it can be found."""
        if (delta := self.fields.get("delta")) is None:
            return
        (box,), scheme, used = delta.boxes, self.state.scheme, self._used()
        for key in set(self.fields) - set(SHORT_LABELS):
            chosen = used.get(key, 1) != 1 or getattr(self._section, key) is not None
            self.fields[key].body.visible &= chosen or key == "relation_weight"
        self.take.disabled = not used
        self.free.disabled = all(getattr(self._section, key) is None for key in self._automatic())
        self.fields["alpha_ert"].boxes[0].label = "Smooth α, K" if SCHEMES[scheme].flow else SHORT_LABELS["alpha_ert"]
        delta.body.visible, box.disabled = (
            applies("weights", "tt_weight", scheme),
            not applies("weights", "delta", scheme),
        )
        box.help = f"Acts only in the schemes {WITH_DELTA}." if box.disabled else self._section.param.delta.doc
        if box.disabled:
            box.placeholder = WITH_DELTA.replace(" and", ",")
