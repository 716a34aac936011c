"""The colour map and limits of each quantity, which the dashboard, notebooks and exported figures share."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError, suggestion
from pjpi_core.properties import OF_ROCK_LAWS, PROPERTIES, Property

TAIL_PERCENT = 1.0
"""This share of cells at each end may lie beyond automatic limits, so that a few outliers cannot flatten them."""
UNTRUSTED_GREY = "#b9bec2"
INK, MUTED, RULE = "#1d2b33", "#5a6a73", "#d9e0e4"
RUN_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#777777")
_PALE_END = {"YlGnBu": 0.25}  # Left out of these maps, because white means unresolved.


@dataclass(frozen=True)
class Colours:
    """How one quantity is coloured.

    Parameters
    ----------
    colour_map : str
        The name of a Matplotlib colour map. Ending it in ``_r`` reverses it.
    low, high : float, optional
        The values at its ends, in the quantity's units. An end that is left out is fitted to what is drawn.
    log : bool, default False
        Whether colours follow the logarithm.

    Raises
    ------
    InputError
        If the limits are not finite and rising, or not above 0 on a logarithmic scale.

    Examples
    --------
    >>> import numpy as np
    >>> from pjpi_core.results import Colours
    >>> colours = Colours("magma", low=0)
    >>> colours.limits([np.linspace(0, 100, 101)])
    (0, 99.0)
    >>> colours.palette().shape
    (256, 3)
    """

    colour_map: str
    low: float | None = None
    high: float | None = None
    log: bool = False

    def __post_init__(self) -> None:
        given = [limit for limit in (self.low, self.high) if limit is not None]
        if not all(map(math.isfinite, given)) or (len(given) == 2 and given[0] >= given[1]):
            raise InputError("Colour limits must be finite numbers, and the lowest must be below the highest.")
        if self.log and any(limit <= 0 for limit in given):
            raise InputError("The limits of a logarithmic colour scale must be above 0.")

    def palette(self) -> Floats:
        """The colours of the map, for the lowest value first.

        Returns
        -------
        numpy.ndarray
            Red, green and blue from 0 to 1, of shape (256, 3).

        Raises
        ------
        InputError
            If Matplotlib has no such colour map.
        """
        from matplotlib import colormaps

        if self.colour_map not in colormaps:
            raise InputError(f"There is no colour map '{self.colour_map}'. {suggestion(self.colour_map, colormaps)}")
        name = self.colour_map.removesuffix("_r")
        colours = colormaps[name](np.linspace(_PALE_END.get(name, 0), 1, 256))[:, :3]
        return np.asarray(colours if name == self.colour_map else colours[::-1])

    def limits(self, columns: Iterable[Floats], *, centred: bool = False) -> tuple[float, float]:
        """The given limits, or else ones that leave out 1 % of a column's values at each end.

        Parameters
        ----------
        columns : iterable of numpy.ndarray
            The values of each section that shares the scale, in the quantity's units. NaN is ignored.
        centred : bool, default False
            Whether automatic limits are symmetric about 0.

        Returns
        -------
        tuple of float
            The values at the low and the high end of the map.
        """
        usable = [c[np.isfinite(c) & (c > 0 if self.log else True)] for c in columns]
        ends = [np.percentile(c, [TAIL_PERCENT, 100 - TAIL_PERCENT]) for c in usable if c.size]
        low, high = (float(np.min(ends)), float(np.max(ends))) if ends else (0.1, 1.0)
        if centred:
            low, high = -max(-low, high), max(-low, high)
        if high - low <= 1e-3 * abs(high):  # A uniform model.
            margin = 0.1 * abs(high) or 0.1
            low, high = low - margin, high + margin
        span = high / low if self.log else high - low
        low, high = low if self.low is None else self.low, high if self.high is None else self.high
        if low < high:
            return low, high
        if self.low is None:  # The one limit that is given lies beyond all values.
            return high / span if self.log else high - span, high
        return low, low * span if self.log else low + span


DIVERGING = Colours("RdYlBu_r")  # Pale yellow at zero, since white means unresolved.


def colours_of(own: Property) -> Colours:
    usual = DIVERGING.colour_map if own.signed else "viridis"
    return Colours(own.colour_map or usual, log=own.log if own.log_colours is None else own.log_colours)


STANDARD_COLOURS = {"saturation": Colours("viridis")} | {name: colours_of(PROPERTIES[name]) for name in OF_ROCK_LAWS}
"""They avoid white and grey, which mean unresolved and untrusted. Higher is brighter in all three."""
FLOW_COLOURS = {"hydraulic_conductivity": Colours("magma", log=True), "concentration": Colours("viridis", low=0)}
RESIDUAL_COLOURS = Colours("RdBu_r", -4.0, 4.0)
"""In standard deviations. Noise alone passes these limits once in 16,000 readings."""
