"""The unknowns, each scaled from 0 to 1 between its bounds, and the cell properties that they give."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.inversion.calibration.unknowns import LawUnknowns
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.water import SPAN, STEP_LIMIT, WATER, Water
from pjpi_core.methods import METHODS, owners_of, sensed_by
from pjpi_core.properties import OF_ROCK_LAWS, PROPERTIES
from pjpi_core.rock.zones import CellLaws

CALIBRATION = "calibration"
"""The key of the calibration's unknowns, in a model that is handed from one stage to the next."""


@dataclass(frozen=True, eq=False)
class Field:
    """One quantity in a set of cells.

    Attributes
    ----------
    methods : the methods whose data depend on it.
    owners : those whose α smooths it.
    trending : whether the start model's trend is kept from being smoothed away.
    groups : a label for each cell of the mesh; the field is not smoothed from one label to another.
    step_limit : the largest change per iteration; a factor if the field is logarithmic.
    """

    name: str
    cells: Ints
    bounds: tuple[float, float]
    logarithmic: bool
    step_limit: float
    methods: tuple[str, ...]
    owners: tuple[str, ...]
    trending: bool = False
    groups: Ints | None = None

    @property
    def alpha_key(self) -> str:
        """The key of the weights that gives its α."""
        if self.name not in PROPERTIES:
            return "alpha_saturation"
        return f"alpha_{METHODS[self.owners[0]].weight_suffix if self.owners else self.name}"

    @property
    def span(self) -> float:
        lower, upper = self.bounds
        return float(np.log(upper / lower)) if self.logarithmic else upper - lower

    def scaled(self, values: Floats) -> Floats:
        return (np.log(values / self.bounds[0]) if self.logarithmic else values - self.bounds[0]) / self.span

    def values(self, scaled: Floats) -> Floats:
        rise = scaled * self.span
        return self.bounds[0] * np.exp(rise) if self.logarithmic else self.bounds[0] + rise


@dataclass(frozen=True, eq=False)
class Unknowns:
    """All fields in one vector. A cell has either the fields of the rock law, or the properties that those give.

    The unknowns of the `calibration` follow the fields, and then that of the `water`.
    `laws` have the constants as they were given.
    """

    cell_count: int
    fields: dict[str, Field]
    laws: CellLaws | None
    calibration: LawUnknowns | None
    water: Water | None

    @staticmethod
    def split(site: Site, trusted: Mask) -> Unknowns:
        """The law's fields in the trusted cells, what they give in the others, and any other property in all."""
        limits, methods, law = site.settings.step_limits, tuple(site.surveys), site.law
        laws = None if law is None else CellLaws.at(law, site.mesh.centres)
        zone = laws.zone if laws is not None and len(laws.laws) > 1 else None
        inside, outside, trending = np.flatnonzero(trusted), np.flatnonzero(~trusted), law.trending if law else ()
        of_law = tuple(method for method in methods if set(METHODS[method].properties) & set(OF_ROCK_LAWS))
        fields = [
            Field(name, inside, site.bounds[name], False, limits.saturation, of_law, of_law, name in trending, zone)
            for name in (laws.fields if laws else ())
        ]
        for name, sensing in sensed_by(methods).items():
            own, owners = PROPERTIES[name], owners_of(name, methods)
            cells = outside if name in OF_ROCK_LAWS else np.arange(len(trusted))
            limit = getattr(limits, name) or own.step_limit or float(own.from_scale(np.array(own.contrast)))
            trend = any(METHODS[method].trending for method in owners)
            fields.append(Field(name, cells, site.bounds[name], own.log, limit, sensing, owners, trend, zone))
        calibration = LawUnknowns.of(site) if len(inside) else None
        filled = {field.name: field for field in fields if len(field.cells)}
        return Unknowns(len(trusted), filled, laws, calibration, site.water)

    @cached_property
    def law_fields(self) -> tuple[str, ...]:
        """The names of the law's fields; none if no cell is trusted."""
        return tuple(name for name in self.laws.fields if name in self.fields) if self.laws else ()

    @cached_property
    def places(self) -> dict[str, Ints]:
        """Where each field lies in the vector."""
        stops = np.cumsum([len(field.cells) for field in self.fields.values()])
        return dict(zip(self.fields, np.split(np.arange(stops[-1]), stops[:-1]), strict=True))

    @cached_property
    def law_place(self) -> slice:
        """Where the unknowns of the calibration lie in the vector."""
        start = sum(len(field.cells) for field in self.fields.values())
        return slice(start, start + (self.calibration.size if self.calibration else 0))

    @property
    def water_place(self) -> slice:
        """Empty unless the water's resistivity is solved for."""
        return slice(self.law_place.stop, self.law_place.stop + bool(self.water and self.water.solved))

    @property
    def size(self) -> int:
        return int(self.water_place.stop)

    @property
    def step_limits(self) -> Floats:
        limits = [(np.log(f.step_limit) if f.logarithmic else f.step_limit) / f.span for f in self.fields.values()]
        of_fields = np.repeat(limits, [len(field.cells) for field in self.fields.values()])
        of_water = [STEP_LIMIT] * (self.water_place.stop - self.water_place.start)
        return np.concatenate([of_fields, self.calibration.step_limits if self.calibration else [], of_water])

    def pack(self, values: dict[str, Floats], margin: float = 1e-3) -> Floats:
        """The vector for the given values per cell, kept a margin inside the bounds."""
        scaled = [field.scaled(values[name][field.cells]) for name, field in self.fields.items()]
        if self.calibration is not None:
            # A stage before may have had the same constants, and no scatter.
            given = values.get(CALIBRATION, np.empty(0))[: self.calibration.size]
            scaled += [given, self.calibration.start[len(given) :]]
        if self.water is not None and self.water.solved:
            scaled.append(values.get(WATER, np.array([self.water.start])))
        return np.clip(np.concatenate(scaled), margin, 1 - margin)

    def spread(self, name: str, values: Floats | float = 1.0) -> sparse.csr_array:
        """(cell, unknown): puts a field's part of the vector into its cells, times `values`."""
        cells = self.fields[name].cells
        entries = np.broadcast_to(values, cells.shape)
        return sparse.csr_array((entries, (cells, self.places[name])), shape=(self.cell_count, self.size))

    def values(self, name: str, x: Floats) -> Floats:
        """A field's values per cell, NaN outside it."""
        values = np.full(self.cell_count, np.nan)
        if name in self.fields:
            values[self.fields[name].cells] = self.fields[name].values(x[self.places[name]])
        return values

    def trusted(self, x: Floats) -> Mask:
        return np.isfinite(self.values(self.law_fields[0], x)) if self.law_fields else np.zeros(self.cell_count, bool)

    def shared(self, smoothing: dict[str, float]) -> dict[str, float]:
        """The law's fields are all smoothed as the loosest, or that one would take up the structure of the others."""
        return smoothing | {name: min(smoothing[other] for other in self.law_fields) for name in self.law_fields}

    def quantities(self, x: Floats) -> dict[str, Floats]:
        """Saturation and whatever else the law tells of each cell; NaN in untrusted cells."""
        assert self.laws is not None
        shown = self.laws.laws[0].quantities(*(self.values(name, x) for name in self.laws.fields))
        return {"porosity": self.laws_at(x).constant("porosity")} | shown if self.calibration else shown

    def laws_at(self, x: Floats) -> CellLaws:
        assert self.laws is not None
        return self.calibration.laws(x[self.law_place]) if self.calibration else self.laws

    def by_calibration(self, x: Floats, function: Callable[[CellLaws], Floats]) -> sparse.csr_array:
        """(cell, unknown): the derivative of a function of the laws of those cells that have the law's fields."""
        if self.calibration is None:
            return sparse.csr_array((self.cell_count, self.size))
        cells = self.fields[self.law_fields[0]].cells
        own = self.calibration.derivative(x[self.law_place], cells, function).tocoo()
        places = (cells[own.row], own.col + self.law_place.start)
        return sparse.csr_array((own.data, places), shape=(self.cell_count, self.size))

    def property(self, name: str, x: Floats) -> Floats:
        """In every cell."""
        values = self.values(name, x)
        if self.law_fields and name in OF_ROCK_LAWS:
            cells, laws, fields = self._law_state(x)
            values[cells] = laws.call(name, *fields)
        return values

    def derivative(self, name: str, x: Floats) -> sparse.csr_array:
        """(cell, unknown): the derivative of `property` on its scale."""
        parts = [self.spread(name, self.fields[name].span)] if name in self.fields else []
        parts += self._law_derivatives(name, x)
        return sum(parts[1:], parts[0])

    def sensed(self, name: str, x: Floats) -> Floats:
        """What a forward operator takes: the property in every cell, and then the resistivity of any water."""
        values = self.property(name, x)
        return np.append(values, self.water.at(x[self.water_place])) if self.water and name == "resistivity" else values

    def sensed_derivative(self, method: str, x: Floats) -> sparse.csr_array:
        """That of `sensed` on its scale, for one property of the method after another."""
        parts = []
        for name in METHODS[method].properties:
            parts.append(self.derivative(name, x))
            if self.water and name == "resistivity":
                row = np.zeros((1, self.size))
                row[0, self.water_place] = SPAN
                parts.append(sparse.csr_array(row))
        return parts[0] if len(parts) == 1 else sparse.vstack(parts, format="csr")

    def handed_on(self, x: Floats) -> dict[str, Floats]:
        """The unknowns that belong to no cell, as a later stage's `pack` takes them."""
        parts = {CALIBRATION: x[self.law_place], WATER: x[self.water_place]}
        return {key: part for key, part in parts.items() if len(part)}

    def _law_derivatives(self, name: str, x: Floats) -> list[sparse.csr_array]:
        if not self.law_fields or name not in OF_ROCK_LAWS:
            return []
        _, laws, fields = self._law_state(x)
        slopes = zip(self.law_fields, laws.log_slopes(name, *fields), strict=True)
        parts = [self.spread(field, slope * self.fields[field].span) for field, slope in slopes]
        if self.calibration is not None:
            parts.append(self.by_calibration(x, lambda laws: np.log(laws.call(name, *fields))))
        return parts

    def _law_state(self, x: Floats) -> tuple[Ints, CellLaws, list[Floats]]:
        """The cells that have the law's fields, and their laws and values."""
        cells = self.fields[self.law_fields[0]].cells
        values = [self.fields[name].values(x[self.places[name]]) for name in self.law_fields]
        return cells, self.laws_at(x).within(cells), values
