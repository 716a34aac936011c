"""Grids of weights, and the figures by which their runs are compared."""

import math
from collections.abc import Iterable
from itertools import product
from numbers import Real

import numpy as np
import xarray as xr

from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.mesh.operators import differences, roughness_weights
from pjpi_core.methods import METHODS
from pjpi_core.properties import PROPERTIES
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.monitoring import steps_of
from pjpi_core.settings import Weights
from pjpi_core.settings.inversion import BASELINE
from pjpi_core.settings.schemes import BOTH

MAX_RUNS = 10_000
KEYS = ("tt_weight", "alpha", "beta", "delta")
"""The axes of the grid."""


def keys_on(axis: str, methods: Iterable[str] = METHODS) -> list[str]:
    """The keys of [weights] that it sets."""
    return [axis] if axis in Weights.param else [f"{axis}_{METHODS[method].weight_suffix}" for method in methods]


def combinations(
    tt_weight: Iterable[float] = (),
    alpha: Iterable[float] = (),
    beta: Iterable[float] = (),
    delta: Iterable[float] = (),
) -> list[dict[str, float]]:
    """Every combination of the listed values, at most `MAX_RUNS`. A value listed twice is refused.

    A weight without values is left out and stays as the case has it. With none at all, the one
    combination is empty.
    """
    given = {"tt_weight": tt_weight, "alpha": alpha, "beta": beta, "delta": delta}
    axes = {name: checked for name, values in given.items() if (checked := _checked(name, values))}
    count = math.prod(map(len, axes.values()))
    if count > MAX_RUNS:
        raise InputError(f"the weights make {count:,} combinations, and the limit is {MAX_RUNS:,}. List fewer values.")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def with_weights(case: Case, combination: dict[str, float]) -> Case:
    """A copy of the case with these weights. Alpha and beta are set for every method."""
    twin = case.copy()
    methods = [method for method in METHODS if method in BOTH or getattr(case, method).survey is not None]
    weights = {key: value for name, value in combination.items() for key in keys_on(name, methods)}
    kept = twin.settings()["weights"]
    if "alpha" in combination:  # or the cells that have an α of their own would be alike in all runs
        kept = {key: value for key, value in kept.items() if not key.removeprefix(BASELINE).startswith("alpha_")}
    twin.apply({"weights": kept | weights})
    return twin


def label(combination: dict[str, float]) -> str:
    """Such as 'tt-weight 0.1, alpha 20'. Different combinations have different labels."""
    parts = [f"{name.replace('_', '-')} {repr(float(value)).removesuffix('.0')}" for name, value in combination.items()]
    return ", ".join(parts) or "case weights"


def trade_off(result: xr.Dataset) -> dict[str, float]:
    """Where a run lies on the trade-off curves. No figure has a unit.

    Returns
    -------
    misfit : the mean squared residual over all readings, whatever the TT-weight.
    ert_chi2, traveltime_chi2 : the same per method, for those that the scheme uses.
    roughness : the integral of the squared gradients of ln resistivity and ln velocity, summed. The
        steps at the outlines of untrusted cells and zones are left out, as their share would grow with a finer mesh.
        Of several time steps, it is their mean.
    """
    steps = steps_of(result)
    squares = {
        method: np.concatenate([step[f"{method}_residual"].values for step in steps]) ** 2
        for method in METHODS
        if f"{method}_residual" in result
    }
    return {
        "misfit": float(np.concatenate(list(squares.values())).mean()),
        **{f"{method}_chi2": float(values.mean()) for method, values in squares.items()},
        "roughness": float(np.mean([_roughness(step) for step in steps])),
    }


def _roughness(step: xr.Dataset) -> float:
    mesh = mesh_of(step)
    trusted = step["trusted"].values[mesh.neighbours]
    weights = roughness_weights(mesh) * (trusted[:, 0] == trusted[:, 1])
    if "zone" in step:
        weights = weights * np.equal(*step["zone"].values[mesh.neighbours.T])
    models = [own.on_scale(step[name].values) / own.contrast for name, own in PROPERTIES.items() if name in step]
    if "hydraulic_conductivity_held" in step:  # α smooths that alone
        models = [np.log(step["hydraulic_conductivity"].where(~step["hydraulic_conductivity_held"]).values)]
    return float(sum(np.nansum((weights * (differences(mesh) @ model)) ** 2) for model in models))


def _checked(name: str, values: Iterable[float]) -> list[float]:
    title = name.replace("_", "-")
    zero_allowed = Weights.param[keys_on(name)[0]].inclusive_bounds[0]
    numbers: dict[float, None] = {}
    for value in values if isinstance(values, Iterable) and not isinstance(values, str) else [values]:
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"{title}: {value!r} is not a finite number.")
        number = float(value) + 0.0  # turns -0 into 0
        if number < 0 or (number == 0 and not zero_allowed):
            raise InputError(f"{title}: {number:g} must be {'at least' if zero_allowed else 'above'} 0.")
        if number in numbers:
            raise InputError(f"{title}: {number:g} is listed twice. Remove one.")
        numbers[number] = None
    return list(numbers)
