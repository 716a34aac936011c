"""The synthetic example of Garofalo, Socco and Foti (2022), with its start model. The spreads are our choice."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import xarray as xr

    from pjpi_core.layered.case import LayeredCase

_FREQUENCY, _OFFSET, _AB2 = np.geomspace(4, 60, 40), np.arange(3.0, 145, 3), np.geomspace(1.5, 300, 24)
_NOISE, _ERROR = 0.025, 0.05  # the noise is spread evenly within this fraction


@dataclass(frozen=True, eq=False)
class LayeredExample:
    """`ground` has one value for each layer, and `layers` the keys of the case file."""

    title: str
    description: str
    ground: dict[str, list[float]]
    layers: dict[str, Any]

    def simulate(self, seed: int) -> LayeredCase:
        from pjpi_core.layered.case import LayeredCase
        from pjpi_core.layered.curves import CURVES

        spreads: dict[str, dict[str, Any]] = {
            "dispersion": {"abscissa": _FREQUENCY, "mode": np.zeros(len(_FREQUENCY), dtype=int)},
            "refraction": {"abscissa": _OFFSET},
            "sounding": {"abscissa": _AB2, "mn2": np.where(_AB2 < 15, 0.5, 5)},
        }
        case, random = LayeredCase(**self.layers), np.random.default_rng(seed)
        for kind, spread in spreads.items():
            blank = CURVES[kind](**spread, values=spread["abscissa"], file_errors=spread["abscissa"])
            exact = blank.predict({name: np.array(values, dtype=float) for name, values in self.ground.items()})
            values = exact * random.uniform(1 - _NOISE, 1 + _NOISE, len(exact))
            case.curves[kind] = replace(blank, values=values, file_errors=_ERROR * values, format="simulated")
        return case

    def true_model(self) -> xr.Dataset:
        import xarray as xr

        from pjpi_core.results.layers import QUANTITIES

        thickness = np.array([*self.ground["thickness"], np.nan])
        columns = {**self.ground, "thickness": thickness, "depth": thickness.cumsum()}
        return xr.Dataset(
            {key: ("layer", np.array(each, float), {"units": QUANTITIES[key][1]}) for key, each in columns.items()},
            coords={"layer": ("layer", np.arange(1, len(thickness) + 1), {"units": "1"})},
        )


EXAMPLE = LayeredExample(
    "Saturated sand in flat layers",
    "A dispersion curve, first arrivals and a sounding over dry sand, saturated sand and bedrock, joined by porosity.",
    ground={
        "thickness": [5, 10],
        "vs": [190, 170, 350],
        "vp": [320, 1680, 2000],
        "resistivity": [5200, 260, 7000],
        "density": [1590, 1990, 2400],
        "porosity": [np.nan, 0.4, np.nan],
    },
    layers={
        "thickness": [3, 3],
        "vs": [200, 300, 400],
        "vp": [500, 1800, 1800],
        "resistivity": [5000, 700, 3000],
        "density": [1700, 1900, 2200],
        "saturated": [2],
        "water_resistivity": 50,
        "cementation_exponent": 1.8,
    },
)
