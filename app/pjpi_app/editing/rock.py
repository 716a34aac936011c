"""A rock law's curves, and a run's cells in the same axes."""

import numpy as np
from xarray import Dataset

from pjpi_core.arrays import Floats
from pjpi_core.rock import RockLaw
from pjpi_core.tables import to_table

PROPERTIES = ("resistivity", "velocity")
Columns = dict[str, Floats]


def curves(law: RockLaw, bounds: tuple[float, float] | None = None) -> dict[float, Columns]:
    """By porosity: the law's own first, then a lower and a higher one if porosity matters to it."""
    saturation = np.linspace(*(bounds or law.saturation_range), 200)

    def at(porosity: float) -> Columns:
        rock = type(law)(**(to_table(law) | {"porosity": porosity}))
        with np.errstate(all="ignore"):
            columns = {name: getattr(rock, name)(saturation) for name in PROPERTIES}
        return {"saturation": saturation} | {name: np.where(np.isfinite(c), c, np.nan) for name, c in columns.items()}

    own = at(law.porosity)
    step = min(law.porosity, 1 - law.porosity) / 3
    others = {
        porosity: at(porosity) for sign in (-1, 1) if (porosity := float(f"{law.porosity + sign * step:.2g}")) < 1
    }
    differ = {
        porosity: curve
        for porosity, curve in others.items()
        if not all(np.array_equal(curve[name], own[name], equal_nan=True) for name in PROPERTIES)
    }
    return {law.porosity: own, **differ}


def resolved_cells(result: Dataset, law: RockLaw | None, *, trusted: bool) -> Columns:
    """The trusted or the untrusted cells; NaN where a value is absent or not resolved.

    An untrusted cell has no saturation. `saturation_for_resistivity` is then what `law` reads from its velocity,
    and the other way round, so that its distance from the curve shows how badly the law fits.
    """
    chosen = result["trusted"].values.astype(bool) == trusted

    def column(name: str) -> Floats:
        if name not in result:
            return np.full(chosen.sum(), np.nan)
        return np.where(result[f"{name}_resolved"].values.astype(bool), result[name].values, np.nan)[chosen]

    cells = {name: column(name) for name in PROPERTIES}
    for name, other in (PROPERTIES, PROPERTIES[::-1]):
        saturation = column("saturation")
        if law is not None and not trusted:
            saturation = getattr(law, f"saturation_from_{other}")(cells[other], law.saturation_range)
        cells[f"saturation_for_{name}"] = saturation
    return cells
