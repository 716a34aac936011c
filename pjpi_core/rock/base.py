"""What every rock law offers, and the inverses that follow from it."""

from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
import param
from numpy.typing import ArrayLike

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import area_of
from pjpi_core.messages import Message, key
from pjpi_core.printing import as_call, never_raising
from pjpi_core.settings import Bounds, Calibration, Regions
from pjpi_core.settings.parameters import is_pair, number
from pjpi_core.settings.tables import from_table, keys_of, to_table

_SAME_EVERYWHERE = ("model", "fluid", "zones")
_BISECTIONS = 54  # halves the range from 0 to 1 down to the precision of a float
_ROUNDING = 1e-12  # a value this close to the end of the law's range, relatively, is within it


class Extra(param.Number):
    """The constant of a term that None leaves out."""


class RockLaw(param.Parameterized):
    """Resistivity and P-wave velocity as functions of a cell's unknowns, by default the saturation of one fluid.

    This is the base class of all laws. Saturations are fractions of the pore space, and all methods work on arrays of
    any shape. `resistivity`, `velocity`, `slopes` and `quantities` take one array for each of the law's `fields`.

    Parameters
    ----------
    porosity : float, default 0.3
        The share of the rock's volume that is pore space.
    zones : list of dict, optional
        Areas with other constants. Each has an ``outline`` of [x, z] points in m, and the constants that differ in it.

    Attributes
    ----------
    model : str
        The law's name in case files.
    fluid : {"CO2", "water"}
        The fluid whose saturation is meant.
    saturation_range : tuple of float
        The default bounds, within which both properties are finite and sensible.
    fields : tuple of str
        The names of the unknowns of a trusted cell.
    anchored : tuple of str
        The fields that the data cannot fix, and that are drawn to their start values.

    Examples
    --------
    >>> import pjpi_core
    >>> law = pjpi_core.ArchieWyllie()
    >>> law.model, law.fluid, law.ranges
    ('archie-wyllie', 'water', {'saturation': (0.02, 1.0)})
    >>> law.saturation_from_velocity(law.velocity([0.2, 0.7])).round(3).tolist()
    [0.2, 0.7]
    """

    model: ClassVar[str]
    fluid: ClassVar[str]
    saturation_range: ClassVar[tuple[float, float]]
    fields: ClassVar[tuple[str, ...]] = ("saturation",)
    anchored: ClassVar[tuple[str, ...]] = ()
    trending: ClassVar[tuple[str, ...]] = ()  # the fields whose start model's trend with depth is not smoothed away

    porosity = number(
        0.3,
        "Porosity φ (fraction)",
        "The share of the rock's volume that is pore space.",
        (0, 1),
        inclusive_bounds=(False, False),
        step=0.01,
    )
    zones = param.List(
        [],
        bounds=(0, 100),
        item_type=dict,
        label="Zones",
        doc="Each zone is a table with an outline of [x, z] points and the constants that differ inside it.",
    )

    @never_raising
    def __repr__(self) -> str:
        return as_call(self, constants_in_use(self))

    __str__ = __repr__

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The default bounds of each field."""
        return {"saturation": self.saturation_range}

    @property
    def start_values(self) -> dict[str, float]:
        """Of the fields whose start is a constant of the law. The others start at what suits the data."""
        return {}

    def slopes(self, name: str, *fields: Floats) -> tuple[Floats, ...]:
        """The derivatives of one property with respect to each of the law's fields.

        Parameters
        ----------
        name : {"resistivity", "velocity"}
            The property.
        *fields : numpy.ndarray
            One array of fractions for each name in `fields`.

        Returns
        -------
        tuple of numpy.ndarray
            One derivative per field, in ohm m or m/s.

        Examples
        --------
        >>> import pjpi_core
        >>> law = pjpi_core.ArchieWyllie(porosity=0.25)
        >>> [round(float(slope)) for slope in law.slopes("resistivity", 0.5)]
        [-2560]
        """
        return (getattr(self, f"{name}_derivative")(*fields),)

    def quantities(self, *fields: Floats) -> dict[str, Floats]:
        """What a result shows of the fields. Each quantity is linear in every single field.

        Parameters
        ----------
        *fields : numpy.ndarray
            One array of fractions for each name in `fields`.

        Returns
        -------
        dict of str to numpy.ndarray
            Fractions from 0 to 1, under their names in a result.

        Examples
        --------
        >>> import pjpi_core
        >>> shown = pjpi_core.FourPhase().quantities(0.5, 0.8, 0.6)  # saturation, ice share, rock fraction
        >>> [round(float(shown[f"{phase}_fraction"]), 2) for phase in ("water", "ice", "air", "rock")]
        [0.2, 0.16, 0.04, 0.6]
        """
        return {"saturation": fields[0]}

    def with_constants(self, **constants: Any) -> Self:
        """The law without zones, and with some constants changed.

        Parameters
        ----------
        **constants
            New values, under the names and in the units of the law's parameters.

        Returns
        -------
        RockLaw
            A new law of the same class.

        Raises
        ------
        InputError
            If the law has no such constant, or a value is out of its range.

        Examples
        --------
        >>> import pjpi_core
        >>> law = pjpi_core.ArchieWyllie()
        >>> law.with_constants(porosity=0.2).porosity, law.porosity
        (0.2, 0.35)
        """
        law = from_table(type(self), "rock", {**to_table(self), **constants, "zones": []})
        assert isinstance(law, type(self))
        return law

    def zone_laws(self) -> list[Self]:
        """The law inside each zone.

        Returns
        -------
        list of RockLaw
            In the order of `zones`.

        Examples
        --------
        >>> import pjpi_core
        >>> brackish = {"outline": [[0, -20], [50, -20], [50, -60], [0, -60]], "water_resistivity": 4.0}
        >>> [law.water_resistivity for law in pjpi_core.Saturated(zones=[brackish]).zone_laws()]
        [4.0]
        """
        return [self.with_constants(**zone_constants(zone)) for zone in self.zones]

    def resistivity(self, saturation: ArrayLike) -> Floats:
        """The rock's resistivity at a saturation.

        Parameters
        ----------
        saturation : array_like
            The share of the pore space that the law's `fluid` fills, from 0 to 1.

        Returns
        -------
        numpy.ndarray
            In ohm m.
        """
        raise NotImplementedError

    def velocity(self, saturation: ArrayLike) -> Floats:
        """The rock's P-wave velocity at a saturation.

        Parameters
        ----------
        saturation : array_like
            The share of the pore space that the law's `fluid` fills, from 0 to 1.

        Returns
        -------
        numpy.ndarray
            In m/s.
        """
        raise NotImplementedError

    def resistivity_derivative(self, saturation: ArrayLike) -> Floats:
        """The derivative of resistivity with respect to saturation.

        Parameters
        ----------
        saturation : array_like
            The share of the pore space that the law's `fluid` fills, from 0 to 1.

        Returns
        -------
        numpy.ndarray
            In ohm m.
        """
        raise NotImplementedError

    def velocity_derivative(self, saturation: ArrayLike) -> Floats:
        """The derivative of velocity with respect to saturation.

        Parameters
        ----------
        saturation : array_like
            The share of the pore space that the law's `fluid` fills, from 0 to 1.

        Returns
        -------
        numpy.ndarray
            In m/s.
        """
        raise NotImplementedError

    def saturation_from_resistivity(self, resistivity: ArrayLike, bounds: tuple[float, float] = (0, 1)) -> Floats:
        """The saturation that gives a resistivity. For `Saturated` ground it is the porosity.

        Parameters
        ----------
        resistivity : array_like
            In ohm m.
        bounds : tuple of float, default (0, 1)
            The lowest and the highest saturation to consider.

        Returns
        -------
        numpy.ndarray
            Saturations from 0 to 1; NaN where none within the bounds gives the value.

        Examples
        --------
        >>> import pjpi_core
        >>> law = pjpi_core.ArchieWyllie(porosity=0.25)
        >>> law.saturation_from_resistivity([640, 160, 100]).round(3).tolist()
        [0.5, 1.0, nan]
        """
        return _invert(self.resistivity, resistivity, bounds)

    def saturation_from_velocity(self, velocity: ArrayLike, bounds: tuple[float, float] = (0, 1)) -> Floats:
        """The saturation that gives a velocity. For `Saturated` ground it is the porosity.

        Parameters
        ----------
        velocity : array_like
            In m/s.
        bounds : tuple of float, default (0, 1)
            The lowest and the highest saturation to consider.

        Returns
        -------
        numpy.ndarray
            Saturations from 0 to 1; NaN where none within the bounds gives the value.
        """
        return _invert(self.velocity, velocity, bounds)

    def check(self) -> None:
        """Check that the constants can describe a rock.

        Raises
        ------
        InputError
            If they cannot. The message names the constant to change.

        Examples
        --------
        >>> import pjpi_core
        >>> pjpi_core.ArchieWyllie(matrix_velocity=4.0).check()  # km/s by mistake
        Traceback (most recent call last):
        pjpi_core.errors.InputError: rock.water_velocity (1484) must be below rock.matrix_velocity (4): ...
        """
        for name, value in self.param.values().items():
            if isinstance(value, float) and not np.isfinite(value):
                words = "{constant}: is {value}. Give a finite number."
                raise InputError(Message("not-finite", words, constant=key(f"rock.{name}"), value=str(value)))
        if self.zones:
            self._check_zones()

    def _check_zones(self) -> None:
        self.with_constants().check()  # so that no zone is blamed for a constant that it inherits
        for count, zone in enumerate(self.zones, start=1):
            where = Message("", "{zones}, zone {count}", zones=key("rock.zones"), count=count)
            try:
                empty = area_of(Regions(trusted=[zone.get("outline")]).trusted).is_empty
            except ValueError as error:
                if isinstance(outline := zone.get("outline"), list) and all(map(is_pair, outline)):
                    raise InputError(Message("zone-outline", "{where}, {fault}.", where=where, fault=error)) from error
                empty = True
            if empty:
                words = "{where}, needs an outline: at least three [x, z] points that enclose an area."
                raise InputError(Message("zone-outline", words, where=where))
            for name in (name for name in _SAME_EVERYWHERE if name in zone):
                words = "{where}, sets '{name}', which cannot differ between zones. Remove it there."
                raise InputError(Message("zone-constant", words, where=where, name=name))
            try:
                self.with_constants(**zone_constants(zone)).check()
                from_table(Calibration, "zone", {"ranges": zone.get("ranges", {})})
            except InputError as error:
                raise error.within(where) from error

    def _water_saturation(self, saturation: ArrayLike) -> Floats:
        saturation = np.asarray(saturation, dtype=float)
        return saturation if self.fluid == "water" else 1 - saturation

    @property
    def _water_slope(self) -> float:
        """The derivative of the water saturation with respect to the law's saturation."""
        return 1.0 if self.fluid == "water" else -1.0

    def _require_below(self, lower: str, upper: str, reason: str) -> None:
        low, high = getattr(self, lower), getattr(self, upper)
        if not low < high:
            words = "{lower} ({low:g}) must be below {upper} ({high:g}): {reason}. Check both values and their units."
            names = {"lower": key(f"rock.{lower}"), "upper": key(f"rock.{upper}")}
            raise InputError(Message("constants-order", words, low=low, high=high, reason=reason, **names))


def zone_constants(zone: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in zone.items() if key not in ("outline", "ranges")}


def constants_in_use(law: RockLaw) -> list[str]:
    """The names of the constants, without those of terms and zones that are left out."""
    return [key for key in keys_of(law) if getattr(law, key) is not None and (key != "zones" or law.zones)]


def ranges_within(law: RockLaw, bounds: Bounds) -> dict[str, tuple[float, float]]:
    """The limits of each field: those that `bounds` gives, or else the law's own."""
    return {name: getattr(bounds, name, None) or default for name, default in law.ranges.items()}


def copy_of(law: RockLaw, **constants: Any) -> RockLaw:
    """The law with its zones, and with some constants changed."""
    return type(law)(**{key: getattr(law, key) for key in keys_of(law)} | constants)


def _invert(law: Callable[[ArrayLike], Floats], values: ArrayLike, bounds: tuple[float, float]) -> Floats:
    """Solve law(saturation) = values by bisection, for a positive law that is monotonic within bounds."""
    if not 0 <= bounds[0] <= bounds[1] <= 1:
        raise InputError(f"Saturation bounds {list(bounds)} must rise, and lie between 0 and 1.")
    values = np.asarray(values, dtype=float)
    first, last = law(bounds)
    low, high = np.full(values.shape, float(bounds[0])), np.full(values.shape, float(bounds[1]))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        too_low = (law(middle) < values) == (first < last)
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    reached = (values >= min(first, last) * (1 - _ROUNDING)) & (values <= max(first, last) * (1 + _ROUNDING))
    return np.where(reached, (low + high) / 2, np.nan)
