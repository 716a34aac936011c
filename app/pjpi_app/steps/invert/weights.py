"""The weights that act on a run under way."""

from pjpi_app.state import State
from pjpi_app.steps.common.applies import applies, weights_used
from pjpi_app.steps.common.form import Form
from pjpi_core import SCHEMES

LABELS = {
    "tt_weight": "TT-weight γ",
    "delta": "Cross-gradient δ",
    "alpha_ert": "Smooth α, ERT",
    "alpha_tt": "Smooth α, TT",
    "beta_ert": "Damp β, ERT",
    "beta_tt": "Damp β, TT",
}
WITH_DELTA = " and ".join(scheme.title for scheme in SCHEMES.values() if scheme.cross_gradients)


class WeightsForm(Form):
    def __init__(self, state: State) -> None:
        super().__init__(
            state,
            "weights",
            "Weights · empty is automatic",
            labels=LABELS,
            used=lambda: weights_used(state.result),
            compact=True,
        )

    def _refresh(self) -> None:
        """δ stays in view for every joint scheme, so that it can be found."""
        super()._refresh()
        if (delta := self.fields.get("delta")) is None:
            return
        (box,), scheme = delta.boxes, self.state.scheme
        self.fields["alpha_ert"].boxes[0].label = "Smooth α, K" if SCHEMES[scheme].flow else LABELS["alpha_ert"]
        delta.body.visible, box.disabled = (
            applies("weights", "tt_weight", scheme),
            not applies("weights", "delta", scheme),
        )
        box.help = f"Acts only in the schemes {WITH_DELTA}." if box.disabled else self._section.param.delta.doc
        if box.disabled:
            box.placeholder = WITH_DELTA.replace(" and", ",")
