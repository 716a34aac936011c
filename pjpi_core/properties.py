"""The properties of the ground that methods sense."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError

_TYPESET = {"1": "", "ohm": "Ω", "ohm m": "Ω m", "1/m2": "1/m²", "kg/m3": "kg/m³"}


def typeset(unit: str) -> str:
    """A unit of a result as people read it."""
    return _TYPESET.get(unit, unit)


@dataclass(frozen=True)
class Property:
    """One value in each cell: how it is inverted for, named and drawn."""

    name: str
    """In case files and results."""
    symbol: str
    unit: str
    bounds: tuple[float, float]
    """Unless the case gives them, or a method finds them in its data."""
    _: KW_ONLY
    log: bool = False
    """Whether its logarithm is inverted for. Otherwise it may be 0 or negative."""
    start: float | None = None
    """By default, the middle of the bounds."""
    step_limit: float | None = None
    """The largest change per iteration: a factor if `log`, else in its unit. By default, its `contrast`."""
    colour_map: str = ""
    log_colours: bool | None = None
    """By default, as `log`."""
    meaning: str = ""
    """What results call it, where its label is not enough."""

    def __post_init__(self) -> None:
        lower, upper = self.bounds
        if not (0 if self.log else -np.inf) < lower < upper < np.inf:
            raise InputError(f"The bounds of {self.name} must be finite and rising{', and above 0' * self.log}.")
        if self.start is not None and not lower <= self.start <= upper:
            raise InputError(f"The start of {self.name}, {self.start:g}, lies outside its bounds.")
        if self.step_limit is not None and not self.step_limit > self.log:
            raise InputError(f"The step limit of {self.name} must be above {self.log:d}.")

    @property
    def words(self) -> str:
        return self.name.replace("_", " ")

    @property
    def label(self) -> str:
        return self.words.capitalize()

    @property
    def signed(self) -> bool:
        return self.bounds[0] < 0 < self.bounds[1]

    @property
    def contrast(self) -> float:
        """A strong anomaly, on its scale: a factor of e, or a quarter of its bounds."""
        return 1.0 if self.log else (self.bounds[1] - self.bounds[0]) / 4

    def on_scale(self, values: Floats) -> Floats:
        """What is smoothed, and what sensitivities refer to: the logarithm, or the value itself."""
        return np.log(values) if self.log else values

    def from_scale(self, values: Floats) -> Floats:
        return np.exp(values) if self.log else values

    def apart(self, first: Floats, second: Floats) -> Floats:
        """Their difference on its scale."""
        return np.log(first / second) if self.log else first - second

    def per_scale(self, values: Floats) -> Floats:
        """The derivative of the values by `on_scale`."""
        return values if self.log else np.ones_like(values)


PROPERTIES = {
    each.name: each
    for each in (
        Property("resistivity", "ρ", "ohm m", (0.1, 1e5), log=True, step_limit=10.0, colour_map="plasma"),
        Property(
            "velocity",
            "v",
            "m/s",
            (100.0, 8000.0),
            log=True,
            step_limit=2.0,
            colour_map="YlGnBu_r",
            log_colours=False,
            meaning="P-wave velocity",
        ),
    )
}
OF_ROCK_LAWS = ("resistivity", "velocity")
"""Those that a rock law gives. Any other is an unknown of its own, in trusted cells too."""


def quantities() -> tuple[str, ...]:
    """What a run solves for in its cells."""
    return ("saturation", *PROPERTIES)
