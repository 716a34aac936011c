"""Curves with their fits, over the depth profiles that give them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from xarray import Dataset

from pjpi_app.plots.theme import INK, MUTED
from pjpi_app.widgets import Axis, Graph, Handle, Series, column, row
from pjpi_core.results.layers import (
    CURVE_LAYOUTS,
    QUANTITIES,
    as_lines,
    depth_to_show,
    kinds_in,
    label,
    stairs,
)

TRUE_COLOUR = INK


class Drawn(NamedTuple):
    """A result, a start model or the truth. Those of its `equivalents` that it has are drawn faintly."""

    title: str
    model: Dataset
    colour: str
    equivalents: bool = False


def curve_graph(graph: Graph, kind: str, measured: Sequence[Dataset], models: Sequence[Drawn] = ()) -> None:
    """Readings with their error bars, and the responses of the models."""
    layout, series = CURVE_LAYOUTS[kind], []
    for curves in (each for each in measured if kind in kinds_in(each)):
        x, y, error = (curves[f"{kind}_{key}"].values for key in (layout.x.name, layout.y.name, "error"))
        ends = (y * np.exp(-error / y), y * np.exp(error / y)) if layout.y.log else (y - error, y + error)
        bars = np.column_stack([*ends, np.nan * y]).ravel()
        series += [
            Series(x.repeat(3), bars, MUTED, size=1, opacity=0.5),
            Series(x, y, MUTED, "dot", 5, name="measured"),
        ]
    for title, model, colour, _ in models:
        if f"{kind}_predicted" in model:
            series.append(Series(*as_lines(model, kind, model[f"{kind}_predicted"].values), colour, size=2, name=title))
    graph.x, graph.y = (Axis(label(axis.title, axis.unit), axis.log) for axis in (layout.x, layout.y))
    graph.series = series


class LayerPlots:
    """A column for each kind of curve. `on_drag` gets a quantity or "depth", a layer from 0, and what `Graph` gives."""

    def __init__(self, on_drag: Callable[[str, int, float, bool], Any] | None = None, css: str = "") -> None:
        def dragged(handle: str, value: float, first: bool) -> None:
            name, layer = handle.split()
            if on_drag:
                on_drag(name, int(layer), value, first)

        self.curves = {kind: Graph(name=kind, css="grow") for kind in CURVE_LAYOUTS}
        self.profiles = {
            kind: Graph(name=layout.property, css="grow", on_drag=dragged) for kind, layout in CURVE_LAYOUTS.items()
        }
        self._columns = {kind: column(self.curves[kind], self.profiles[kind]) for kind in CURVE_LAYOUTS}
        self.body = row(*self._columns.values(), css=f"layer-plots {css}")

    def show(
        self,
        measured: Sequence[Dataset],
        models: Sequence[Drawn],
        *,
        peers: Sequence[Dataset] = (),
        draggable: Drawn | None = None,
        least_depth: float = 0,
    ) -> None:
        """The axes of the profiles also take in the `peers`."""
        everything = [*(each.model for each in models), *peers]
        bottom = max(depth_to_show(everything), least_depth)
        for kind, layout in CURVE_LAYOUTS.items():
            self._columns[kind].visible = any(kind in kinds_in(each) for each in measured)
            if not self._columns[kind].visible:
                continue
            curve_graph(self.curves[kind], kind, measured, models)
            graph, name = self.profiles[kind], layout.property
            graph.x = Axis(label(*QUANTITIES[name]), layout.y.log, _limits(everything, name, log=layout.y.log))
            graph.y = Axis("Depth (m)", limits=(bottom, 0))
            graph.series = [series for each in models for series in _profile(each, name, bottom)]
            graph.handles = list(_handles(draggable, name, bottom)) if draggable else []


def distinct_curves(results: Mapping[str, Dataset]) -> list[Dataset]:
    """Runs of one case share their readings, which are drawn once."""
    return list({result.attrs.get("curves", "") + _fingerprint(result): result for result in results.values()}.values())


def _fingerprint(result: Dataset) -> str:
    return str([float(result[f"{kind}_error"].sum()) for kind in kinds_in(result)])


def _limits(models: Sequence[Dataset], name: str, *, log: bool) -> tuple[float, float] | None:
    """With room to drag into."""
    values = np.concatenate([np.empty(0), *(stairs(model, name, 0)[0] for model in models)])
    if not len(values):
        return None
    return (values.min() / 4, 4 * values.max()) if log else (0, 1.3 * values.max())


def _profile(drawn: Drawn, name: str, bottom: float) -> Iterator[Series]:
    deep = 10 * bottom  # beyond any view that is held during a drag
    if drawn.equivalents:
        yield Series(*stairs(drawn.model, name, deep, "_equivalent"), drawn.colour, size=1, opacity=0.25)
    look: dict[str, Any] = {"size": 2.2} if kinds_in(drawn.model) else {"mark": "dashed", "size": 1.2}
    yield Series(*stairs(drawn.model, name, deep), drawn.colour, label=drawn.title, name=drawn.title, **look)


def _handles(drawn: Drawn, name: str, bottom: float) -> Iterator[Handle]:
    values, depths = (each.tolist() for each in stairs(drawn.model, name, bottom))
    for layer, corner in enumerate(range(0, len(values), 2)):
        yield Handle(f"{name} {layer}", "x", values[corner], (depths[corner], depths[corner + 1]), drawn.colour)
        if corner + 2 < len(values):
            yield Handle(f"depth {layer}", "y", depths[corner + 1], (values[corner], values[corner + 2]), drawn.colour)
