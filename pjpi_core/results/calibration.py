"""The constants of the rock law that a run has solved for."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from pjpi_core.errors import InputError
from pjpi_core.inputs import law_from
from pjpi_core.messages import Message, key
from pjpi_core.rock import RockLaw
from pjpi_core.rock.constants import constant_name, unit_of, with_values
from pjpi_core.settings import toml

_AT_END = 0.02  # of a constant's range


def plain(value: float, digits: int = 3) -> str:
    """Rounded, and without an exponent in the thousands."""
    return f"{float(f'{value:.{digits}g}'):g}"


class Estimate(NamedTuple):
    """One constant. Its 95 % interval, and whether the data fixed it, are None unless the run was appraised."""

    key: str
    zone: int
    value: float
    bounds: tuple[float, float]
    low: float | None = None
    high: float | None = None
    fixed: bool | None = None

    @property
    def at_end(self) -> bool:
        """Whether it lies at an end of its range."""
        lower, upper = self.bounds
        return bool(abs(np.log(self.value / lower) / np.log(upper / lower) - 0.5) > 0.5 - _AT_END)

    def __str__(self) -> str:
        words = f"{constant_name(self.key, self.zone)} = {plain(self.value)} {unit_of(self.key)}".removesuffix(" 1")
        if self.low is None or self.high is None:
            return words
        state = "narrowed by the data" if self.fixed else "left open by the data"
        return (
            f"{words} ({plain(self.low)} to {plain(self.high)}), {'at an end of its range' if self.at_end else state}"
        )


class Combination(NamedTuple):
    """A product of powers of constants, with its 95 % interval."""

    powers: dict[str, float]
    value: float
    low: float
    high: float

    @property
    def formula(self) -> str:
        """The product, written out."""
        factors = sorted(self.powers.items(), key=lambda item: abs(item[1]))
        return " × ".join(name if power == 1 else f"{name}^{power:g}" for name, power in factors)

    def __str__(self) -> str:
        first, *others = (name.replace("_", " ") for name in self.powers)
        return f"The data can hardly tell {first} from {' and '.join(others)}. Measure one of them, and fix it."


_FEW_CELLS = 0.25


@dataclass(frozen=True, repr=False)
class FittedLaw:
    """A rock law whose constants come from the data. It prints as one line for each constant and combination.

    Parameters
    ----------
    law : RockLaw
        With the values that were found, also in its zones.
    constants : tuple
        Each has its `key`, its `zone` (0 outside all zones), its `value`, and the `bounds` that it was given, in the
        constant's unit. After an appraised run it also has a 95 % interval from `low` to `high`, and `fixed`, which
        is true if the data have at least halved its standard deviation.
    combinations : tuple
        The products of constants that are better known than their parts. Each has `powers` by constant, and `value`,
        `low` and `high`.
    agreement : float, optional
        After ``fit_law``, about the share of the cells that follow the law. Under a quarter, it prints a warning.

    Examples
    --------
    >>> import pjpi_core
    >>> case = pjpi_core.examples.load("hillside")
    >>> case.rock.water_resistivity, case.calibration.ranges = 50, {"water_resistivity": [5, 100]}
    >>> fitted = case.fit_law(case.invert("separate"))
    >>> 15 < fitted.law.water_resistivity < 25, fitted.constants[0].bounds  # the truth is 20 ohm m
    (True, (5, 100))
    """

    law: RockLaw
    constants: tuple[Estimate, ...]
    combinations: tuple[Combination, ...] = ()
    agreement: float | None = None

    @property
    def misses(self) -> bool:
        """Whether the law passes by most of the cells that it was fitted to."""
        return self.agreement is not None and self.agreement < _FEW_CELLS

    def __repr__(self) -> str:
        warning = "Most cells lie off this law, so its values say little. Try other ranges, or another law."
        return "\n".join(map(str, (*[warning] * self.misses, *self.constants, *self.combinations)))


def calibration_of(result: xr.Dataset) -> FittedLaw:
    """What a run with ``[calibration]`` ranges found out about the rock law.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a run.

    Returns
    -------
    FittedLaw
        The law, each constant with its 95 % interval, and the combinations that are well known.

    Raises
    ------
    InputError
        If the run solved for no constant.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import calibration_of
    >>> case = pjpi_core.examples.load("hillside")
    >>> case.rock.water_resistivity, case.calibration.ranges = 50, {"water_resistivity": [5, 100]}
    >>> (water,) = calibration_of(case.invert("pjpi")).constants
    >>> round(water.value), water.fixed  # the truth is 20 ohm m
    (20, True)
    """
    if "calibration" not in result.attrs:
        words = "This run solved for no constant. Give {ranges}, and use a scheme with a rock law."
        raise InputError(Message("not-calibrated", words, ranges=key("calibration.ranges")))
    law = law_from(toml.parse(result.attrs["case"])["rock"])
    assert law is not None
    return fitted_law(law, json.loads(result.attrs["calibration"]))


def estimates_in(found: dict[str, Any]) -> tuple[Estimate, ...]:
    return tuple(Estimate(**row | {"bounds": tuple(row["bounds"])}) for row in found.get("constants", []))


def rounded_values(constants: tuple[Estimate, ...]) -> list[float]:
    """As a user would type them, and still within their ranges."""
    return [float(np.clip(float(plain(each.value, 4)), *each.bounds)) for each in constants]


def fitted_law(law: RockLaw, found: dict[str, Any]) -> FittedLaw:
    constants = estimates_in(found)
    fitted = with_values(law, constants, rounded_values(constants))
    return FittedLaw(fitted, constants, tuple(Combination(**row) for row in found["combinations"]))
