"""Flat layers: curves with their fits, and the depth profiles that give them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from xarray import Dataset

from pjpi_core.results.colours import MUTED
from pjpi_core.results.layers import CURVE_LAYOUTS, QUANTITIES, as_lines, kinds_in, label, stairs
from pjpi_core.results.scene.plot import Axis, Plot, Series, bars


class Drawn(NamedTuple):
    """A result, a start model or the truth. Those of its `equivalents` that it has are drawn faintly."""

    title: str
    model: Dataset
    colour: str
    equivalents: bool = False


def curve_plot(kind: str, measured: Sequence[Dataset], models: Sequence[Drawn] = ()) -> Plot:
    """Readings with their error bars, removed ones as crosses, and the responses of the models."""
    layout, series = CURVE_LAYOUTS[kind], []
    keys = layout.x.name, layout.y.name, "error"
    # Runs of one case share their readings, which are drawn once.
    distinct = {b"".join(c[f"{kind}_{k}"].values.tobytes() for k in keys): c for c in measured if kind in kinds_in(c)}
    for curves in distinct.values():
        x, y, error = (curves[f"{kind}_{key}"].values for key in keys)
        ends = (y * np.exp(-error / y), y * np.exp(error / y)) if layout.y.log else (y - error, y + error)
        series += [Series(*bars(x, *ends), MUTED, size=1, opacity=0.5), Series(x, y, MUTED, "dot", 5, name="measured")]
        if f"{kind}_removed" in curves.dims:
            x, y = (curves[f"{kind}_removed_{key}"].values for key in keys[:2])
            series.append(Series(x, y, MUTED, "cross", 7, 0.6, name="removed", tips=["Removed"] * len(x)))
    for title, model, colour, _ in models:
        if f"{kind}_predicted" in model:
            chi2 = np.mean(model[f"{kind}_residual"].values ** 2) if f"{kind}_residual" in model else np.nan
            lines, words = as_lines(model, kind, model[f"{kind}_predicted"].values), f"χ² {chi2:.3g}"
            series.append(Series(*lines, colour, size=2, label=words if np.isfinite(chi2) else "", name=title))
    across, up = (Axis(label(axis.title, axis.unit), axis.log) for axis in (layout.x, layout.y))
    return Plot(across, up, series)


def profile_plot(kind: str, models: Sequence[Drawn], bottom: float, peers: Sequence[Dataset] = ()) -> Plot:
    """Of the property that a kind of curve is measured for. Its axis takes in the `peers`, with room to drag into."""
    name, log = CURVE_LAYOUTS[kind].property, CURVE_LAYOUTS[kind].y.log
    values = np.concatenate([[], *(stairs(model, name, 0)[0] for model in (*(m.model for m in models), *peers))])
    limits = None if not len(values) else (values.min() / 4, 4 * values.max()) if log else (0, 1.3 * values.max())
    series = [series for drawn in models for series in _profile(drawn, name, bottom)]
    return Plot(Axis(label(*QUANTITIES[name]), log, limits), Axis("Depth (m)", limits=(bottom, 0)), series)


def _profile(drawn: Drawn, name: str, bottom: float) -> Iterator[Series]:
    deep = 10 * bottom  # beyond any view that is held during a drag
    if drawn.equivalents:
        yield Series(*stairs(drawn.model, name, deep, "_equivalent"), drawn.colour, size=1, opacity=0.25)
    look: dict[str, Any] = {"size": 2.2} if kinds_in(drawn.model) else {"mark": "dashed", "size": 1.2}
    yield Series(*stairs(drawn.model, name, deep), drawn.colour, label=drawn.title, name=drawn.title, **look)
