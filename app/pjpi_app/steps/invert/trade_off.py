"""One figure of a run against another, with runs as points that can be clicked."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from pjpi_app.project.runs import Run
from pjpi_app.steps.invert.sweep_curves import Curve, Point
from pjpi_core.results.colours import INK, RUN_COLOURS
from pjpi_core.results.scene.plot import Axis, Plot, Series

AXES = {
    "roughness": Axis("Roughness of ln ρ and ln v", log=True),
    "misfit": Axis("Misfit χ² of all readings", log=True, rule=1),
    "ert_chi2": Axis("ERT χ²", log=True, rule=1),
    "traveltime_chi2": Axis("Traveltime χ²", log=True, rule=1),
}
PLANES = {
    ("roughness", "misfit"): "Misfit against roughness",
    ("traveltime_chi2", "ert_chi2"): "ERT against traveltime misfit",
}


def trade_off_plot(plane: tuple[str, str], curves: Sequence[Curve], along: str, selected: Run | None) -> Plot:
    """`plane` is one of `PLANES`. The selected run has a ring."""
    series = []
    for curve, colour in zip(curves, cycle(RUN_COLOURS)):
        points = [p for p in curve.points if all(0 < p.figures.get(name, 0) < np.inf for name in plane)]
        x, y = (np.array([point.figures[name] for point in points]) for name in plane)
        chosen = np.array([point.run is selected for point in points], dtype=bool)
        notes, tips = [point.describe(along) for point in points], list(map(_tip, points))
        series += [
            Series(x, y, colour, size=2, label=curve.title, name=curve.title),
            Series(x[chosen], y[chosen], "white", "dot", 17, rim=INK),
            Series(x, y, colour, "dot", 10, rim="white", notes=notes, tips=tips),
        ]
    return Plot(AXES[plane[0]], AXES[plane[1]], series, PLANES[plane])


def _tip(point: Point) -> str:
    return "\n".join([point.run.title, ", ".join(map(point.describe, point.weights))])
