"""The three kinds of curve. Each knows what it sees of the layers, its response, and a first reading of itself."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.forward.layers import apparent_resistivity, first_arrival, rayleigh_velocity

Model = dict[str, Floats]
"""By name, one value per layer in SI units; `thickness` has none for the half-space, and `shift` one per segment."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve:
    """`values` with their `errors`, both in SI units, at each `abscissa`."""

    kind: ClassVar[str]
    sees: ClassVar[tuple[str, ...]]  # the first is the property that it is measured for
    axes: ClassVar[dict[str, str]]  # the names of the abscissa and of the values, with their units
    difference: ClassVar[float] = 1e-6  # the relative step of a derivative

    abscissa: Floats
    values: Floats
    errors: Floats
    format: str = "table"
    dropped: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values)

    def predict(self, model: Model) -> Floats:
        raise NotImplementedError

    def residual(self, predicted: Floats) -> Floats:
        return (self.values - predicted) / self.errors

    def depths(self) -> tuple[float, float]:
        """Roughly the shallowest and the deepest boundary that it can show."""
        raise NotImplementedError

    def apparent(self, depths: Floats) -> Floats:
        """A rough value of its property at each depth."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False, kw_only=True)
class Dispersion(Curve):
    kind, sees = "dispersion", ("vs", "vp", "thickness", "density", "porosity")
    axes: ClassVar[dict[str, str]] = {"frequency": "Hz", "velocity": "m/s"}
    difference = 4e-3  # roots are good to 1e-6

    mode: Ints

    def guided(self, model: Model) -> Floats:
        return rayleigh_velocity(self.abscissa, self.mode, *(model[key] for key in _ELASTIC))

    def predict(self, model: Model) -> Floats:
        """Below its cut-off, a higher mode stays at the velocity that it has there, so that a fit can bring it back."""
        velocity = self.guided(model)
        return np.where(np.isnan(velocity) & (self.mode > 0), model["vs"][-1], velocity)

    def depths(self) -> tuple[float, float]:
        wavelengths = self.values / self.abscissa
        return wavelengths.min() / 2.5, wavelengths.max() / 2.5

    def apparent(self, depths: Floats) -> Floats:
        lowest = self.mode == self.mode.min()
        return 1.1 * _along(2.5 * depths, (self.values / self.abscissa)[lowest], self.values[lowest])


@dataclass(frozen=True, eq=False, kw_only=True)
class Refraction(Curve):
    kind, sees = "refraction", ("vp", "thickness")
    axes: ClassVar[dict[str, str]] = {"offset": "m", "time": "s"}

    def predict(self, model: Model) -> Floats:
        return first_arrival(self.abscissa, model["thickness"], model["vp"])

    def depths(self) -> tuple[float, float]:
        return self.abscissa.min() / 2, self.abscissa.max() / 4

    def apparent(self, depths: Floats) -> Floats:
        """From the slope of the times between an offset and half of it."""
        far = np.clip(5 * depths, self.abscissa.min(), self.abscissa.max())
        order = np.argsort(self.abscissa)
        offsets, times = np.append(0, self.abscissa[order]), np.append(0, self.values[order])
        late, early = np.interp(far, offsets, times), np.interp(far / 2, offsets, times)
        return far / 2 / np.maximum(late - early, late / 8)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sounding(Curve):
    kind, sees = "sounding", ("resistivity", "thickness", "shift")
    axes: ClassVar[dict[str, str]] = {"ab2": "m", "rhoa": "ohm m"}

    mn2: Floats

    @cached_property
    def segment(self) -> Ints:
        """The readings with one MN are a segment. They count from the shortest."""
        return np.unique(self.mn2, return_inverse=True)[1]

    @cached_property
    def jump(self) -> float:
        """The root mean square of the logarithmic steps where segments overlap, less what the errors explain."""
        order = np.lexsort((self.mn2, self.abscissa))
        overlap = (np.diff(self.abscissa[order]) == 0) & (np.diff(self.mn2[order]) > 0)
        if not overlap.any() or self.segment.max() >= len(self) / 2:
            return 0.0
        noise = (self.errors / self.values)[order] ** 2
        excess = np.diff(np.log(self.values[order])) ** 2 - noise[1:] - noise[:-1]
        return float(np.sqrt(max(excess[overlap].mean(), 0)))

    def predict(self, model: Model) -> Floats:
        rhoa = apparent_resistivity(self.abscissa, self.mn2, model["thickness"], model["resistivity"])
        return rhoa * model["shift"][self.segment] if "shift" in model else rhoa

    def residual(self, predicted: Floats) -> Floats:
        return np.log(self.values / predicted) * self.values / self.errors

    def depths(self) -> tuple[float, float]:
        return self.abscissa.min() / 2, self.abscissa.max() / 4

    def apparent(self, depths: Floats) -> Floats:
        return _along(2 * depths, self.abscissa, self.values)


CURVES: dict[str, type[Curve]] = {kind.kind: kind for kind in (Dispersion, Refraction, Sounding)}
_ELASTIC = ("thickness", "vs", "vp", "density")


def _along(places: Floats, abscissa: Floats, values: Floats) -> Floats:
    order = np.argsort(abscissa)
    return np.exp(np.interp(np.log(places), np.log(abscissa[order]), np.log(values[order])))
