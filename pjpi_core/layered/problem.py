"""The unknowns and the terms of some curves over one set of layers."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.layered.curves import Curve, Model, Sounding
from pjpi_core.layered.settings import Layers
from pjpi_core.rock.granular import poisson_ratio
from pjpi_core.solver.marquardt import Trial

_WEAK = np.log(10)  # the standard deviation of a logarithm about its reference
# Dispersion hardly sees Vp, which left free would fit noise. So the fit holds it firmly, and the intervals loosely.
_USUAL_VP_OVER_VS, _FIRMLY, _LOOSELY = 2.5, 0.15, 0.7
_LEAST_VP_OVER_VS, _ITS_TOLERANCE = 2**0.5, 0.01  # for a Poisson's ratio of 0
_STEEPEST = 8.0  # of a log reading by a log unknown; more is a root that has jumped to another mode
_SHIFTS = (0.01, 100.0)
ANY_OFFSET, _NO_OFFSET = 0.2, 1e-6  # standard deviations of the logarithm of a segment's factor
_LOOSEST_SOIL = 1600.0  # kg/m³


class Problem:
    """Each unknown is a logarithm, scaled to run from 0 to 1 between its bounds.

    `saturated` lists the layers, from 1, that share a porosity; None leaves out all physical coupling. `offsets` has
    the standard deviation of each segment's offset in the sounding; None lets each have any.
    """

    def __init__(
        self,
        curves: Sequence[Curve],
        layers: Layers,
        reference: Model,
        saturated: Sequence[int] | None = None,
        slack: float = 1.0,
        offsets: Floats | None = None,
    ) -> None:
        self.curves, self.layers, self.saturated, self._slack = curves, layers, saturated, slack
        self.count, self.wet = len(reference["thickness"]) + 1, np.array(saturated or [], dtype=int) - 1
        self.rock, self._density = layers.rock(saturated or []), layers.start("density")
        self._poisson = layers.start("poisson_ratio") if saturated is not None else None
        self.seen = {name for curve in curves for name in curve.sees}
        self._archie = "resistivity" in self.seen and layers.start("water_resistivity") is not None
        names = [name for name in ("thickness", "vs", "vp", "resistivity") if name in self.seen]
        self.reference: Model = {name: reference[name] for name in names}
        if saturated and ("vp" in self.seen or self._archie):
            given = layers.start("porosity")
            self.reference["porosity"] = np.full(len(saturated), 0.35) if given is None else given
            if "vp" in self.seen:
                self.reference["vs"] = reference["vs"]
        for curve in curves:
            if isinstance(curve, Sounding) and curve.segments > 1 and layers.shift_segments:
                self.reference["shift"] = np.ones(curve.segments)
        self._ratio_spread, self.offsets = _FIRMLY, offsets
        self._lay_out()

    def _lay_out(self) -> None:
        limits, free, self._places, first = [], [], {}, 0
        for name, values in self.reference.items():
            self._places[name], first = slice(first, first + len(values)), first + len(values)
            numbers = self.wet + 1 if name == "porosity" else np.arange(1, len(values) + 1)
            size = len(values)
            limits.append(np.tile(_SHIFTS, (size, 1)) if name == "shift" else self.layers.limits(name, size))
            free.append(~np.isin(numbers, self.layers.held.get(name, [])))
        self._free, self._logs = np.concatenate(free), np.log(np.concatenate(list(self.reference.values())))
        self.names = np.repeat(list(self.reference), [len(each) for each in self.reference.values()])[self._free]
        self._lower, upper = np.log(np.vstack(limits))[self._free].T
        self.spans = upper - self._lower
        self._rest = (self._logs[self._free] - self._lower) / self.spans

    @property
    def _pull(self) -> Floats:
        spreads = np.where(self.names == "shift", ANY_OFFSET, _WEAK)
        if self.offsets is not None:
            spreads[self.names == "shift"] = np.maximum(self.offsets, _NO_OFFSET)
        return self.spans / spreads

    @property
    def unknowns(self) -> int:
        """How many the layers have."""
        return int(np.count_nonzero(self.names != "shift"))

    def loosened(self) -> "Problem":
        """For intervals, which must allow for any Vp over Vs that the ground may have, and for any offsets."""
        twin = copy(self)
        twin._ratio_spread, twin.offsets = _LOOSELY, None
        return twin

    def vector(self, model: Model) -> Floats:
        logs = np.log(np.concatenate([model.get(name, values) for name, values in self.reference.items()]))
        return np.clip((logs[self._free] - self._lower) / self.spans, 1e-3, 1 - 1e-3)

    def model(self, x: Floats) -> Model:
        logs = self._logs.copy()
        logs[self._free] = self._lower + x * self.spans
        values = np.exp(logs)
        model = {name: values[place] for name, place in self._places.items()}
        if "density" in self.seen:
            by_gardner = np.maximum(310 * model["vp"] ** 0.25, _LOOSEST_SOIL)
            model["density"] = by_gardner if self._density is None else self._density.copy()
            if "porosity" in model:
                model["density"][self.wet] = self.rock.density(model["porosity"])
        return model

    def evaluate(self, x: Floats) -> Trial:
        """The curves' residuals, a weak pull to the reference to settle what they leave open, and the couplings."""
        model = self.model(x)
        predicted, coupled = [curve.predict(model) for curve in self.curves], self._couplings(model)
        misfits = [curve.residual(each) for curve, each in zip(self.curves, predicted, strict=True)]

        def differentiate() -> Floats:
            rows = [self._slopes(curve, x, model, each) for curve, each in zip(self.curves, predicted, strict=True)]
            return np.vstack([*rows, np.diag(self._pull), self.differences(self._couplings, x, coupled)])

        return Trial(x, np.concatenate([*misfits, self._pull * (x - self._rest), coupled]), differentiate)

    def _slopes(self, curve: Curve, x: Floats, model: Model, predicted: Floats) -> Floats:
        if (exact := curve.slopes(model, predicted)) is None:
            here, most = curve.residual(predicted), _STEEPEST * curve.values / curve.errors
            return self.differences(partial(_residual, curve), x, here, curve.difference, curve.sees, most)
        slopes = np.zeros((len(curve), len(self._logs)))
        for name, values in exact.items():
            slopes[:, self._places[name]] = values
        return slopes[:, self._free] * self.spans

    def differences(
        self,
        function: Callable[[Model], Floats],
        x: Floats,
        here: Floats,
        step: float = 1e-6,
        of: Sequence[str] = (),
        most: Floats | float = np.inf,
    ) -> Floats:
        """The derivatives of a function whose value is `here`.

        Where there is no value ahead, or a slope by the logarithm above `most`, they are taken backwards, or are 0.
        """
        jacobian = np.zeros((len(here), len(x)))
        for column in np.flatnonzero(np.isin(self.names, of or self.names)) if len(here) else ():
            wanted, span = np.isfinite(here), self.spans[column]
            for change in (step / span, -step / span):
                moved = x.copy()
                moved[column] += change
                slope = (function(self.model(moved)) - here) / change
                found = wanted & (np.abs(slope) < most * span)
                jacobian[found, column], wanted = slope[found], wanted & ~found
                if not wanted.any():
                    break
        return jacobian

    def _couplings(self, model: Model) -> Floats:
        rows = [np.empty(0)]
        if "vs" in model:
            ratio = np.log(model["vp"] / model["vs"])
            rows.append(np.minimum(ratio - np.log(_LEAST_VP_OVER_VS), 0) / _ITS_TOLERANCE)
            if self._poisson is not None:
                rows.append((poisson_ratio(model["vp"], model["vs"]) - self._poisson) / self.layers.poisson_std)
            elif not {"dispersion", "refraction"} <= {curve.kind for curve in self.curves}:
                rows.append(np.delete(ratio - np.log(_USUAL_VP_OVER_VS), self.wet) / self._ratio_spread)
        if "porosity" in model:
            # Each of the two porosities has half the variance of their difference.
            rows += [each / (self._slack * self.layers.porosity_std / 2**0.5) for each in self.departures(model)]
        return np.concatenate(rows)

    def departures(self, model: Model) -> list[Floats]:
        """Of the seismic and the electric porosity from the shared one; the first is linearised, so always defined."""
        porosity, found = model["porosity"], []
        if "vp" in model:
            vs = model["vs"][self.wet]
            expected = self.rock.vp(porosity, vs)
            slope = np.log(self.rock.vp(porosity + 1e-4, vs) / expected) / 1e-4
            found.append(np.log(model["vp"][self.wet] / expected) / np.minimum(slope, -0.2))
        if self._archie:
            found.append(self.rock.electric_porosity(model["resistivity"][self.wet]) - porosity)
        return found


def _residual(curve: Curve, model: Model) -> Floats:
    return curve.residual(curve.predict(model))


@dataclass(frozen=True, eq=False)
class Fit:
    problem: Problem
    point: Trial

    @property
    def model(self) -> Model:
        return self.problem.model(self.point.x)

    @property
    def objective(self) -> float:
        return self.point.objective

    @cached_property
    def chi2(self) -> dict[str, float]:
        found, rest = {}, self.point.residual
        for curve in self.problem.curves:
            own, rest = rest[: len(curve)], rest[len(curve) :]
            found[curve.kind] = float(own @ own) / len(curve)
        return found

    @property
    def scale(self) -> float:
        """Of the variances: errors that the fit shows to be too small are raised."""
        return max(self.mean_chi2, 1.0)

    @property
    def mean_chi2(self) -> float:
        return float(np.mean(self.point.residual[: sum(map(len, self.problem.curves))] ** 2))
