"""The description of a synthetic survey."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pjpi_core.arrays import Floats
from pjpi_core.survey.data import Survey


@dataclass(frozen=True, eq=False)
class Example:
    """
    Attributes
    ----------
    design : gives the surveys by method; their values are placeholders.
    ground : gives resistivity, velocity, saturation and trusted at (x, z) points, or (x, y, z) in 3D.
    later : like `ground`, for each further time step.
    contacts : lines along which the ground changes abruptly; the simulation's mesh follows them. In 3D,
        points of surfaces.
    settings : the tables of the case file.
    noise : by method, the relative and the absolute standard deviation.
    pictured : what its thumbnail shows in place of a resistivity that takes long to simulate.
    """

    title: str
    description: str
    design: Callable[[], dict[str, Survey]]
    ground: Callable[[Floats], dict[str, Floats]]
    contacts: list[Floats]
    settings: dict[str, Any]
    noise: dict[str, tuple[float, float]]
    later: tuple[Callable[[Floats], dict[str, Floats]], ...] = ()
    pictured: Callable[[Floats], Floats] | None = None

    def __repr__(self) -> str:
        return f"Example({self.title!r}: {self.description})"
