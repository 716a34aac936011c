"""Which settings a scheme uses, and what the automatic ones came to."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from xarray import Dataset

from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.inversion.start import bounds_of
from pjpi_core.mesh.volume_layout import VolumeLayout, layout_of
from pjpi_core.methods import METHODS
from pjpi_core.results import used_weights
from pjpi_core.settings.inversion import BASELINE
from pjpi_core.settings.schemes import SCHEMES, Scheme

Rule = Callable[[Scheme], bool]


def _uses(method: str) -> Rule:
    return lambda scheme: method in scheme.methods


def _solves_for(method: str) -> Rule:
    """Whether the method's own property is an unknown anywhere."""
    return lambda scheme: method in scheme.methods and scheme.law != "everywhere"


def _has_law(scheme: Scheme) -> bool:
    return scheme.law != "nowhere"


def _shares_a_field(scheme: Scheme) -> bool:
    return _has_law(scheme) and len(scheme.methods) > 1


def _detects(scheme: Scheme) -> bool:
    return scheme.law == "detected"


APPLIES: dict[str, Rule] = {
    "weights.tt_weight": lambda scheme: len(scheme.methods) > 1,
    "weights.alpha_ert": _uses("ert"),
    "weights.beta_ert": lambda scheme: "ert" in scheme.methods and not scheme.flow,
    "weights.alpha_tt": _uses("traveltime"),
    "weights.beta_tt": _uses("traveltime"),
    "weights.alpha_saturation": _has_law,
    "weights.extra_smoothing_ert": _shares_a_field,
    "weights.extra_smoothing_tt": _shares_a_field,
    "weights.calibration_weight": _has_law,
    "weights.relation_weight": lambda scheme: scheme.relation,
    "weights.delta": lambda scheme: scheme.cross_gradients,
    "bounds.saturation": _has_law,
    "bounds.porosity": _has_law,
    "bounds.rock_fraction": _has_law,
    "bounds.resistivity": _solves_for("ert"),
    "bounds.velocity": _solves_for("traveltime"),
    "step_limits.saturation": _has_law,
    "step_limits.resistivity": _solves_for("ert"),
    "step_limits.velocity": _solves_for("traveltime"),
    "start.saturation": _has_law,
    "start.resistivity": _uses("ert"),  # The automatic start saturation is read from these two.
    "start.velocity": _uses("traveltime"),
    "relation": lambda scheme: scheme.relation,
    "scci": lambda scheme: scheme.shared_edges,
    "detection": _detects,
}
"""By "section.key", or by section. What is not listed always applies."""


def applies(title: str, key: str, scheme: str, case: Case | None = None) -> bool:
    if (title, key) == ("detection", "threshold") and case is not None and case.detection.method != "updates":
        return False
    if (
        case is not None
        and getattr(getattr(case, title), key, None) is None
        and _idle_if_empty(title, key, scheme, case)
    ):
        return False
    if title == "weights" and key.startswith(BASELINE):
        in_stages = case is not None and case.time_steps > 1 and case.timelapse.mode == "baseline"
        return in_stages and not SCHEMES[scheme].flow and applies(title, key.removeprefix(BASELINE), scheme, case)
    if (title, key) == ("solver", "backend") and case is not None and case.kind == "volume":
        return bool(case.solver.backend != "fast")  # 3D has no other, so it shows only to be put right.
    if (
        title in ("bounds", "start")
        and key not in [method.property for method in METHODS.values()]
        and case is not None
    ):
        fields = case.rock.fields if case.rock else ("saturation",)
        # A value that another law left behind stays in view, so that it can be removed.
        if key not in fields and getattr(getattr(case, title), key) is None:
            return False
    if title == "timelapse":
        if case is None or case.time_steps == 1:
            return False
        return key == "times" or (not SCHEMES[scheme].flow and (key == "mode" or case.timelapse.mode == "joint"))
    rule = APPLIES.get(f"{title}.{key}", APPLIES.get(title))
    return rule is None or rule(SCHEMES[scheme])


def _idle_if_empty(title: str, key: str, scheme: str, case: Case) -> bool:
    """Such a setting stays in view while it has a value, so that this can be seen and removed."""
    if title == "weights" and key in ("alpha_ert", "alpha_tt"):
        return SCHEMES[scheme].law == "everywhere"
    if (title, key) == ("weights", "calibration_weight"):
        zones = case.rock.zones if case.rock else []
        return not (case.calibration.changed() or _detects(SCHEMES[scheme]) or any("ranges" in zone for zone in zones))
    return (title, key) == ("relation", "weight")


def weights_used(result: Dataset | None, iteration: int = -1) -> dict[str, Any]:
    return {} if result is None else {key: used.value for key, used in used_weights(result, iteration).items()}


def start_used(result: Dataset | None) -> dict[str, Any]:
    """The median of each quantity in a run's start model."""
    used = {}
    for name in ("saturation", "resistivity", "velocity"):
        if result is not None and f"{name}_history" in result:
            values = result[f"{name}_history"].values[0]
            if name != "saturation":  # In trusted cells these come from the law.
                values = values[~result["trusted_history"].values[0].astype(bool)]
            if np.isfinite(values).any():
                used[name] = float(np.nanmedian(values))
    return used


def mesh_used(case: Case | None) -> dict[str, Any]:
    """The typical cell size at the sensors, and the depth below their middle, in m."""
    with suppress(InputError):
        if case is not None and (surveys := case.surveys()):
            layout = layout_of(surveys, case.mesh.cell_size, case.mesh.depth)
            if isinstance(layout, VolumeLayout):
                return {"cell_size": float(layout.point_sizes[0]), "depth": float(layout.depths[1])}
            x, z = layout.above_centre
            below = shapely.LineString([(x, z), (x, layout.ground.bounds[1])]).intersection(layout.imaged)
            return {"cell_size": float(np.median(layout.point_sizes)), "depth": float(z - below.bounds[1])}
    return {}


def bounds_used(case: Case | None) -> dict[str, Any]:
    """The bounds that a run of the case has, whether given or automatic."""
    with suppress(InputError):
        return {} if case is None else bounds_of(case.surveys(), case.rock, case)
    return {}
