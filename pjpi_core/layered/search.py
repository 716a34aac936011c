"""The order of a layered inversion: from several starts, first the sounding, then all curves, then the coupling."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeVar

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


Outcome = TypeVar("Outcome")
Searching = Generator[tuple[str, Fit], None, Outcome]
"""It yields the stage and the fit of each iteration."""


@dataclass
class Search:
    """Once it has `run`, `fits` holds the ends of its descents, best first."""

    curves: Sequence[Curve]
    layers: Layers
    fits: list[Fit] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    offsets: Floats | None = None

    def run(self, *, physical: bool) -> Searching[None]:
        curves, layers = self.curves, self.layers
        yield from self._find_offsets()
        suggested = [] if layers.stated_count() else [(yield from self._suggest_count())]
        count = layers.stated_count() or suggested[0].problem.count
        rough = yield from self._from_starts(count, start_count(curves, layers))
        for fit in _distinct([*rough, *suggested])[:_FINALISTS]:
            self.fits.append((yield from _descend("Refining", fit.problem, fit.model, _FINE)))
        if physical:
            finalists, self.fits = _distinct(self.fits), []
            saturated = layers.saturated or _find_saturated(finalists[0], self.notes)
            reference = reference_model(curves, layers, count)
            for fit in finalists:
                for slack, effort in ((_FIRST_SLACK, _ROUGH), (1.0, _FINE)):
                    problem = Problem(curves, layers, reference, saturated, slack, self.offsets)
                    fit = yield from _descend("Coupling", problem, fit.model, effort)
                self.fits.append(fit)
        self.fits = _ranked(self.fits)

    def _find_offsets(self) -> Searching[None]:
        """Which segments of the sounding are off, from a fit of it alone in which each of them may be."""
        soundings = [curve for curve in self.curves if isinstance(curve, Sounding) and curve.segments > 1]
        if soundings and self.layers.shift_segments:
            alone, count = Search(soundings, self.layers), self.layers.stated_count()
            starts = min(start_count(soundings, self.layers), _STARTS_PER_COUNT)
            fit = yield from (alone._best(count, starts) if count else alone._suggest_count())
            self.offsets = weighed_offsets(fit).sizes

    def _from_starts(self, count: int, starts: int) -> Searching[list[Fit]]:
        curves, layers, random = self.curves, self.layers, np.random.default_rng(count)
        reference = reference_model(curves, layers, count)
        problem, fits = Problem(curves, layers, reference, offsets=self.offsets), []
        soundings = [curve for curve in curves if isinstance(curve, Sounding)] if len(curves) > 1 else []
        for number in range(starts):
            stage = f"{count} layers, start {number + 1} of {starts}"
            start = read_off(curves, layers, boundaries(curves, count, random), random) if number else reference
            if soundings and number % 3 < 2:  # the others are for boundaries that the sounding does not see
                alone = Problem(soundings, layers, reference, offsets=self.offsets)
                electric = (yield from _descend(stage, alone, start, _ROUGH)).model
                start = read_off(curves, layers, electric["thickness"], random if number else None)
                start = (start if number else with_given(start, layers)) | electric
            fits.append((yield from _descend(stage, problem, start, _ROUGH)))
        return _ranked(fits)

    def _best(self, count: int, starts: int) -> Searching[Fit]:
        best, *_ = yield from self._from_starts(count, starts)
        return (yield from _descend(f"{count} layers", best.problem, best.model, _FINE))

    def _suggest_count(self) -> Searching[Fit]:
        least, best, tried = max(self.layers.saturated, default=1), None, []
        for count in range(least, max(least, _MOST_SUGGESTED) + 1):
            fit = yield from self._best(count, _STARTS_PER_COUNT if count > 1 else 1)
            tried.append(f"{fit.mean_chi2:.3g} with {count}")
            if best is None or _earns_its_layers(fit, best):
                best = fit
            elif count > best.problem.count + 1 or best.mean_chi2 < 2:
                break
        assert best is not None
        template = (
            "The data suggest {count} layers with the half-space: χ² is {tried}. For another number, set {setting}."
        )
        found = {"count": best.problem.count, "tried": ", ".join(tried)}
        self.notes.append(Message("suggested-count", template, setting=key("layers.count"), **found))
        return best


def start_count(curves: Sequence[Curve], layers: Layers) -> int:
    given = [layers.start(curve.sees[0]) for curve in curves]
    whole = all(values is not None and (len(values) == 1 or layers.start("thickness") is not None) for values in given)
    return int(layers.starts or (1 if whole else _STARTS))


def _descend(stage: str, problem: Problem, start: Model, effort: tuple[int, float]) -> Searching[Fit]:
    most, tolerance = effort
    points = islice(descend(problem.evaluate, problem.vector(start), 1 / problem.spans, tolerance), most + 1)
    fit = Fit(problem, next(points))
    while True:
        if np.isfinite(fit.objective):
            yield stage, fit
        with np.errstate(all="ignore"):  # a step without a value is rejected
            point = next(points, None)
        if point is None:
            return fit
        fit = Fit(problem, point)


def _ranked(fits: list[Fit]) -> list[Fit]:
    """Those that have a response, best first."""
    if ranked := sorted((fit for fit in fits if np.isfinite(fit.objective)), key=lambda fit: fit.objective):
        return ranked
    template = (
        "no start model has a Rayleigh wave at every frequency, as happens if the half-space is slower than the layers "
        "above it. Raise the half-space's value in {vs}, or leave the start values and bounds out."
    )
    raise InputError(Message("no-rayleigh-wave", template, vs=key("layers.vs")))


def _earns_its_layers(fit: Fit, simpler: Fit) -> bool:
    """By the Bayesian information criterion, for errors whose common scale only the spare readings tell."""
    problem, chi2 = fit.problem, np.maximum([simpler.mean_chi2, fit.mean_chi2], _CLOSE_FIT)
    readings = sum(map(len, problem.curves))
    spare = readings - problem.unknowns - np.count_nonzero(problem.offsets if problem.offsets is not None else [])
    gain = spare * np.log(chi2[0] / chi2[1])
    if problem.offsets is None and "shift" in fit.model:  # a layer may do the work of an offset, and the reverse
        gain += 2 * (weighed_offsets(fit).evidence - weighed_offsets(simpler).evidence)
    return bool(spare > 0 and gain > (problem.unknowns - simpler.problem.unknowns) * np.log(readings))


def _distinct(fits: list[Fit]) -> list[Fit]:
    kept: list[Fit] = []
    for fit in _ranked(fits):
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
