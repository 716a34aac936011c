"""The sections of a layered case, and the checks of their values against each other."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import param

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError, suggestion
from pjpi_core.messages import Message, joined, key
from pjpi_core.rock.granular import Granular
from pjpi_core.settings.parameters import Numbers, is_number, number, positive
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
_TOLERANCES = (1e-6, 1e6)
CONSTANTS = tuple(each.name for each in fields(Granular))


class Values(param.Parameter):
    """A number, a list of numbers, or None. `Layers.check` holds them `within` their range, so an edit may pass it."""

    __slots__ = ["within"]

    def __init__(self, default: Any = None, *, within: tuple[float, float], **params: Any) -> None:
        self.within = within
        super().__init__(default, **params)

    @property
    def expected(self) -> str:
        return f"a number, or a list of up to {MOST_LAYERS}, from {self.within[0]:g} to {self.within[1]:g}"

    def _validate(self, val: Any) -> None:
        values = val if isinstance(val, list | tuple) else [] if val is None else [val]
        if len(values) > MOST_LAYERS or not all(is_number(each) and each >= 0 for each in values):
            raise ValueError(f"must be {self.expected}")


def _start(name: str, label: str, of: str = "each layer") -> Any:
    return Values(within=LIMITS[name], label=label, doc=f"Of {of}, from the top. Automatic: read off the curves.")


def _constant(default: float | None, label: str, doc: str, within: tuple[float, float]) -> Any:
    return Values(default, within=within, label=label, doc=f"{doc} One for all saturated layers, or one for each.")


class CurvePoints(param.List):
    """Points of a curve, each a number or a short list of them."""

    expected = f"up to {MOST_READINGS:,} points, each as [frequency, mode], [offset] or [AB/2, MN/2]"

    def _validate(self, val: Any) -> None:
        points = [each if isinstance(each, list | tuple) else [each] for each in val] if isinstance(val, list) else [[]]
        if len(points) > MOST_READINGS or not all(each and all(map(is_number, each)) for each in points):
            raise ValueError(f"must be a list of {self.expected}")


class Source(Section):
    """How a curve is read from its `file`."""

    error = positive(None, "Error", "As a fraction of each value, in place of the file's errors.", most=1)
    remove_points = CurvePoints([], label="Removed points", doc="They stay in the case, but are not inverted.")
    column = param.ClassSelector(
        default=None, class_=(str, int), label="Column", doc="Of one sounding among several, by name or number from 1."
    )
    first_mode = param.Selector(
        default=None, objects=[None, 0, 1], label="Fundamental mode", doc="Its number in the file. Automatic: 0."
    )
    decimal = param.Selector(
        default=None, objects=[None, ".", ","], label="Decimal mark", doc="Automatic: as the numbers show."
    )
    position = number(None, "Position (m)", "The x at which the curve is taken from a 2D survey.", (-1e8, 1e8))
    width = positive(None, "Width (m)", "Of the window about that position. Automatic: two sensor spacings.", most=1e8)


class Layers(Section):
    """Flat layers, counted from 1 at the top. The half-space is a layer without a thickness."""

    count = param.Integer(
        None, bounds=(1, MOST_LAYERS), label="Number of layers", doc="With the half-space. Automatic: up to 7."
    )
    thickness = _start("thickness", "Start thicknesses (m)", "each layer but the half-space")
    vs = _start("vs", "Start Vs (m/s)")
    vp = _start("vp", "Start Vp (m/s)")
    resistivity = _start("resistivity", "Start resistivities (Ω m)")
    density = Values(
        within=(300, 6000), label="Densities (kg/m³)", doc="Of each layer. Automatic: from Vp, by Gardner's rule."
    )
    porosity = Values(
        within=LIMITS["porosity"], label="Start porosities", doc="Of each saturated layer. Automatic: 0.35."
    )
    poisson_ratio = Values(within=(0, 0.5), label="Poisson's ratios", doc="Expected in each layer.")
    poisson_std = number(0.03, "Tolerance of Poisson's ratio", "Of the expected Poisson's ratios.", _TOLERANCES)
    held = param.Dict(
        {}, label="Held values", doc="By quantity, the layers that keep their start value, as in { thickness = [1] }."
    )
    bounds = param.Dict(
        {}, label="Bounds", doc="By quantity, [lower, upper] for all layers or for each, as in { vs = [100, 800] }."
    )
    saturated = Numbers([], label="Saturated layers", doc="Those in which velocities and resistivity share a porosity.")
    find_saturated = param.Boolean(True, label="Find them from Vp", doc="Applies if no saturated layer is named.")
    water_resistivity = _constant(None, "Water resistivity (Ω m)", "Of the pore water.", (0.005, 1e5))
    cementation_exponent = _constant(1.5, "Cementation exponent m", "Of Archie's law.", (1, 4))
    tortuosity = _constant(1.0, "Tortuosity factor a", "Of Archie's law.", (0.2, 5))
    grain_density = _constant(2650.0, "Grain density (kg/m³)", "2650 for quartz.", (1400, 6000))
    fluid_density = _constant(1000.0, "Fluid density (kg/m³)", "Of the pore water.", (600, 1350))
    fluid_modulus = _constant(2.18e9, "Fluid bulk modulus (Pa)", "Of the pore water.", (1e8, 1e10))
    skeleton_poisson_ratio = _constant(0.227, "Poisson's ratio of the skeleton", "Of the drained soil.", (0, 0.45))
    porosity_std = number(0.032, "Porosity tolerance", "Between the seismic and the electric porosity.", _TOLERANCES)
    shift_segments = param.Boolean(
        True, label="Correct steps between MN segments", doc="The readings with one MN may be off by a common factor."
    )
    starts = param.Integer(
        None, bounds=(1, 500), label="Start models tried", doc="Automatic: 16, or 1 from a whole start model."
    )

    def start(self, name: str) -> Floats | None:
        values = getattr(self, name)
        return None if values is None or np.size(values) == 0 else np.array(values, dtype=float, ndmin=1)

    def stated_count(self) -> int | None:
        counts = {"count": self.count} if self.count else {}
        for name in PER_LAYER:
            if (values := self.start(name)) is not None:
                counts[name] = len(values) + (name == "thickness")
        if len(set(counts.values())) > 1 or max(counts.values(), default=1) > MOST_LAYERS:
            told = joined(", ", (joined(" by ", [str(count), key(f"layers.{name}")]) for name, count in counts.items()))
            template = (
                "the number of layers must be the same everywhere and at most {most}, but is {told}. "
                "The half-space has no thickness."
            )
            raise _refusal("count", template, most=MOST_LAYERS, told=told)
        return next(iter(counts.values()), None)

    def limits(self, name: str, size: int) -> Floats:
        """(value, lower and upper)."""
        return np.broadcast_to(np.array(self.bounds.get(name, LIMITS[name]), dtype=float), (size, 2))

    def rock(self, saturated: Sequence[int]) -> Granular:
        values = {name: self.start(name) for name in CONSTANTS}
        return Granular(
            **{name: np.resize(np.nan if each is None else each, len(saturated)) for name, each in values.items()}
        )

    def check(self) -> None:
        count = self.stated_count()
        if sorted(set(self.saturated)) != self.saturated or max(self.saturated, default=0) > (count or MOST_LAYERS):
            template = "{setting} must list layers in rising order, from 1 to {most}."
            raise _refusal("saturated", template, "saturated", most=count or MOST_LAYERS)
        for name in (*CONSTANTS, "density", "poisson_ratio"):
            values, (lower, upper) = self.start(name), self.param[name].within
            if values is None and type(self).param[name].default is not None:
                raise _refusal("no-value", "{setting} needs a value.", name)
            if values is not None and ((values < lower) | (values > upper)).any():
                template = "{setting} must lie from {lower:g} to {upper:g}, in SI units."
                raise _refusal("range", template, name, lower=lower, upper=upper)
        for name in (*CONSTANTS, "porosity"):
            sizes = (len(self.saturated), 1) if name != "porosity" else (len(self.saturated),)
            if (values := self.start(name)) is not None and len(values) not in sizes:
                template = "{setting} has {given} values, but {saturated} names {count} layers."
                counts = {"given": len(values), "count": len(self.saturated)}
                raise _refusal("size", template, name, saturated=key("layers.saturated"), **counts)
        for table in ("held", "bounds"):
            for name in map(str, set(getattr(self, table)) - set(LIMITS)):
                template = "unknown quantity '{word}' in {setting}. {hint}"
                raise _refusal("unknown", template, table, word=name[:40], hint=suggestion(name, LIMITS))
        for name in LIMITS:
            self._check_quantity(name, count)
        vs, vp = self.start("vs"), self.start("vp")
        if vs is not None and vp is not None and (low := vp < 2**0.5 * vs).any():
            template = "layer {layer} starts with a negative Poisson's ratio. Make {setting} at least 1.42 times {vs}."
            raise _refusal("poisson", template, "vp", layer=int(low.argmax()) + 1, vs=key("layers.vs"))

    def _check_quantity(self, name: str, count: int | None) -> None:
        layers = self.saturated if name == "porosity" else list(range(1, (count or 1) + (name != "thickness")))
        least, most = LIMITS[name]
        try:
            lower, upper = self.limits(name, len(layers) if count and layers else max(len(layers), 1)).T
            sound = ((least <= lower) & (lower < upper) & (upper <= most)).all()
            sound &= bool(count and layers) or len(self.limits(name, 1)) == 1
        except (ValueError, TypeError):
            sound = False
        if not sound:
            template = (
                "{setting} must be [lower, upper] within {least:g} to {most:g}, or one such pair for each layer of a "
                "stated count."
            )
            raise _refusal("bounds", template, f"bounds.{name}", least=least, most=most)
        values, held = self.start(name), self.held.get(name, [])
        if values is not None and (outside := (values < lower) | (values > upper)).any():
            at, template = outside.argmax(), "{setting} of layer {layer} is {value:g}, outside {lower:g} to {upper:g}."
            numbers = {"layer": layers[at], "value": values[at], "lower": lower[at], "upper": upper[at]}
            raise _refusal("start-outside", template, name, **numbers)
        if not isinstance(held, list) or any(type(layer) is not int or layer not in layers for layer in held):
            raise _refusal("held", "{setting} must list layers that have one, counted from 1.", f"held.{name}")
        if held and values is None:
            template = "{setting} needs the values to hold. Give {start}."
            raise _refusal("held", template, f"held.{name}", start=key(f"layers.{name}"))


def _refusal(code: str, template: str, setting: str = "", /, **values: Any) -> InputError:
    return InputError(Message(f"layers.{code}", template, setting=key(f"layers.{setting}"), **values))
