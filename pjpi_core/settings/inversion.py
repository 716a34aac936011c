"""How the inversion goes about its work."""

from typing import Any

import param

from pjpi_core.settings.parameters import number, positive
from pjpi_core.settings.section import Section
from pjpi_core.settings.times import StepTimes

_ALPHA = "The regularisation weight: higher is smoother. Automatic: lowered until χ² is about 1."
_BETA = "Levenberg-Marquardt damping: higher takes shorter steps. Automatic: raised only after a step that overshot."
_EXTRA = (
    "How many times smoother than saturation this method sees the trusted cells; 1 adds nothing. Automatic: above 1 "
    "only if its data would be overfitted because the other method's cannot be fitted."
)


class StepLimits(Section):
    """The most that a cell may change in one iteration."""

    saturation = positive(
        0.3,
        "Saturation Δ",
        "Largest change of a cell's saturation, or other unknown of the rock law, in one iteration.",
        most=1,
    )


def _alpha(of: str) -> Any:
    return positive(None, f"Regularisation weight α, {of}", _ALPHA)


def _beta(of: str) -> Any:
    return number(None, f"Damping β, {of}", _BETA, (0, None))


def _extra(of: str) -> Any:
    return number(None, f"Extra smoothing, {of}", _EXTRA, (1, None))


class Weights(Section):
    """The weights of the objective. Each multiplies rows, so it enters squared."""

    tt_weight = positive(
        1.0,
        "TT-weight γ",
        "Weight of the traveltimes against ERT. At 1 each reading counts as its error says.",
    )
    alpha_ert, alpha_tt = _alpha("ERT"), _alpha("traveltime")
    alpha_saturation = positive(
        None,
        "Regularisation weight α, saturation",
        "That of saturation, or whatever else the rock law solves for, in the trusted cells. Automatic: lowered until "
        "χ² is about 1; but if the methods' own α are given, √(α_ERT² + γ²α_TT²).",
    )
    extra_smoothing_ert, extra_smoothing_tt = _extra("ERT"), _extra("traveltime")
    beta_ert, beta_tt = _beta("ERT"), _beta("traveltime")
    delta = number(
        None,
        "Cross-gradient weight δ",
        "Higher makes the edges of the properties more alike. Automatic: follows the smoothing.",
        (0, None),
    )
    relation_weight = number(
        None,
        "Relation weight",
        "Higher keeps the cells closer to the curve. Automatic: follows the smoothing and the pairs' scatter.",
        (0, None),
    )
    calibration_weight = number(
        None,
        "Calibration weight",
        "Higher keeps the law's constants nearer the middle of their ranges, and porosity more even. At 1 the ranges "
        "and the scatter count as given. Automatic: falls to about 1 as the image takes shape.",
        (1, None),
    )
    regularisation = param.Selector(
        objects=["smooth", "sharp"],
        label="Edges",
        doc="smooth: least squared gradient. sharp: least total variation, which lets the ground change abruptly.",
    )
    vertical_smoothing = positive(
        None,
        "Vertical smoothing",
        "Smoothing across layers against along them, which follow the surface. Automatic: 1 with boreholes, else 0.4.",
    )


CHOSEN: list[str] = []
"""The weights that each stage of a run chooses for itself, unless they are given."""
BASELINE = "baseline_"
"""Starts their keys for the first stage of the time-lapse mode "baseline"."""


def _add_chosen(key: str, own: Any) -> None:
    about = "For the baseline image alone. If empty, the weight for the changes holds for the baseline too."
    twin = number(None, f"{own.label}, baseline", about, own.bounds, inclusive_bounds=own.inclusive_bounds)
    for name, parameter in {key: own, BASELINE + key: twin}.items():
        if name not in Weights.param:
            Weights.param.add_parameter(name, parameter)
    CHOSEN.extend({key} - set(CHOSEN))


for _key in list(Weights.param):
    if _key.startswith(("alpha_", "extra_smoothing_", "delta", "relation_", "calibration_")):
        _add_chosen(_key, Weights.param[_key])


def add_method_keys(suffix: str, title: str, others: dict[str, str]) -> None:
    """`others` are the properties that it senses beside its own, in words. No key shows in a case until it is given."""
    about = f"Weight of the {title} data against the others. If empty, 1: each reading counts as its error says."
    Weights.param.add_parameter(f"{suffix}_weight", positive(None, f"Weight γ, {title}", about))
    for name, words in ({suffix: title} | others).items():
        _add_chosen(f"alpha_{name}", _alpha(words))
    _add_chosen(f"extra_smoothing_{suffix}", _extra(title))
    Weights.param.add_parameter(f"beta_{suffix}", _beta(title))


class SharedEdges(Section):
    """How `scci` turns one property's roughness r into the other's smoothing weight, a / (r + a) + b."""

    a = positive(0.5, "Edge threshold a", "The slope, over that of a typical edge, at which smoothing about halves.")
    b = positive(0.1, "Smoothing floor b", "About the share of the smoothing that is left across the sharpest edge.")


class Detection(Section):
    """How `pjpi-auto` finds where the rock law fails."""

    method = param.Selector(
        objects=["evidence", "updates"],
        label="Detector",
        doc="evidence: each cell's distance from the law, then an inverted outline. updates: the paper's rule.",
    )
    threshold = positive(
        0.099,
        "Update threshold",
        "A cell is untrusted where the two methods' own saturation updates differ by more than this.",
        most=1,
    )
    min_area = number(
        None,
        "Minimum area (m²)",
        "Smaller patches, trusted or not, join their surroundings; in m³ in 3D. Automatic: from the sensor spacing.",
        (0, None),
    )


class TimeLapse(Section):
    """How repeated surveys are tied together."""

    mode = param.Selector(
        objects=["joint", "independent", "baseline"],
        label="Steps",
        doc="joint: all at once, tied in time. independent: each on its own. baseline: as changes from the first.",
    )
    weight = positive(1.0, "Time weight", "Higher allows less change from one step to the next.")
    active = param.Boolean(True, label="Active constraints", doc="Loosen the tie in time where change is found.")
    times = StepTimes(
        [],
        label="Times",
        doc="When each step was measured: dates, or numbers. Longer gaps allow more change.",
    )


class SolverSettings(Section):
    backend = param.Selector(
        default="fast",
        objects=["fast", "pygimli"],
        label="Back end",
        doc="pjpi's own kernels, or pyGIMLi's as a slow reference.",
    )
    max_iterations = param.Integer(
        80, bounds=(0, 1000), label="Iteration limit", doc="The run stops once one of its stages has taken this many."
    )
    appraise = param.Boolean(True, label="Appraise", doc="Work out standard deviations and resolution at the end.")
    threads = param.Integer(
        None, bounds=(1, 1024), label="Threads", doc="At most this many. Automatic: the cores, up to 8."
    )
    memory = positive(None, "Memory (GB)", "A run that would need more is refused. Automatic: what is free.")
    target_chi2 = positive(1.0, "Target χ²", "The misfit at which automatic smoothing stops falling.")
