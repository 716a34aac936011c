"""The sections of a layered case, and the checks of their values against each other."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import param

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError, suggestion
from pjpi_core.rock.granular import Granular
from pjpi_core.settings.parameters import Numbers, is_number, positive
from pjpi_core.settings.section import Section

MOST_LAYERS, MOST_READINGS = 12, 5000
LIMITS = {
    "thickness": (0.01, 1e4),
    "vs": (20.0, 6000.0),
    "vp": (40.0, 12_000.0),
    "resistivity": (0.01, 1e7),
    "porosity": (0.01, 0.75),
}
PER_LAYER = ("thickness", "vs", "vp", "resistivity", "density", "poisson_ratio")
CONSTANTS = tuple(each.name for each in fields(Granular))
_PLAUSIBLE = {
    "water_resistivity": (0.005, 1e5),
    "cementation_exponent": (1, 4),
    "tortuosity": (0.2, 5),
    "grain_density": (1400, 6000),
    "fluid_density": (600, 1350),
    "fluid_modulus": (1e8, 1e10),
    "skeleton_poisson_ratio": (0, 0.45),
    "density": (300, 6000),
    "poisson_ratio": (0, 0.5),
}


class Values(param.Parameter):
    """A number, a list of numbers, or None."""

    def _validate(self, val: Any) -> None:
        for each in val if isinstance(val, list | tuple) else [] if val is None else [val]:
            if isinstance(each, bool) or not isinstance(each, int | float) or not 0 <= each < np.inf:
                raise ValueError("must be a number, or a list of numbers, of 0 or more")


class CurvePoints(param.List):
    """Points of a curve, each a number or a short list of them."""

    def _validate(self, val: Any) -> None:
        points = [each if isinstance(each, list | tuple) else [each] for each in val] if isinstance(val, list) else [[]]
        if len(points) > MOST_READINGS or not all(each and all(map(is_number, each)) for each in points):
            raise ValueError(
                f"must list up to {MOST_READINGS:,} points, each as [frequency, mode], [offset] or [AB/2, MN/2]"
            )


class Source(Section):
    """Where a curve comes from."""

    error = positive(None, "Error", "As a fraction of each value, in place of the file's errors.", most=1)
    remove_points = CurvePoints([], label="Removed points", doc="By frequency and mode, offset, or AB/2 and MN/2.")
    column = param.ClassSelector(default=None, class_=(str, int), doc="Of one sounding among several.")
    first_mode = param.Selector(
        default=None, objects=[None, 0, 1], doc="The number of the fundamental mode in the file."
    )
    decimal = param.Selector(default=None, objects=[None, ".", ","])
    position = param.Number(None, allow_None=True, doc="The x at which the curve is taken from a 2D survey.")
    width = positive(None, "Width (m)", "Of the window about that position.")


class Layers(Section):
    count = param.Integer(None, bounds=(1, MOST_LAYERS), allow_None=True, doc="With the half-space.")
    thickness, vs, vp, resistivity = (Values(None) for _ in range(4))
    density = Values(None, label="Densities (kg/m³)", doc="Of each layer. Automatic: from Vp, by Gardner's rule.")
    porosity = Values(None, label="Start porosities", doc="Of each saturated layer.")
    poisson_ratio = Values(None, label="Poisson's ratios", doc="Expected in each layer.")
    poisson_std = positive(0.03, "Tolerance of Poisson's ratio", "Of the expected Poisson's ratios.")
    held = param.Dict({}, doc="By quantity, the layers that keep their start value.")
    bounds = param.Dict({}, doc="By quantity, [lower, upper] for all layers, or for each.")
    saturated = Numbers([], doc="The layers in which one porosity holds.")
    find_saturated = param.Boolean(True, label="Find them from Vp", doc="Applies if no saturated layer is named.")
    water_resistivity = Values(None, label="Water resistivity (Ω m)")
    cementation_exponent = Values(1.5, label="Cementation exponent m")
    tortuosity = Values(1.0, label="Tortuosity factor a")
    grain_density = Values(2650.0, label="Grain density (kg/m³)")
    fluid_density = Values(1000.0, label="Fluid density (kg/m³)")
    fluid_modulus = Values(2.18e9, label="Fluid bulk modulus (Pa)")
    skeleton_poisson_ratio = Values(0.227, label="Poisson's ratio of the skeleton")
    porosity_std = positive(0.032, "Porosity tolerance", "Between the seismic and the electric porosity.")
    shift_segments = param.Boolean(True, doc="Whether overlapping segments of a sounding may shift.")
    starts = param.Integer(None, bounds=(1, 500), allow_None=True, label="Start models tried")

    def start(self, name: str) -> Floats | None:
        values = getattr(self, name)
        return None if values is None or np.size(values) == 0 else np.array(values, dtype=float, ndmin=1)

    def stated_count(self) -> int | None:
        counts = {"count": self.count} if self.count else {}
        for name in PER_LAYER:
            if (values := self.start(name)) is not None:
                counts[name] = len(values) + (name == "thickness")
        if len(set(counts.values())) > 1 or max(counts.values(), default=1) > MOST_LAYERS:
            told = ", ".join(f"{count} by {name}" for name, count in counts.items())
            raise InputError(
                f"[layers] needs one number of layers, at most {MOST_LAYERS}, and has {told}. "
                "The half-space counts, but has no thickness."
            )
        return next(iter(counts.values()), None)

    def limits(self, name: str, size: int) -> Floats:
        """(value, lower and upper)."""
        return np.broadcast_to(np.array(self.bounds.get(name, LIMITS[name]), dtype=float), (size, 2))

    def rock(self, saturated: Sequence[int]) -> Granular:
        values = {name: self.start(name) for name in CONSTANTS}
        return Granular(
            **{key: np.resize(np.nan if each is None else each, len(saturated)) for key, each in values.items()}
        )

    def check(self) -> None:
        count = self.stated_count()
        if sorted(set(self.saturated)) != self.saturated or max(self.saturated, default=0) > (count or MOST_LAYERS):
            raise InputError(f"layers.saturated must list layers in rising order, from 1 to {count or MOST_LAYERS}.")
        for name, (lower, upper) in _PLAUSIBLE.items():
            if (values := self.start(name)) is not None and ((values < lower) | (values > upper)).any():
                raise InputError(f"layers.{name} must lie from {lower:g} to {upper:g}, in SI units.")
        for name in CONSTANTS:
            if name != "water_resistivity" and self.start(name) is None:
                raise InputError(f"layers.{name} needs a value.")
        for name in (*CONSTANTS, "porosity"):
            sizes = (len(self.saturated), 1) if name != "porosity" else (len(self.saturated),)
            if (values := self.start(name)) is not None and len(values) not in sizes:
                raise InputError(
                    f"layers.{name} has {len(values)} values, but layers.saturated names {len(self.saturated)} layers."
                )
        for key in ("held", "bounds"):
            for name in set(getattr(self, key)) - set(LIMITS):
                raise InputError(f"unknown quantity '{name}' in layers.{key}. {suggestion(name, LIMITS)}")
        for name in LIMITS:
            self._check_quantity(name, count)
        vs, vp = self.start("vs"), self.start("vp")
        if vs is not None and vp is not None and (low := vp < 2**0.5 * vs).any():
            raise InputError(
                f"layer {low.argmax() + 1} starts with a negative Poisson's ratio. Make vp at least 1.42 times vs."
            )

    def _check_quantity(self, name: str, count: int | None) -> None:
        layers = self.saturated if name == "porosity" else list(range(1, (count or 1) + (name != "thickness")))
        least, most = LIMITS[name]
        try:
            lower, upper = self.limits(name, len(layers)).T
            sound = ((least <= lower) & (lower < upper) & (upper <= most)).all()
            sound &= bool(count and layers) or self.limits(name, 1)[0, 0] > 0 < np.diff(self.limits(name, 1))[0, 0]
        except (ValueError, TypeError):
            sound = False
        if not sound:
            raise InputError(
                f"layers.bounds.{name} must be [lower, upper] within {least:g} to {most:g}, or one such pair for each "
                "layer of a stated count."
            )
        values, held = self.start(name), self.held.get(name, [])
        if values is not None and (outside := (values < lower) | (values > upper)).any():
            at = outside.argmax()
            raise InputError(
                f"layers.{name} of layer {layers[at]} is {values[at]:g}, outside {lower[at]:g} to {upper[at]:g}."
            )
        if not isinstance(held, list) or any(type(layer) is not int or layer not in layers for layer in held):
            raise InputError(f"layers.held.{name} must list layers that have a {name}, counted from 1.")
        if held and values is None:
            raise InputError(f"layers.held.{name} needs the values to hold. Give layers.{name}.")
