"""How far each constant of the rock law moves a number, as bars either side of zero."""

from collections.abc import Mapping

from pjpi_app.widgets import Graph
from pjpi_core.results.scene.plot import Axis, Plot, Series, parted

ENDS = (("Low end", "#56b4e9", -0.37), ("High end", "#e69f00", 0.37))


def show_shifts(graph: Graph, shifts: Mapping[str, tuple[float, float]], label: str) -> None:
    """`shifts` holds the changes at the low and the high end, by constant. The largest comes first."""
    keys, series = sorted(shifts, key=lambda key: -max(map(abs, shifts[key]))), []
    for end, (words, colour, side) in enumerate(ENDS):
        lengths = enumerate(shifts[key][end] for key in keys)
        boxes = ([(0, row), (length, row), (length, row + side), (0, row + side)] for row, length in lengths)
        series.append(Series(*parted(boxes), colour, "area", label=words, name=words))
    rows = Axis(limits=(len(keys) - 0.5, -0.5), names=[key.replace("_", " ") for key in keys])
    graph.show(Plot(Axis(label, rule=0), rows, series))
    graph.visible, graph.legend = bool(keys), True
