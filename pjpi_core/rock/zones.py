"""Zones in which a law has other constants, and the law of each cell that follows from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from pjpi_core.arrays import Floats, Ints
from pjpi_core.mesh.regions import area_of, inside
from pjpi_core.rock.base import RockLaw
from pjpi_core.rock.constants import unchecked


@dataclass(frozen=True, eq=False)
class CellLaws:
    """
    Attributes
    ----------
    laws : the law outside all zones, then that of each zone.
    zone : for each cell, its place in `laws`. Where zones overlap, the later one holds.
    departure : for each cell, the logarithm of its porosity over that of its law, if porosity scatters.
    """

    laws: list[RockLaw]
    zone: Ints
    departure: Floats | None = None

    @classmethod
    def at(cls, law: RockLaw, centres: Floats) -> "CellLaws":
        zone = np.zeros(len(centres), dtype=int)
        for number, area in enumerate(zone_areas(law), start=1):
            zone[inside(area, centres)] = number
        return cls([law, *law.zone_laws()], zone)

    @property
    def fields(self) -> tuple[str, ...]:
        return self.laws[0].fields

    def within(self, cells: Any) -> "CellLaws":
        """For some of the cells, given as indices or as a mask."""
        return CellLaws(self.laws, self.zone[cells], None if self.departure is None else self.departure[cells])

    def each(self, function: Callable[..., Any], *columns: np.ndarray) -> Floats:
        """`function(law, *columns)` with each cell's own law. Cells run along the last axis."""
        parts = [
            np.asarray(function(self._law(number), *(column[self.zone == number] for column in columns)), dtype=float)
            for number in range(len(self.laws))
        ]
        joined = np.empty((*parts[0].shape[:-1], len(self.zone)))
        for number, part in enumerate(parts):
            joined[..., self.zone == number] = part
        return joined

    def constant(self, key: str) -> Floats:
        return self.each(lambda law, zone: getattr(law, key) + 0 * zone, self.zone)

    def start_value(self, field: str) -> Floats:
        return np.array([law.start_values[field] for law in self.laws])[self.zone]

    def call(self, method: str, *columns: Floats, **options: Any) -> Floats:
        """A method of the laws, such as "resistivity"."""
        return self.each(lambda law, *values: getattr(law, method)(*values, **options), *columns)

    def log_slopes(self, name: str, *fields: Floats) -> Floats:
        """(field, cell): the derivatives of the logarithm of resistivity or velocity."""
        return self.each(lambda law, *values: law.slopes(name, *values), *fields) / self.call(name, *fields)

    def _law(self, number: int) -> RockLaw:
        law = self.laws[number]
        if self.departure is None:
            return law
        return unchecked(law, porosity=scattered(law.porosity, self.departure[self.zone == number]))


def scattered(porosity: float, departure: Floats) -> Floats:
    return np.minimum(porosity * np.exp(departure), (1 + porosity) / 2)


def zone_areas(law: RockLaw | None) -> list[shapely.Geometry]:
    return [area_of([zone["outline"]]) for zone in law.zones] if law is not None else []
