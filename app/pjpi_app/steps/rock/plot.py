"""A rock law in three planes, with the cells of a run over it."""

from typing import Any

import numpy as np

from pjpi_app.steps.rock.curves import Columns
from pjpi_app.widgets import Axis, Graph, Series
from pjpi_core.results.colours import INK, MUTED
from pjpi_core.rock.curve import fitted_curve

AXES = {
    "saturation": Axis("Saturation S (fraction)"),
    "resistivity": Axis("Resistivity ρ (Ω m)", log=True),
    "velocity": Axis("Velocity v (m/s)"),
}
PLANES = (("saturation", "resistivity"), ("saturation", "velocity"), ("resistivity", "velocity"))
CELL_STYLE: dict[str, Any] = {"colour": "#d55e00", "mark": "cross", "size": 4, "opacity": 0.55}
TRUSTED_STYLE: dict[str, Any] = {"colour": "#0099c6", "mark": "dot", "size": 6, "opacity": 0.4}
CURVE_STYLES: tuple[dict[str, Any], ...] = (
    {"colour": INK, "size": 1.6, "name": "law"},
    {"colour": MUTED, "mark": "dashed", "size": 1},
    {"colour": MUTED, "mark": "dotted", "size": 1.4},
)
PAIR_COLOUR = "#007a5a"


class RockCurves:
    def __init__(self) -> None:
        self.graphs = [Graph(name=f"{x}-{y}", x=AXES[x], y=AXES[y], css="grow") for x, y in PLANES]
        self.graphs[-1].legend = True

    def show(
        self, curves: dict[str, Columns], cells: dict[str, Columns], pairs: list[list[float]], axis: str = ""
    ) -> None:
        """`curves` are by legend entry and run along `axis`; `cells` are by kind; `pairs` are rows of ρ and v."""
        for graph, (x, y) in zip(self.graphs, PLANES, strict=True):
            along = f"saturation_for_{y}" if x == "saturation" else x
            series = [
                Series(own[along], own[y], label=f"{kind} cells", name=kind, **style)
                for kind, own in cells.items()
                for style in [TRUSTED_STYLE if kind == "Trusted" else CELL_STYLE]
            ]
            for (label, curve), style in zip(curves.items(), CURVE_STYLES, strict=False):
                series.append(Series(curve[x], curve[y], label=label, **style))
            if x == "saturation":
                graph.x = Axis(axis) if axis else AXES[x]
            elif pairs:
                rows = np.array(pairs, dtype=float)
                curve_x, curve_y = fitted_curve(rows).T
                series.append(Series(rows[:, 0], rows[:, 1], PAIR_COLOUR, "diamond", 9, 0.6, "Borehole pairs", "pairs"))
                series.append(Series(curve_x, curve_y, PAIR_COLOUR, size=2, name="relation"))
            graph.series = series
