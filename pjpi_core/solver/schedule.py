"""The choice of regularisation weights and Levenberg-Marquardt damping, and when to stop.

Each field's α starts high and falls until the data that see the field are fitted (the discrepancy principle). It falls
no further than the point where noise alone would cause a set share of the field's roughness, nor past the corner of the
L-curve. A data set that would be overfitted for the sake of another one is restrained by smoothing of its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.messages import Message
from pjpi_core.solver.choice import Choice, Convergence, FieldRequest, Request
from pjpi_core.solver.unfitted import LCurve, next_restraint

_START_ROUGHNESS = 10.0  # α starts where a model this rough would cost as much as the start misfit
_FASTEST_FALL, _SLOWEST_FALL, _FASTEST_RISE = 0.4, 0.7, 2.0
_HIGHEST_ALPHA = 4.0  # times its start value
_ABOVE_EARLIER = 4.0  # the least factor above an earlier run's α at which to look for it again
_LOWEST_ALPHA = 2.0  # times the noise; any less lets neighbouring cells differ by half the field's range
_FITTED = (0.85, 1.02)  # the band of χ², over its target, that counts as fitted
_CLOSE_ENOUGH = 1.15  # χ² over its target that is still called fitted at the end
_NOISE_SHARE = 0.3
_RIVALLED_SHARE = 0.2  # the least noise share of a field that has rivals, however well the data are fitted
_MOST_EXCESS, _RELEASED = 30.0, 1.3  # a rivalled field has not settled while its excess is above the second
_SETTLED = 0.01  # a relative change of χ² below this is no change
_LONG_RUN = 12  # iterations, after which ever larger changes count as none
_SHORT_STEP = 0.2
_DAMPING_RISE = 3.0


Groups = Mapping[str, tuple[str, ...]]


class DataSet(NamedTuple):
    title: str
    readings: int
    chi2: float  # of the start model


@dataclass(frozen=True)
class Outcome:
    """What an iteration showed.

    Attributes
    ----------
    chi2, promised : by data set, the χ² reached, and the χ² that the linearised step promised.
    noise_share : by field, the share of its roughness that noise alone would cause.
    length, change : the share of the step that was taken, and by what share it changed the model's gradients.
    noise_response : how the unknowns would answer to noise.
    """

    chi2: dict[str, float]
    promised: dict[str, float]
    noise_share: dict[str, float]
    length: float
    change: float
    noise_response: Floats


class Schedule:
    def __init__(
        self, fields: Groups, data: Mapping[str, DataSet], target: float = 1.0, owners: Groups | None = None
    ) -> None:
        """`fields` names the data sets that see each field, and `owners` those whose α smooths it, if not all do."""
        self._owners = owners or fields
        self._fields, self._data, self._target = fields, data, target
        self._readings = {name: each.readings for name, each in data.items()}
        self._chi2 = {name: each.chi2 for name, each in data.items()}
        self._from_scratch = self._chi2
        self._earlier: dict[str, float] = {}
        self._near = False
        self._skipped: dict[str, float] = {}
        self._alpha: dict[str, float] = {}
        self._highest: dict[str, float] = {}
        self.held: dict[str, float] = {}
        """Fields whose automatic α is kept at a value, for now."""
        self._marquardt = dict.fromkeys(data, 0.0)
        self._excess = dict.fromkeys(fields, _MOST_EXCESS)
        self._forget()
        self._requests: dict[str, Request] = {}
        self._by_field: dict[str, FieldRequest] = {}
        self._approach = 1.0
        """The factor by which steps are smoother than a field's given α makes them. It falls as an automatic α does, so
        that the run comes to the same minimum as the one which chose that α."""
        self._stuck = self.iterations = 0
        self._last_factor, self._relaxation = dict.fromkeys(fields, 1.0), dict.fromkeys(fields, 1.0)

    def resume(self, earlier: "Schedule") -> None:
        """Go on from where a schedule for the same fields ended."""
        self._alpha, self._highest, self._excess = dict(earlier._alpha), dict(earlier._highest), dict(earlier._excess)

    def start_from(self, alpha: Mapping[str, float], excess: float, chi2: Mapping[str, float], *, near: bool) -> None:
        """For a model that an earlier run reached with these α by field. `chi2` is that of a start from scratch.

        Unless they are `near` the right ones, α has to come from above again, since any lower one would fit too.
        """
        self._earlier, self._from_scratch, self._near = dict(alpha), dict(chi2), near
        if near:
            self._excess = dict.fromkeys(self._fields, excess)

    def choose(self, requests: Mapping[str, Request], fields: Mapping[str, FieldRequest] | None = None) -> Choice:
        by_field = dict.fromkeys(self._fields, FieldRequest()) | dict(fields or {})
        if (requests, by_field) != (self._requests, self._by_field):  # what was learnt under others no longer holds
            self._requests, self._by_field = dict(requests), by_field
            self._forget()
        data = {name: request.weight for name, request in requests.items()}
        given = {name: request.alpha for name, request in requests.items()}
        smoothing, automatic = {}, set()
        for name, owners in self._owners.items():
            parts = [data[data_set] * alpha for data_set in owners if (alpha := given[data_set]) is not None]
            free = len(parts) < max(len(owners), 1)
            scale = self._scale(name, data)
            if name not in self._alpha:
                self._first_alpha(name, data)
                if (own := by_field[name].smoothing) and self._from_scratch is self._chi2:  # no warm start
                    self._approach = max(self._approach, self._alpha[name] * scale / own)
            if (own := by_field[name].smoothing) is not None:
                parts = [own]
            elif free and name in self.held:
                self._highest[name] = self.held[name]
                parts.append(self.held[name] * scale)
            elif free:
                automatic.add(name)
                parts.append(self._alpha[name] * scale)
            smoothing[name] = float(np.linalg.norm(parts))
            if name not in automatic:
                self._alpha[name] = smoothing[name] / scale  # where the search resumes if α is set free again
        return Choice(
            data=data,
            restraint={m: request.restraint or self._restraint[m] for m, request in requests.items()},
            smoothing=smoothing,
            automatic=frozenset(automatic),
            excess={n: by_field[n].excess or (self._excess[n] if n in automatic else 1.0) for n in smoothing},
            alpha={m: given[m] or self._equivalent_alpha(m, smoothing, data) for m in data},
            beta={m: request.beta or 0.0 for m, request in requests.items()},
            marquardt={
                m: max(self._marquardt[m], self._approach**2 - 1) if request.beta is None else 0.0
                for m, request in requests.items()
            },
        )

    def record(self, outcome: Outcome, choice: Choice, convergence: Convergence) -> str | None:
        """Take in an iteration and choose the next weights. Returns the reason to stop, if there is one."""
        before, self._chi2 = self._chi2, outcome.chi2
        outlook, settled = {}, [self._approach == 1]
        self._approach = max(1.0, _FASTEST_FALL * self._approach)
        self.iterations += 1
        leniency = max(1, self.iterations / _LONG_RUN) ** 2
        for data_set, now in outcome.chi2.items():
            gain, hoped = before[data_set] - now, before[data_set] - outcome.promised[data_set]
            # What this α will reach: the promise, unless recent progress makes that unlikely.
            outlook[data_set] = max(min(outcome.promised[data_set], now), now - max(gain, 0)) / self._target
            overshot = hoped > _SETTLED * now and gain < 0.5 * hoped and outcome.length < 1
            self._marquardt[data_set] = (
                max(_DAMPING_RISE * self._marquardt[data_set], 1.0) if overshot else self._marquardt[data_set] / 2
            )
            patience = 4 if now <= _FITTED[1] * self._target else leniency
            settled.append(abs(gain) < patience * _SETTLED * max(now, self._target))
        for name in choice.automatic:
            ratio = convergence.closer_fit * max(outlook[data_set] for data_set in self._fields[name])
            rivalled, lowest = name in convergence.rivalled, self._lowest(name, outlook, choice)
            factor = self._move_alpha(name, ratio, outcome.noise_share[name], lowest, rivalled=rivalled)
            past_corner = self._alpha[name] > 1.01 * self._l_curves[name].corner
            may_rise = (ratio > _FITTED[0] and past_corner) or self._is_idle(name, before)
            settled.append(factor > 0.8 and (factor < 1.2 or may_rise))
            released = self._by_field[name].excess is not None or choice.excess[name] < _RELEASED * leniency
            settled.append(not rivalled or released)
        for name, first in self._skipped.items():
            if name in choice.automatic and max(outlook[each] for each in self._fields[name]) <= _FITTED[1]:
                self._alpha[name] = first  # the earlier α was too low to go by
                settled.append(False)
        self._skipped = {}
        settled += [self._restrain(each, outlook, choice) for each in outlook if not self._requests[each].restraint]
        settled.append(outcome.change < convergence.model_change * leniency)
        fitted = max(self._chi2.values()) <= _CLOSE_ENOUGH * self._target
        # A step that had to be cut short changes little, which is no sign that nothing is left to gain.
        settled.append(fitted or outcome.length > _SHORT_STEP or leniency > 1)
        self._stuck = self._stuck + 1 if outcome.length == 0 else 0
        if self._stuck >= 2:
            return Message("no-descent", "No step improves the image any further: {fit}.", fit=self._summary(choice))
        if not all(settled):
            return None
        ending = "Converged" if fitted else "Stalled"
        return Message(ending.lower(), "{ending}: {fit}.", ending=ending, fit=self._summary(choice))

    def _first_alpha(self, name: str, data: dict[str, float]) -> None:
        chi2 = {each: max(self._from_scratch[each], self._target) for each in self._fields[name]}
        misfit = sum(data[each] ** 2 * value * self._readings[each] for each, value in chi2.items())
        self._alpha[name] = first = float(np.sqrt(misfit / _START_ROUGHNESS)) / self._scale(name, data)
        self._highest[name] = _HIGHEST_ALPHA * first
        if name in self._earlier and self._near:
            self._alpha[name] = min(self._earlier[name], self._highest[name])
        elif name in self._earlier:  # leave out the first falls that a run from scratch would make
            falls = np.floor(np.log(_ABOVE_EARLIER * self._earlier[name] / first) / np.log(_FASTEST_FALL))
            if falls > 0:
                self._alpha[name], self._skipped[name] = first * _FASTEST_FALL**falls, first

    def _forget(self) -> None:
        self._l_curves = {name: LCurve() for name in self._fields}
        self._restraint = dict.fromkeys(self._data, 1.0)

    def _move_alpha(self, name: str, ratio: float, share: float, lowest: float, *, rivalled: bool) -> float:
        """Given χ² over its target and the noise share. Returns the factor."""
        alpha, curve, factor = self._alpha[name], self._l_curves[name], _factor(ratio, share)
        if rivalled:
            factor = min(factor, max(_FASTEST_FALL, (share / _RIVALLED_SHARE) ** 0.5))
        if curve.add(alpha, {each: self._chi2[each] / self._target for each in self._fields[name]}, share):
            self._relaxation[name] = self._last_factor[name] = 1.0
        factor = min(max(factor, curve.corner / alpha, lowest / alpha), self._highest[name] / alpha)
        if (factor - 1) * (self._last_factor[name] - 1) < -0.01:  # it swings about its value
            self._relaxation[name] *= 0.6
        if factor != 1:
            self._last_factor[name] = factor
        factor **= self._relaxation[name]
        self._alpha[name] *= factor
        self._excess[name] = float(np.clip(0.7 * factor**2 * _RIVALLED_SHARE / (share + 1e-9), 1, _MOST_EXCESS))
        return factor

    def _restrain(self, data_set: str, outlook: dict[str, float], choice: Choice) -> bool:
        """True if the data set's restraint has settled."""
        shared = [self._fields[name] for name in choice.automatic if data_set in self._fields[name]]
        before, partners = self._restraint[data_set], [outlook[each] for data_sets in shared for each in data_sets]
        self._restraint[data_set] = next_restraint(before, outlook[data_set], partners)
        return 0.8 < self._restraint[data_set] / before < 1.25

    def _lowest(self, name: str, outlook: dict[str, float], choice: Choice) -> float:
        """Without this floor, data that no smooth model explains are made to fit by stripes."""
        chi2 = {data_set: max(outlook[data_set], 1.0) * self._target for data_set in self._fields[name]}
        return _LOWEST_ALPHA * choice.residual_rms(chi2, self._readings) / self._scale(name, choice.data)

    def _is_idle(self, name: str, before: dict[str, float]) -> bool:
        return all(abs(self._chi2[data_set] / before[data_set] - 1) < _SETTLED for data_set in self._fields[name])

    def _scale(self, name: str, data: dict[str, float]) -> float:
        """A field that one data set sees alone is smoothed alike at any weight of that data set."""
        data_sets = self._fields[name]
        return data[data_sets[0]] if len(data_sets) == 1 else 1.0

    def _equivalent_alpha(self, data_set: str, smoothing: dict[str, float], data: dict[str, float]) -> float:
        """The α that would give the smoothing of this data set's own field, or its half of the shared one."""
        name = min(
            (name for name in self._owners if data_set in self._owners[name]),
            key=lambda n: len(self._owners[n]),
        )
        return smoothing[name] / data[data_set] / len(self._owners[name]) ** 0.5

    def _summary(self, choice: Choice) -> str:
        parts = []
        for data_set, chi2 in self._chi2.items():
            value = f"{self._data[data_set].title} χ² {chi2:.3g}"
            if chi2 <= _CLOSE_ENOUGH * self._target:
                parts.append(f"{value} is fitted")
            elif any(data_set in self._fields[name] for name in choice.automatic):
                parts.append(f"{value} stays above the target")
            else:
                parts.append(f"{value} no longer changes with the given α")
        return "; ".join(parts)


def _factor(ratio: float, noise_share: float) -> float:
    """By what to multiply α, given χ² over its target."""
    if ratio > _FITTED[1]:
        for_fit = float(np.clip(ratio**-3, _FASTEST_FALL, _SLOWEST_FALL))
    else:
        for_fit = 1.0 if ratio >= _FITTED[0] else max(ratio / 0.95, 1e-3) ** -0.7
    return min(max(for_fit, (noise_share / _NOISE_SHARE) ** 0.5), _FASTEST_RISE)
