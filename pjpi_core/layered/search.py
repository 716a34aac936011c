"""The order of a layered inversion: from several starts, first the sounding, then all curves, then the coupling."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.layered.curves import Curve, Model, Sounding
from pjpi_core.layered.problem import Fit, Problem
from pjpi_core.layered.segments import weighed_offsets
from pjpi_core.layered.settings import Layers
from pjpi_core.layered.starts import boundaries, read_off, reference_model, with_given
from pjpi_core.messages import Message, key
from pjpi_core.rock.granular import poisson_ratio
from pjpi_core.solver.marquardt import descend

_STARTS, _STARTS_PER_COUNT, _FINALISTS = 16, 6, 5
_ROUGH, _FINE = (20, 0.02), (60, 5e-4)  # the most iterations, and the share of the objective that counts as no gain
_FIRST_SLACK = 5.0  # a porosity that is tight from the first step leads astray
_MOST_SUGGESTED = 7
_CLOSE_FIT = 0.05  # a lower χ² is no reason for a further layer
_SATURATED_VP, _SATURATED_POISSON = (1400.0, 2800.0), 0.42
_SAME_POROSITY = 0.1


class Iteration(NamedTuple):
    stage: str
    fit: Fit


@dataclass
class Found:
    """The ends of the descents, best first."""

    fits: list[Fit]
    notes: list[str] = field(default_factory=list)


def search(curves: Sequence[Curve], layers: Layers, *, physical: bool) -> Generator[Iteration, None, Found]:
    offsets = yield from _find_offsets(curves, layers)
    found, count = Found([]), layers.stated_count()
    if count is None:
        count = yield from _suggest_count(curves, layers, offsets, found)
    rough = yield from _from_starts(curves, layers, offsets, count, start_count(curves, layers))
    ends = []
    for fit in _distinct(sorted([*rough, *found.fits], key=lambda fit: fit.objective))[:_FINALISTS]:
        ends.append((yield from _descend("Refining", fit.problem, fit.model, _FINE)))
    found.fits = sorted(ends, key=lambda fit: fit.objective)
    if physical:
        saturated = layers.saturated or _find_saturated(found.fits[0], found.notes)
        reference, ends = reference_model(curves, layers, count), []
        for fit in _distinct(found.fits):
            for slack, effort in ((_FIRST_SLACK, _ROUGH), (1.0, _FINE)):
                problem = Problem(curves, layers, reference, saturated, slack, offsets)
                fit = yield from _descend("Coupling", problem, fit.model, effort)
            ends.append(fit)
        found.fits = sorted(ends, key=lambda fit: fit.objective)
    if not np.isfinite(found.fits[0].objective):
        raise _no_root()
    return found


def _find_offsets(curves: Sequence[Curve], layers: Layers) -> Generator[Iteration, None, Floats | None]:
    """Which segments of the sounding are off, from a fit of it alone in which each of them may be."""
    soundings = [curve for curve in curves if isinstance(curve, Sounding) and curve.segments > 1]
    if not (soundings and layers.shift_segments):
        return None
    if count := layers.stated_count():
        starts = min(start_count(soundings, layers), _STARTS_PER_COUNT)
        fit = yield from _best_of(soundings, layers, None, count, starts)
    else:
        yield from _suggest_count(soundings, layers, None, found := Found([]))
        (fit,) = found.fits
    return weighed_offsets(fit).sizes


def start_count(curves: Sequence[Curve], layers: Layers) -> int:
    given = [layers.start(curve.sees[0]) for curve in curves]
    whole = all(values is not None and (len(values) == 1 or layers.start("thickness") is not None) for values in given)
    return int(layers.starts or (1 if whole else _STARTS))


def _descend(stage: str, problem: Problem, start: Model, effort: tuple[int, float]) -> Generator[Iteration, None, Fit]:
    most, tolerance = effort
    points = islice(descend(problem.evaluate, problem.vector(start), 1 / problem.spans, tolerance), most + 1)
    fit = Fit(problem, next(points))
    while True:
        if np.isfinite(fit.objective):
            yield Iteration(stage, fit)
        with np.errstate(all="ignore"):  # a step without a value is rejected
            point = next(points, None)
        if point is None:
            return fit
        fit = Fit(problem, point)


def _from_starts(
    curves: Sequence[Curve], layers: Layers, offsets: Floats | None, count: int, starts: int
) -> Generator[Iteration, None, list[Fit]]:
    reference, random = reference_model(curves, layers, count), np.random.default_rng(count)
    problem, fits = Problem(curves, layers, reference, offsets=offsets), []
    soundings = [curve for curve in curves if isinstance(curve, Sounding)] if len(curves) > 1 else []
    for number in range(starts):
        stage = f"{count} layers, start {number + 1} of {starts}"
        start = read_off(curves, layers, boundaries(curves, count, random), random) if number else reference
        if soundings and number % 3 < 2:  # the others are for boundaries that the sounding does not see
            alone = Problem(soundings, layers, reference, offsets=offsets)
            electric = (yield from _descend(stage, alone, start, _ROUGH)).model
            start = read_off(curves, layers, electric["thickness"], random if number else None)
            start = (start if number else with_given(start, layers)) | electric
        fits.append((yield from _descend(stage, problem, start, _ROUGH)))
    fits = sorted((fit for fit in fits if np.isfinite(fit.objective)), key=lambda fit: fit.objective)
    if not fits:
        raise _no_root()
    return fits


def _best_of(
    curves: Sequence[Curve], layers: Layers, offsets: Floats | None, count: int, starts: int
) -> Generator[Iteration, None, Fit]:
    best, *_ = yield from _from_starts(curves, layers, offsets, count, starts)
    return (yield from _descend(f"{count} layers", best.problem, best.model, _FINE))


def _no_root() -> InputError:
    template = (
        "no start model has a Rayleigh wave at every frequency, as happens if the half-space is slower than the layers "
        "above it. Raise the half-space's value in {vs}, or leave the start values and bounds out."
    )
    return InputError(Message("no-rayleigh-wave", template, vs=key("layers.vs")))


def _suggest_count(
    curves: Sequence[Curve], layers: Layers, offsets: Floats | None, found: Found
) -> Generator[Iteration, None, int]:
    """By the Bayesian information criterion, for errors whose common scale is not known."""
    readings = sum(map(len, curves))
    least, chi2_by_count = max(layers.saturated, default=1), {}
    for count in range(least, max(least, _MOST_SUGGESTED) + 1):
        fit = yield from _best_of(curves, layers, offsets, count, _STARTS_PER_COUNT if count > 1 else 1)
        chi2_by_count[count] = fit.mean_chi2
        if not found.fits or _earns_its_layers(fit, found.fits[0], readings):
            found.fits = [fit]
        elif count > found.fits[0].problem.count + 1 or found.fits[0].mean_chi2 < 2:
            break
    count = found.fits[0].problem.count
    tried = ", ".join(f"{chi2:.3g} with {number}" for number, chi2 in chi2_by_count.items())
    template = "The data suggest {count} layers with the half-space: χ² is {tried}. For another number, set {setting}."
    found.notes.append(Message("suggested-count", template, count=count, tried=tried, setting=key("layers.count")))
    return count


def _earns_its_layers(fit: Fit, simpler: Fit, readings: int) -> bool:
    """Only the readings that the unknowns leave over tell the scale of the errors, and a sounding has few."""
    problem, chi2 = fit.problem, np.maximum([simpler.mean_chi2, fit.mean_chi2], _CLOSE_FIT)
    spare = readings - problem.unknowns - np.count_nonzero(problem.offsets if problem.offsets is not None else [])
    gain = spare * np.log(chi2[0] / chi2[1])
    if problem.offsets is None and "shift" in fit.model:  # a layer may do the work of an offset, and the reverse
        gain += 2 * (weighed_offsets(fit).evidence - weighed_offsets(simpler).evidence)
    return bool(spare > 0 and gain > (problem.unknowns - simpler.problem.unknowns) * np.log(readings))


def _distinct(fits: list[Fit]) -> list[Fit]:
    kept: list[Fit] = []
    for fit in fits:
        if all(np.abs((fit.point.x - other.point.x) * fit.problem.spans).max(initial=0) > 0.05 for other in kept):
            kept.append(fit)
    return kept


def _find_saturated(fit: Fit, notes: list[str]) -> list[int]:
    """The layers with the Vp of water-filled sediment, unless their resistivity tells of another porosity."""
    layers, model = fit.problem.layers, fit.model
    if not layers.find_saturated or "refraction" not in fit.chi2:
        template = "No layer is known to be saturated, so there is no porosity. To get one, set {setting}."
        notes.append(Message("none-saturated", template, setting=key("layers.saturated")))
        return []
    vp, vs = model["vp"], model.get("vs", model["vp"] / 7)
    wet = (vp > _SATURATED_VP[0]) & (vp < _SATURATED_VP[1]) & (poisson_ratio(vp, vs) > _SATURATED_POISSON)
    if "resistivity" in model:
        rock = layers.rock(range(len(vp)))
        apart = np.abs(rock.electric_porosity(model["resistivity"]) - rock.seismic_porosity(vp, vs)) > _SAME_POROSITY
        for number in np.flatnonzero(wet & apart) + 1:
            notes.append(f"Layer {number} has the Vp of saturated ground but not its resistivity, and is not coupled.")
        wet &= ~apart
    saturated = (np.flatnonzero(wet) + 1).tolist()
    template, which = "Saturated by their Vp: {which}. For others, set {setting}.", ", ".join(map(str, saturated))
    notes.append(Message("found-saturated", template, which=which or "no layers", setting=key("layers.saturated")))
    return saturated
