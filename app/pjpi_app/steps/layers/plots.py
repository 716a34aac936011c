"""Curves with their fits, over the depth profiles that give them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from xarray import Dataset

from pjpi_app.widgets import Graph, Handle, column, row
from pjpi_core.results.colours import INK
from pjpi_core.results.layers import CURVE_LAYOUTS, depth_to_show, kinds_in, stairs
from pjpi_core.results.scene.layers import Drawn, curve_plot, profile_plot

TRUE_COLOUR = INK


def curve_graph(graph: Graph, kind: str, measured: Sequence[Dataset]) -> None:
    graph.show(curve_plot(kind, measured))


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
        bottom = max(depth_to_show([*(each.model for each in models), *peers]), least_depth)
        for kind, graph in self.profiles.items():
            self._columns[kind].visible = any(kind in kinds_in(each) for each in measured)
            if self._columns[kind].visible:
                self.curves[kind].show(curve_plot(kind, measured, models))
                graph.show(profile_plot(kind, models, bottom, peers))
                graph.handles = list(_handles(draggable, graph.name, bottom)) if draggable else []


def _handles(drawn: Drawn, name: str, bottom: float) -> Iterator[Handle]:
    values, depths = (each.tolist() for each in stairs(drawn.model, name, bottom))
    for layer, corner in enumerate(range(0, len(values), 2)):
        yield Handle(f"{name} {layer}", "x", values[corner], (depths[corner], depths[corner + 1]), drawn.colour)
        if corner + 2 < len(values):
            yield Handle(f"depth {layer}", "y", depths[corner + 1], (values[corner], values[corner + 2]), drawn.colour)
