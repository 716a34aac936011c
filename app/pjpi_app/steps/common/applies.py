"""Which settings a scheme uses, and what the automatic ones came to."""

from contextlib import suppress
from typing import Any

import numpy as np
from xarray import Dataset

from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.inversion.start import bounds_of
from pjpi_core.mesh.volume_layout import layout_of
from pjpi_core.methods import METHODS, owners_of, sensed_by
from pjpi_core.properties import OF_ROCK_LAWS, PROPERTIES, quantities
from pjpi_core.results import used_weights
from pjpi_core.settings.inversion import BASELINE
from pjpi_core.settings.schemes import SCHEMES, Scheme


def keys_used_by(scheme: Scheme) -> dict[str, bool]:
    """Whether it uses each "section.key" or section. What is not listed always applies."""
    has_law, sensed, joint = scheme.law != "nowhere", sensed_by(scheme.methods), len(scheme.methods) > 1
    of_law = ("weights.alpha_saturation", "weights.calibration_weight", "step_limits.saturation", "start.saturation")
    used = dict.fromkeys((*of_law, "bounds.saturation", "bounds.porosity", "bounds.rock_fraction"), has_law)
    for name in PROPERTIES:
        solved = name in sensed and not (scheme.law == "everywhere" and name in OF_ROCK_LAWS)
        used |= {f"bounds.{name}": solved, f"step_limits.{name}": solved}
        used[f"start.{name}"] = name in sensed  # The automatic start saturation is read from these.
        used[f"weights.alpha_{name}"] = solved and not owners_of(name, scheme.methods)
    for name, method in METHODS.items():
        own, suffix = name in scheme.methods, method.weight_suffix
        used |= {f"weights.{suffix}_weight": own and joint, f"weights.alpha_{suffix}": own}
        used[f"weights.beta_{suffix}"] = own and not scheme.flow
        used[f"weights.extra_smoothing_{suffix}"] = own and joint and has_law and method.properties[0] in OF_ROCK_LAWS
    return used | {
        "weights.relation_weight": scheme.relation,
        "weights.delta": scheme.cross_gradients,
        "relation": scheme.relation,
        "scci": scheme.shared_edges,
        "detection": scheme.law == "detected",
    }


def applies(title: str, key: str, scheme: str, case: Case | None = None) -> bool:
    if scheme not in SCHEMES:  # Flat layers use all of their settings.
        return True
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
    if title in ("bounds", "start") and key not in PROPERTIES and case is not None:
        fields = case.rock.fields if case.rock else ("saturation",)
        # A value that another law left behind stays in view, so that it can be removed.
        if key not in fields and getattr(getattr(case, title), key) is None:
            return False
    if title == "timelapse":
        if case is None or case.time_steps == 1:
            return False
        return key == "times" or (not SCHEMES[scheme].flow and (key == "mode" or case.timelapse.mode == "joint"))
    used = keys_used_by(SCHEMES[scheme])
    return used.get(f"{title}.{key}", used.get(title, True))


def _idle_if_empty(title: str, key: str, scheme: str, case: Case) -> bool:
    """Such a setting stays in view while it has a value, so that this can be seen and removed."""
    of_law = [f"alpha_{method.weight_suffix}" for method in METHODS.values() if method.properties[0] in OF_ROCK_LAWS]
    if title == "weights" and key in of_law:
        return SCHEMES[scheme].law == "everywhere"
    if (title, key) == ("weights", "calibration_weight"):
        zones, detects = case.rock.zones if case.rock else [], SCHEMES[scheme].law == "detected"
        return not (case.calibration.changed() or detects or any("ranges" in zone for zone in zones))
    return (title, key) == ("relation", "weight")


def weights_used(result: Dataset | None, iteration: int = -1) -> dict[str, Any]:
    return {} if result is None else {key: used.value for key, used in used_weights(result, iteration).items()}


def start_used(result: Dataset | None) -> dict[str, Any]:
    """The median of each quantity in a run's start model."""
    used = {}
    for name in quantities():
        if result is not None and f"{name}_history" in result:
            values = result[f"{name}_history"].values[0]
            if name in OF_ROCK_LAWS:  # In trusted cells these come from the law.
                values = values[~result["trusted_history"].values[0].astype(bool)]
            if np.isfinite(values).any():
                used[name] = float(np.nanmedian(values))
    return used


def mesh_used(case: Case | None) -> dict[str, Any]:
    """The typical cell size at the sensors, and the depth below their middle, in m."""
    with suppress(InputError):
        if case is not None and (surveys := case.surveys()):
            layout = layout_of(surveys, case.mesh.cell_size, case.mesh.depth)
            return {"cell_size": float(np.median(layout.point_sizes)), "depth": layout.imaged_depth}
    return {}


def bounds_used(case: Case | None) -> dict[str, Any]:
    """The bounds that a run of the case has, whether given or automatic."""
    with suppress(InputError):
        return {} if case is None else bounds_of(case.surveys(), case.rock, case)
    return {}
