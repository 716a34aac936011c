"""The spread of residuals, against what noise alone would give."""

from collections.abc import Iterable

import numpy as np
from scipy.special import ndtr

from pjpi_core.arrays import Floats
from pjpi_core.results.colours import RULE
from pjpi_core.results.scene.plot import Axis, Plot, Series

BINS = 24


def histogram(title: str, runs: Iterable[tuple[str, str, Floats]], limit: float) -> Plot:
    """Each run's title, colour and residuals give an outline. The outer bins take all that lies beyond ± `limit`."""
    edges = np.linspace(-limit, limit, BINS + 1)
    x, noise = edges.repeat(2), 100 * np.diff([0, *ndtr(edges[1:-1]), 1])
    series = [Series(x, np.pad(noise.repeat(2), 1), RULE, "area", name="noise")]
    for name, colour, residuals in runs:
        shares = 100 * np.histogram(np.clip(residuals, -limit, limit), edges)[0] / max(len(residuals), 1)
        series.append(Series(x[1:-1], shares.repeat(2), colour, label=name, name=name))
    return Plot(Axis("Residual (σ)"), Axis("%"), series, f"{title}; grey is noise alone")
