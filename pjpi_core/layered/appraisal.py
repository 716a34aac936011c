"""How well the layers are known: intervals, and the models that fit as well."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from pjpi_core.appraisal.dense import Z95, DensePosterior, interval
from pjpi_core.arrays import Floats
from pjpi_core.layered.curves import Model
from pjpi_core.layered.problem import Fit, Problem
from pjpi_core.layered.segments import weighed_offsets
from pjpi_core.rock.granular import poisson_ratio

_DRAWS, _MOST_EQUIVALENT = 40, 20


class LayerEstimate(NamedTuple):
    """With its 95 % interval, and a row for each model that fits as well."""

    value: Floats
    std: Floats
    low: Floats
    high: Floats
    equivalent: Floats


def quantities(problem: Problem, model: Model) -> Model:
    """All that is reported. Those of layers have a value for each, which is NaN if it has none."""
    found: Model = {
        name: model[name]
        for name in ("vs", "vp", "resistivity", "density", "shift")
        if name in problem.seen & set(model)
    }
    found["thickness"] = np.append(model["thickness"], np.nan)
    found["depth"] = np.append(np.cumsum(model["thickness"]), np.nan)
    if "porosity" in model:
        found["porosity"] = np.full(problem.count, np.nan)
        found["porosity"][problem.wet] = model["porosity"]
    if "vs" in found:
        found["poisson_ratio"] = np.maximum(poisson_ratio(model["vp"], model["vs"]), 0)  # its bound is a soft one
        within = np.diff(np.minimum([0, *found["depth"][:-1], np.inf], 30))
        found["vs30"] = np.array([30 / np.sum(within / model["vs"])])
    return found


def estimates(fits: list[Fit], *, draw: bool = True) -> dict[str, LayerEstimate]:
    """From the curvature at the best fit. Intervals are widened to hold any other minimum that is about as deep."""
    problem, x, scale = fits[0].problem.loosened(), fits[0].point.x, fits[0].scale
    best = Fit(problem, problem.evaluate(x))
    beyond = weighed_offsets(best).beyond if "shift" in problem.reference else None
    posterior = DensePosterior(best.point.curvature / scale, beyond)
    rivals = [fit for fit in fits[1:] if fit.objective < fits[0].objective + Z95**2 * scale]
    with np.errstate(all="ignore"):
        alike = list(islice(chain(rivals, _drawn(best, posterior) if draw else ()), _MOST_EQUIVALENT))
    others, found = [quantities(problem, fit.model) for fit in alike], {}
    for name, value in quantities(problem, best.model).items():
        std = posterior.spread(problem.differences(partial(_one, problem, name), x, value)) + 0 * value
        if name == "poisson_ratio":
            ends = [np.clip(value + sign * Z95 * std, 0, 0.5) for sign in (-1, 1)]
        else:
            ends = [_bounded(problem, name, end) for end in interval(value, std)]
        equivalent = np.array([other[name] for other in others]).reshape(-1, len(value))
        held = np.vstack([value, *ends, equivalent[: len(rivals)]])
        found[name] = LayerEstimate(value, std, held.min(axis=0), held.max(axis=0), equivalent)
    return found


def _drawn(best: Fit, posterior: DensePosterior) -> Iterator[Fit]:
    """Draws from the covariance that fit. Valleys bend, so each is moved to the residuals that it was meant to have."""
    problem, here, scale = best.problem, best.point, best.scale
    most = best.objective + scale * (len(here.x) + 2 * np.sqrt(2 * len(here.x)))
    inverse = posterior.inverse @ here.jacobian.T / scale
    root = np.linalg.cholesky(posterior.covariance + 1e-14 * np.eye(len(here.x)))
    for step in np.random.default_rng(0).standard_normal((_DRAWS, len(here.x))) @ root.T:
        for share in (1, 0.5, 0.25):
            meant = here.residual + share * here.jacobian @ step
            point = problem.evaluate(np.clip(here.x + share * step, 0, 1))
            if most <= point.objective < np.inf:
                point = problem.evaluate(np.clip(point.x - inverse @ (point.residual - meant), 0, 1))
            if point.objective < most:
                yield Fit(problem, point)
                break


def _one(problem: Problem, name: str, model: Model) -> Floats:
    return quantities(problem, model)[name]


def _bounded(problem: Problem, name: str, values: Floats) -> Floats:
    if name not in ("thickness", "vs", "vp", "resistivity", "porosity"):
        return values
    places = problem.wet if name == "porosity" else np.arange(problem.count - (name == "thickness"))
    values[places] = np.clip(values[places], *problem.layers.limits(name, len(places)).T)
    return values
