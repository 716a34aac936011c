"""The three kinds of curve. Each knows what it sees of the layers, its response, and a first reading of itself."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.errors import InputError
from pjpi_core.forward.layers import SymmetricArrays, first_arrival, rayleigh_velocity
from pjpi_core.messages import Message, key
from pjpi_core.results.layers import CURVE_LAYOUTS

Model = dict[str, Floats]
"""By name, one value per layer in SI units; `thickness` has none for the half-space, and `shift` one per segment."""
ASSUMED_ERROR = 0.03
FEWEST_READINGS = 3
_MOST_SEGMENTS = 30
_AS_TYPED = 1e-3  # four digits name a point


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve:
    """`values` in SI units at each `abscissa`. The fraction `error` replaces `file_errors`, which may have NaN.

    The arrays hold the curve as it was read. Only `used`, which lacks the points in `remove_points`, is inverted.
    """

    kind: ClassVar[str]
    sees: ClassVar[tuple[str, ...]]  # the first is the property that it is measured for
    difference: ClassVar[float] = 1e-6  # the relative step of a derivative

    abscissa: Floats
    values: Floats
    file_errors: Floats
    error: float | None = None
    remove_points: tuple[tuple[float, ...], ...] = ()
    format: str = "table"
    dropped: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def _points(self) -> Floats:
        """A row for each reading: its abscissa, any mode or MN/2, and its value, which tells repeats apart."""
        branch = [getattr(self, name) for name in CURVE_LAYOUTS[self.kind].branch]
        return np.column_stack([self.abscissa, *branch, self.values])

    def _at(self, point: Sequence[float]) -> Mask:
        """The nearest readings whose row begins with these numbers."""
        if len(point) > self._points.shape[1]:
            return np.zeros(len(self), dtype=bool)
        begins = self._points[:, : len(point)]
        off = (np.abs(begins - point) / np.maximum(begins, 1e-9)).max(axis=1)
        return off <= min(off.min(), _AS_TYPED)

    @cached_property
    def kept(self) -> Mask:
        return ~np.any([np.zeros(len(self), dtype=bool), *map(self._at, self.remove_points)], axis=0)

    @cached_property
    def used(self) -> Self:
        if self.kept.all():
            return self
        names = ("abscissa", "values", "file_errors", *CURVE_LAYOUTS[self.kind].branch)
        return replace(self, remove_points=(), **{name: getattr(self, name)[self.kept] for name in names})

    def point(self, row: int) -> tuple[float, ...]:
        """How `remove_points` names that reading."""
        whole = tuple(self._points[row].tolist())
        return whole if self._at(whole[:-1]).sum() > 1 else whole[:-1]

    def place(self, row: int) -> str:
        """Where that reading lies, in words."""
        return f"{self.abscissa[row]:.4g} m"

    def keeping(self, kept: Mask) -> Self:
        """The curve with just the other readings removed."""
        return self.with_removed(dict.fromkeys(map(self.point, np.flatnonzero(~kept).tolist())))

    def with_removed(self, points: Iterable[float | Sequence[float]]) -> Self:
        """The curve with these as `remove_points`, if it has them all and enough others."""
        setting = key(f"{self.kind}.remove_points")
        curve = replace(self, remove_points=tuple(tuple(np.array(each, float, ndmin=1).tolist()) for each in points))
        for point in (point for point in curve.remove_points if not self._at(point).any()):
            nearest = self.point(int(np.abs(self.abscissa - point[0]).argmin()))
            template = "{setting} names {point}, but the curve has no such point. The nearest is {nearest}."
            raise InputError(
                Message("no-such-point", template, setting=setting, point=as_typed(point), nearest=as_typed(nearest))
            )
        if len(np.unique(self.abscissa[curve.kept])) < FEWEST_READINGS:
            template = "{setting} leaves fewer than three different readings. Keep more, or remove the whole curve."
            raise InputError(Message("too-few-points", template, setting=setting))
        return curve

    @cached_property
    def errors(self) -> Floats:
        """In the unit of the values."""
        if self.error:
            return self.error * self.values
        return np.where(np.isnan(self.file_errors), self._usual_error * self.values, self.file_errors)

    @property
    def _usual_error(self) -> float:
        shares = (self.file_errors / self.values)[np.isfinite(self.file_errors) & self.kept]
        return float(np.median(shares)) if len(shares) else ASSUMED_ERROR

    @property
    def remarks(self) -> list[str]:
        """How it was read, and what was assumed."""
        remarks = list(self.notes)
        if len(removed := np.flatnonzero(~self.kept)):
            remarks.append(f"Removed: the {points_at(self, removed)}.")
        if not self.error and (lacking := np.isnan(self.used.file_errors).sum()):
            template = "{count} readings have no error, and get {percent:.2g} %. To change that, set {error}."
            values = {"count": int(lacking), "percent": 100 * self._usual_error, "error": key(f"{self.kind}.error")}
            remarks.append(Message("assumed-error", template, **values))
        return remarks

    def predict(self, model: Model) -> Floats:
        raise NotImplementedError

    def guided(self, model: Model) -> Floats:
        """The response, with NaN where there is no wave."""
        return self.predict(model)

    def slopes(self, model: Model, predicted: Floats) -> dict[str, Floats] | None:
        """By quantity, the derivatives of the residuals by its logarithms; None to take differences."""
        return None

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
    difference = 4e-3  # roots are good to 1e-6

    mode: Ints

    def place(self, row: int) -> str:
        return f"{self.abscissa[row]:.4g} Hz" + f" of mode {self.mode[row]}" * bool(self.mode.any())

    @property
    def lacks_fundamental(self) -> Message | None:
        template = (
            "No point is on the fundamental mode, which is mode 0, and higher modes alone fit many grounds. If the "
            "file calls the fundamental mode 1, set {first} to 1."
        )
        return Message("no-fundamental", template, first=key("dispersion.first_mode")) if self.mode.min() else None

    @property
    def remarks(self) -> list[str]:
        return [*super().remarks, *filter(None, [self.used.lacks_fundamental])]

    def guided(self, model: Model) -> Floats:
        return rayleigh_velocity(self.abscissa, self.mode, *(model[name] for name in _ELASTIC))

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

    mn2: Floats

    def place(self, row: int) -> str:
        overlap = np.count_nonzero(self.abscissa == self.abscissa[row]) > 1
        return f"AB/2 = {self.abscissa[row]:.4g} m" + f" with MN/2 = {self.mn2[row]:.4g} m" * bool(overlap)

    @cached_property
    def segment(self) -> Ints:
        """The readings with one MN are a segment. They count from the shortest."""
        return np.unique(self.mn2, return_inverse=True)[1]

    @cached_property
    def segments(self) -> int:
        """How many there are; 1 if MN changes with most spacings, as in a Wenner array, so that no step could show."""
        count, spacings = self.segment.max() + 1, len(np.unique(self._points[:, :2], axis=0))
        return int(count) if count <= min(spacings / 2, _MOST_SEGMENTS) else 1

    @cached_property
    def _arrays(self) -> SymmetricArrays:
        return SymmetricArrays(self.abscissa, self.mn2)

    def predict(self, model: Model) -> Floats:
        rhoa = self._arrays(model["thickness"], model["resistivity"])
        return rhoa * model["shift"][self.segment] if "shift" in model else rhoa

    def slopes(self, model: Model, predicted: Floats) -> dict[str, Floats]:
        shift, weight = model.get("shift", np.ones(self.segment.max() + 1)), -(self.values / self.errors)[:, None]
        scale = weight * (shift[self.segment] / predicted)[:, None]
        by_thickness, by_resistivity = self._arrays.slopes(model["thickness"], model["resistivity"])
        found = {"thickness": scale * by_thickness, "resistivity": scale * by_resistivity}
        return found | {"shift": weight * np.eye(len(shift))[self.segment]} if "shift" in model else found

    def residual(self, predicted: Floats) -> Floats:
        return np.log(self.values / predicted) * self.values / self.errors

    def depths(self) -> tuple[float, float]:
        return self.abscissa.min() / 2, self.abscissa.max() / 4

    def apparent(self, depths: Floats) -> Floats:
        return _along(2 * depths, self.abscissa, self.values)


CURVES: dict[str, type[Curve]] = {kind.kind: kind for kind in (Dispersion, Refraction, Sounding)}
_ELASTIC = ("thickness", "vs", "vp", "density")


def points_at(curve: Curve, rows: Ints) -> str:
    """Such as "points at 5 Hz and 8 Hz"."""
    *first, last = [*map(curve.place, rows[:6]), *[f"{len(rows) - 6} more"] * (len(rows) > 6)]
    return f"points at {', '.join(first)} and {last}" if first else f"point at {last}"


def as_typed(point: Sequence[float]) -> str:
    return f"[{', '.join(f'{number:.6g}' for number in point)}]"


def _along(places: Floats, abscissa: Floats, values: Floats) -> Floats:
    order = np.argsort(abscissa)
    return np.exp(np.interp(np.log(places), np.log(abscissa[order]), np.log(values[order])))
