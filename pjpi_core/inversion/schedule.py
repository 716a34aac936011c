"""Automatic weights, and when to stop.

Each field's α starts high and cools until the data that see the field are fitted. It cools no
further than the point where noise alone would cause a set share of the field's roughness: beyond
it, less smoothing buys speckle and not structure.
"""

from dataclasses import dataclass

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.inversion.tuning import SUFFIX, Tuning
from pjpi_core.settings import Weights

TITLE = {"ert": "ERT", "traveltime": "traveltime"}

_START_ROUGHNESS = 10.0  # α starts where a model this rough would cost as much as the start misfit
_FASTEST_COOLING, _SLOWEST_COOLING, _FASTEST_HEATING = 0.4, 0.7, 2.0
_HOTTEST = 4.0  # times its start value
_FITTED = (0.85, 1.02)  # the band of χ², over its target, that counts as fitted
_NOISE_SHARE = 0.3
_COLDEST = 2.0  # times the noise; any less lets neighbouring cells differ by half the field's range
_SETTLED = 0.01  # a relative change of χ² below this is no change
_LONG_RUN = 12  # iterations, after which ever larger changes count as none
_STILL = {True: 0.07, False: 0.15}  # the change of the gradients that counts as none, with sharp edges or without
_CAUTION = 3.0


@dataclass(frozen=True)
class Outcome:
    """What an iteration showed.

    Attributes
    ----------
    chi2, promised : by method, the χ² reached, and the χ² that the linearised step promised.
    noise_share : by field, the share of its roughness that noise alone would cause.
    length, change : the share of the step that was taken, and by what share it changed the model's gradients.
    speckle : how the unknowns would answer to noise.
    """

    chi2: dict[str, float]
    promised: dict[str, float]
    noise_share: dict[str, float]
    length: float
    change: float
    speckle: Floats


class Schedule:
    def __init__(
        self,
        fields: dict[str, tuple[str, ...]],
        readings: dict[str, int],
        chi2: dict[str, float],
        target: float,
    ) -> None:
        """`fields` names the methods that see each field."""
        self._fields, self._readings, self._chi2, self._target = fields, readings, chi2, target
        self._alpha: dict[str, float] = {}
        self._hottest: dict[str, float] = {}
        self.focusing = False
        """Whether some weights follow the model, so that it has to settle as well as the fit."""
        self.held: dict[str, float] = {}
        """Fields whose automatic α is kept at a value, for now."""
        self._caution = dict.fromkeys(chi2, 0.0)
        self._stuck = self._count = 0
        self._last_factor, self._vigour = dict.fromkeys(fields, 1.0), dict.fromkeys(fields, 1.0)

    def resume(self, earlier: "Schedule") -> None:
        """Go on from where a schedule for the same fields ended."""
        self._alpha, self._hottest = dict(earlier._alpha), dict(earlier._hottest)

    def tuning(self, weights: Weights) -> Tuning:
        data = {m: weights.tt_weight if m == "traveltime" and len(self._chi2) > 1 else 1.0 for m in self._chi2}
        given = {method: getattr(weights, f"alpha_{SUFFIX[method]}") for method in data}
        smoothing, automatic = {}, set()
        for name, methods in self._fields.items():
            parts = [data[method] * given[method] for method in methods if given[method] is not None]
            scale = self._scale(name, data)
            if name not in self._alpha:
                misfit = sum(data[m] ** 2 * max(self._chi2[m], self._target) * self._readings[m] for m in methods)
                self._alpha[name] = float(np.sqrt(misfit / _START_ROUGHNESS)) / scale
                self._hottest[name] = _HOTTEST * self._alpha[name]
            if len(parts) < len(methods) and name in self.held:
                self._hottest[name] = self.held[name]
                parts.append(self.held[name] * scale)
            elif len(parts) < len(methods):
                automatic.add(name)
                parts.append(self._alpha[name] * scale)
            smoothing[name] = float(np.linalg.norm(parts))
            if name not in automatic:
                self._alpha[name] = smoothing[name] / scale  # where cooling resumes if α is set free again
        beta = {method: getattr(weights, f"beta_{SUFFIX[method]}") for method in data}
        caution = {method: self._caution[method] if beta[method] is None else 0.0 for method in data}
        return Tuning(
            data=data,
            smoothing=smoothing,
            automatic=frozenset(automatic),
            alpha={m: given[m] or self._equivalent_alpha(m, smoothing, data) for m in data},
            beta={method: value or 0.0 for method, value in beta.items()},
            caution=caution,
            delta=weights.delta,
            vertical=weights.vertical_smoothing,
            sharp=weights.regularisation == "sharp",
        )

    def record(self, outcome: Outcome, tuning: Tuning) -> str | None:
        """Take in an iteration and choose the next weights. Returns the reason to stop, if there is one."""
        before, self._chi2 = self._chi2, outcome.chi2
        outlook, settled = {}, []
        self._count += 1
        for method, now in outcome.chi2.items():
            gain, hoped = before[method] - now, before[method] - outcome.promised[method]
            # What this α will reach: the promise, unless recent progress makes that unlikely.
            outlook[method] = max(min(outcome.promised[method], now), now - max(gain, 0)) / self._target
            overshot = hoped > _SETTLED * now and gain < 0.5 * hoped and outcome.length < 1
            self._caution[method] = (
                max(_CAUTION * self._caution[method], 1.0) if overshot else self._caution[method] / 2
            )
            patience = 4 if now <= _FITTED[1] * self._target else max(1, self._count / _LONG_RUN) ** 2
            settled.append(abs(gain) < patience * _SETTLED * max(now, self._target))
        for name in tuning.automatic:
            ratio = max(outlook[method] for method in self._fields[name])
            if tuning.sharp:  # an edge stays blurred at an α that only just fits
                ratio *= _FITTED[1]
            factor = _factor(ratio, outcome.noise_share[name])
            factor = max(factor, self._coldest(name, outlook, tuning) / self._alpha[name])
            factor = min(factor, self._hottest[name] / self._alpha[name])
            if (factor - 1) * (self._last_factor[name] - 1) < -0.01:  # it swings about its value
                self._vigour[name] *= 0.6
            if factor != 1:
                self._last_factor[name] = factor
            factor **= self._vigour[name]
            self._alpha[name] *= factor
            settled.append(factor > 0.8 and (factor < 1.2 or ratio > _FITTED[0] or self._is_idle(name, before)))
        if tuning.sharp or self.focusing:  # edges go on sharpening after the fit has settled
            settled.append(outcome.change < _STILL[tuning.sharp] * max(1, self._count / _LONG_RUN) ** 2)
        self._stuck = self._stuck + 1 if outcome.length == 0 else 0
        if self._stuck >= 2:
            return f"No step lowers the objective any further: {self._summary(tuning)}."
        return f"Converged: {self._summary(tuning)}." if all(settled) else None

    def _coldest(self, name: str, outlook: dict[str, float], tuning: Tuning) -> float:
        """Without this floor, a wrong rock law is made to fit by stripes of wet and dry cells."""
        methods = self._fields[name]
        variances = [tuning.data[method] ** 2 * max(outlook[method], 1.0) * self._target for method in methods]
        noise = np.sqrt(np.average(variances, weights=[self._readings[method] for method in methods]))
        return _COLDEST * float(noise) / self._scale(name, tuning.data)

    def _is_idle(self, name: str, before: dict[str, float]) -> bool:
        return all(abs(self._chi2[method] / before[method] - 1) < _SETTLED for method in self._fields[name])

    def _scale(self, name: str, data: dict[str, float]) -> float:
        """A field that one method sees alone is smoothed alike at any TT-weight."""
        methods = self._fields[name]
        return data[methods[0]] if len(methods) == 1 else 1.0

    def _equivalent_alpha(self, method: str, smoothing: dict[str, float], data: dict[str, float]) -> float:
        """The α that would give the smoothing of this method's own field, or its half of the shared one."""
        name = min(
            (name for name in self._fields if method in self._fields[name]),
            key=lambda n: len(self._fields[n]),
        )
        return smoothing[name] / data[method] / len(self._fields[name]) ** 0.5

    def _summary(self, tuning: Tuning) -> str:
        parts = []
        for method, chi2 in self._chi2.items():
            value = f"{TITLE[method]} χ² {chi2:.3g}"
            if chi2 <= 1.15 * self._target:
                parts.append(f"{value} is fitted")
            elif any(method in self._fields[name] for name in tuning.automatic):
                parts.append(f"{value} stays above the target, as less smoothing would mostly fit noise")
            else:
                parts.append(f"{value} no longer changes with the given α")
        return "; ".join(parts)


def _factor(ratio: float, noise_share: float) -> float:
    """By what to multiply α, given χ² over its target."""
    if ratio > _FITTED[1]:
        for_fit = float(np.clip(ratio**-3, _FASTEST_COOLING, _SLOWEST_COOLING))
    else:
        for_fit = 1.0 if ratio >= _FITTED[0] else max(ratio / 0.95, 1e-3) ** -0.7
    return min(max(for_fit, (noise_share / _NOISE_SHARE) ** 0.5), _FASTEST_HEATING)
