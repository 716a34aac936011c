"""The weights that act on a run under way."""

import math
from collections.abc import Callable
from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.steps.common.applies import applies
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.values import assign
from pjpi_app.widgets import Text, row
from pjpi_core import SCHEMES
from pjpi_core.methods import METHODS, sensed_by
from pjpi_core.properties import PROPERTIES
from pjpi_core.settings import Weights
from pjpi_core.settings.tables import keys_of
from pjpi_core.survey.data import capital


def _short_labels() -> dict[str, str]:
    """These are always in view. Any other shows once it is given, or a run has chosen it above the neutral 1."""
    names = {method.weight_suffix: method.title for method in METHODS.values()} | {"tt": "TT"}
    smoothed = names | {"saturation": "S"} | {name: own.words for name, own in PROPERTIES.items()}
    labels = {
        **{f"{suffix}_weight": f"{capital(name)}-weight γ" for suffix, name in names.items()},
        "delta": "Cross-gradient δ",
        **{f"alpha_{suffix}": f"Smooth α, {name}" for suffix, name in smoothed.items()},
        **{f"beta_{suffix}": f"Damp β, {name}" for suffix, name in names.items()},
    }
    return {key: label for key, label in labels.items() if key in Weights.param}


class WeightsForm(Form):
    """`used` gives the weights of the iteration on show."""

    def __init__(self, state: State, used: Callable[[], dict[str, Any]]) -> None:
        numbers = (key for key in keys_of(Weights) if isinstance(Weights.param[key], param.Number))
        self._short, self._chosen = _short_labels(), [key for key in numbers if key != "vertical_smoothing"]
        labels = self._short | {key: Weights.param[key].label for key in self._chosen if key not in self._short}
        super().__init__(state, "weights", "Weights · empty is automatic", labels=labels, used=used, compact=True)
        self.take = self.button("Fix these", self._take, help="Type in every weight that the run on show used.")
        self.free = self.button("All automatic", self._free, help="Empty every box but the TT-weight.")
        self.caution = Text(css="caption warning")
        self.body.children = [*self.body.children, self.caution, row(self.take, self.free, css="even")]
        self.follow(self._show_rare)
        self.follow(self._show_derived)

    def _take(self) -> None:
        used = {key: value if isinstance(value, str) else float(f"{value:.3g}") for key, value in self._used().items()}
        with self.state.editing("Fix the weights of a run"):
            assign(self._section, "weights", self._automatic() | used)

    def _free(self) -> None:
        with self.state.editing("Make the weights automatic"):
            assign(self._section, "weights", self._automatic())

    def _automatic(self) -> dict[str, None]:
        kept = [f"{method.weight_suffix}_weight" for method in METHODS.values()]
        return {key: None for key in self._chosen if key not in kept}

    def _show_derived(self) -> None:
        """With an α for each method, an empty one for saturation is not chosen by the data, as it seems."""
        weights, scheme, self.caution.text = self._section, SCHEMES[self.state.scheme], ""
        given = {"ert": (1, "alpha_ert"), "traveltime": (weights and weights.tt_weight, "alpha_tt")}
        own = [given[method] for method in scheme.methods if method in given]
        if weights is None or scheme.law == "nowhere" or weights.alpha_saturation is not None:
            return
        if own and all(getattr(weights, key) is not None for _, key in own):
            derived = math.hypot(*((factor if len(own) > 1 else 1) * getattr(weights, key) for factor, key in own))
            self.fields["alpha_saturation"].boxes[0].placeholder = f"{derived:.4g}"
            self.caution.text = (
                f"Saturation is now smoothed by the other α together, {derived:.4g}, as in the paper. "
                "Type its own α to repeat a run."
            )

    def _show_rare(self) -> None:
        """δ stays in view for every joint scheme, so that it can be found."""
        if (delta := self.fields.get("delta")) is None:
            return
        (box,), scheme, used = delta.boxes, self.state.scheme, self._used()
        for key in set(self.fields) - set(self._short):
            chosen = used.get(key, 1) != 1 or getattr(self._section, key) is not None
            self.fields[key].body.visible &= chosen or key == "relation_weight"
        self.take.disabled = not used
        self.free.disabled = all(getattr(self._section, key) is None for key in self._automatic())
        self.fields["alpha_ert"].boxes[0].label = "Smooth α, K" if SCHEMES[scheme].flow else self._short["alpha_ert"]
        coupled = " and ".join(each.title for each in SCHEMES.values() if each.cross_gradients)
        delta.body.visible = len(sensed_by(SCHEMES[scheme].methods)) > 1
        box.disabled = not applies("weights", "delta", scheme)
        box.help = f"Acts only in the schemes {coupled}." if box.disabled else self._section.param.delta.doc
        if box.disabled:
            box.placeholder = coupled.replace(" and", ",")
