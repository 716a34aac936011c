"""The amount that people report: pore volume of the fluid in an area."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
import xarray as xr

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.prisms import Prisms
from pjpi_core.mesh.regions import area_of
from pjpi_core.messages import Message
from pjpi_core.messages import key as setting
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.variables import ENDS, law_variance, shift_name
from pjpi_core.settings import toml

_NINETY_FIVE = 1.96  # standard deviations
UNITS = {2: ("m³/m", "m²"), 3: ("m³", "m³")}
"""By dimension, of an amount and of the ground that holds it."""


@dataclass(frozen=True)
class Amount:
    """The pore volume of a fluid and its uncertainty, as `amount` returns it.

    Parameters
    ----------
    fluid : {"CO2", "water"}
        The fluid that is counted.
    volume : float
        The estimate, in m³ per metre of strike.
    low, high : float
        The ends of its 95 % interval, in m³/m.
    data_std : float
        The standard deviation from noise, poor resolution and all that ``[calibration]`` solves for, in m³/m.
    law_std : float
        The standard deviation from the uncertain constants of the rock law that ``[doubt]`` lists, in m³/m.
    shifts : dict of str to tuple of float
        By uncertain constant, the change of the volume at the low and the high end of its range, in m³/m.
    area : float
        The trusted area that is counted, in m².
    unresolved_area : float
        The part of that area which the data barely see, in m².
    left_out_area : float
        The part of the outline that is untrusted or not imaged, in m².
    dimension : {2, 3}
        Of the result. In 3D, all of the above are in m³.

    Examples
    --------
    >>> import pjpi_core
    >>> water = pjpi_core.amount(pjpi_core.examples.load("aquifer").invert("tt-petro"))
    >>> water.fluid, water.low < water.volume < water.high
    ('water', True)
    >>> water.law_std, water.shifts  # no constant was declared uncertain
    (0.0, {})
    """

    fluid: str
    volume: float
    low: float
    high: float
    data_std: float
    law_std: float
    shifts: dict[str, tuple[float, float]]
    area: float
    unresolved_area: float
    left_out_area: float
    dimension: int = 2

    def __str__(self) -> str:
        interval = f"95 % interval {self.low:.4g} to {self.high:.4g}"
        unit, ground = UNITS[self.dimension]
        return f"{self.volume:.4g} {unit} of {self.fluid} ({interval}) in {self.area:.0f} {ground} of trusted ground"


def amount(
    result: xr.Dataset, outline: list[list[float]] | None = None, between: Sequence[float] | None = None
) -> Amount:
    """The pore volume that CO2 or water fills in an area, with its uncertainty.

    Parameters
    ----------
    result : xarray.Dataset
        A finished run of a scheme with a rock law, with ``solver.appraise`` on. Of a time-lapse result, take one step
        with `pjpi_core.results.at_time`.
    outline : list of [x, z], optional
        The corners of a polygon, in m. By default, all trusted cells are counted. In 3D they are [x, y].
    between : [float, float], optional
        In 3D, the lowest and the highest z that is counted, in m.

    Returns
    -------
    Amount
        The `volume` in m³ per metre of strike, or in m³ in 3D, and its 95 % interval from `low` to `high`.

    Raises
    ------
    InputError
        If the run has no saturation or is not appraised, or if the outline holds no trusted ground.

    Examples
    --------
    >>> import pjpi_core
    >>> result = pjpi_core.examples.load("aquifer").invert("tt-petro")
    >>> water = pjpi_core.amount(result, [[0, -10], [16, -10], [16, -20], [0, -20]])
    >>> round(water.area), round(water.volume / water.area, 1)  # m², and the mean porosity
    (160, 0.2)
    """
    if "time" in result.dims:
        raise InputError("this result has several time steps. Take one with at_time, or use monitoring.amounts.")
    if "saturation" not in result:
        raise InputError("This run has no saturation, and so no amount. Use a scheme with a rock law.")
    if "saturation_draws" not in result:
        words = "This run is not appraised, so the amount has no interval. Finish it, with {appraise} on."
        raise InputError(Message("not-appraised", words, appraise=setting("solver.appraise")))
    mesh, trusted = mesh_of(result), result.trusted.values
    areas, drawn = _counted(mesh, outline, between)
    areas = areas[trusted]
    if not areas.any():
        if between is not None:
            low, high = mesh.nodes[:, 2].min(), mesh.nodes[:, 2].max()
            raise InputError(
                f"There is no trusted ground between z = {between[0]:g} and {between[1]:g} m"
                f"{' in the outline' * (outline is not None)}. z is a height, and runs from {low:.6g} to {high:.6g} m."
            )
        raise InputError("The outline holds no trusted ground. Draw it around cells that have a saturation.")

    pores, saturation = areas * result.porosity.values[trusted], result.saturation.values[trusted]
    volume = float(pores @ saturation)
    draws = result.saturation_draws.values[:, trusted] @ pores
    if "porosity_draws" in result:
        draws = draws + result.porosity_draws.values[:, trusted] @ (areas * saturation)
    data_std = float(np.sqrt(np.mean(draws**2)))
    tables, shifts = toml.parse(result.attrs["case"]), {}

    def shifted(key: str, end: str, value: float) -> float:
        if (name := shift_name(key, end, "porosity")) in result:
            other = pores + areas * result[name].values[trusted]
        else:
            other = pores * (value / tables["rock"]["porosity"] if key == "porosity" else 1.0)
        return float(other @ (saturation + result[shift_name(key, end)].values[trusted])) - volume

    for key, values in tables.get("doubt", {}).get("ranges", {}).items():
        low, high = (shifted(key, end, value) for end, value in zip(ENDS, values, strict=True))
        shifts[key] = (low, high)
    law_std = float(np.sqrt(sum(law_variance(*pair) for pair in shifts.values())))
    margin = _NINETY_FIVE * float(np.hypot(data_std, law_std))
    return Amount(
        fluid=result.attrs["fluid"],
        volume=volume,
        low=max(volume - margin, 0.0),
        high=volume + margin,
        data_std=data_std,
        law_std=law_std,
        shifts=shifts,
        area=float(areas.sum()),
        unresolved_area=float(areas[~result.saturation_resolved.values[trusted]].sum()),
        left_out_area=max(float(drawn - areas.sum()), 0.0),
        dimension=mesh.dimension,
    )


def _counted(mesh: Mesh, outline: list[list[float]] | None, between: Sequence[float] | None) -> tuple[Floats, float]:
    """How much of each cell lies within the outline and the heights, and how much ground those enclose."""
    flat = mesh.plan if isinstance(mesh, Prisms) else mesh
    areas, drawn = flat.areas, flat.areas.sum()
    if outline is not None:
        try:
            shape = area_of([np.array(outline, dtype=float).reshape(len(outline), 2).tolist()])
        except (ValueError, TypeError, shapely.errors.GEOSException) as error:
            raise InputError(f"The outline must be a list of [x, {'z' if flat is mesh else 'y'}] points.") from error
        areas, drawn = shapely.area(shapely.intersection(shapely.polygons(flat.nodes[flat.cells]), shape)), shape.area
    if not isinstance(mesh, Prisms):
        if between is not None:
            raise InputError("between is for 3D results. In a section, the outline sets the heights.")
        return areas, drawn
    levels = mesh.heights[:, flat.cells].mean(axis=2)
    if between is None:
        return (-np.diff(levels, axis=0) * areas).ravel(), drawn * np.average(
            levels[0] - levels[-1], weights=flat.areas
        )
    if len(between) != 2 or not between[0] < between[1]:
        raise InputError("between must be the lowest and the highest z, in that order.")
    return (-np.diff(levels.clip(*between), axis=0) * areas).ravel(), drawn * (between[1] - between[0])
