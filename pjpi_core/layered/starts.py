"""Start models, read off the curves."""

from collections.abc import Sequence

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.layered.curves import Curve, Dispersion, Model
from pjpi_core.layered.settings import Layers

_RISE = 1.03  # from layer to layer; a boundary between equal velocities has no derivative
_SCATTER = {"vs": 0.15, "vp": 0.1, "resistivity": 0.7}
_SLOW_LAYER = 0.35  # the share of random starts that have one; a descent seldom makes one by itself
_VP_OF_WATER = 1500.0


def boundaries(curves: Sequence[Curve], count: int, random: np.random.Generator | None = None) -> Floats:
    """Thicknesses with their boundaries spread over the depths that the curves see, evenly in log or at random."""
    top, bottom = np.log([curve.depths() for curve in curves]).mean(axis=0)
    shares = (np.arange(count - 1) + 0.5) / max(count - 1, 1) if random is None else random.uniform(size=count - 1)
    depths = np.exp(top + max(bottom - top, 1) * np.sort(shares)) * 1.2 ** np.arange(count - 1)
    return np.diff(depths, prepend=0)


def read_off(
    curves: Sequence[Curve], layers: Layers, thickness: Floats, random: np.random.Generator | None = None
) -> Model:
    """Values for these thicknesses. Most velocities rise with depth, since then the dispersion curve has its roots."""
    tops = np.cumsum(np.append(0, thickness))
    middles = np.append(tops[:-1] + thickness / 2, 10 * max(curve.depths()[1] for curve in curves))
    model = {curve.sees[0]: curve.apparent(middles) for curve in curves}
    if random is not None:
        model = {name: each * random.lognormal(0, _SCATTER[name], len(each)) for name, each in model.items()}
    for curve in curves:
        if isinstance(curve, Dispersion):
            model["vs"][-1] = max(model["vs"][-1], 1.15 * curve.values.max())
            model["vs"] = _rising(model["vs"])
            if random is not None and len(thickness) > 1 and random.random() < _SLOW_LAYER:
                crust = random.integers(len(thickness) - 1)
                model["vs"][crust] = min(1.3 * model["vs"][crust + 1], model["vs"][-1])
            model["vp"] = np.maximum(model.get("vp", 2 * model["vs"]), 1.6 * model["vs"])
    if "vp" in model:
        wet = np.isin(np.arange(1, len(middles) + 1), layers.saturated)
        model["vp"] = _rising(np.maximum(model["vp"], _VP_OF_WATER * wet))
        model.setdefault("vs", model["vp"] / np.where(wet, 7, 2))
    return {"thickness": thickness, **model}


def reference_model(curves: Sequence[Curve], layers: Layers, count: int) -> Model:
    """The start values that are given, and the others read off the curves."""
    thickness = layers.start("thickness")
    return with_given(read_off(curves, layers, boundaries(curves, count) if thickness is None else thickness), layers)


def with_given(model: Model, layers: Layers) -> Model:
    given = {name: values for name in model if (values := layers.start(name)) is not None}
    model = model | given
    if "vs" in model and "vp" not in given:
        model["vp"] = np.maximum(model["vp"], 1.6 * model["vs"])
    elif "vs" in model and "vs" not in given:
        model["vs"] = np.minimum(model["vs"], model["vp"] / 1.6)
    return model


def _rising(values: Floats) -> Floats:
    steps = _RISE ** np.arange(len(values))
    return np.maximum.accumulate(values / steps) * steps
