"""Each method's χ² against iteration."""

import numpy as np
from xarray import Dataset

from pjpi_app.plots.theme import METHOD_COLOURS, MUTED
from pjpi_app.widgets import Axis, Graph, Series


class Convergence:
    """Curves on a logarithmic axis, with the line χ² = 1 and a dot on the iteration being shown."""

    def __init__(self) -> None:
        self.graph = Graph(name="convergence", css="low")

    def show(self, result: Dataset | None, iteration: int = 0) -> None:
        low, high, last, series = 1.0, 10.0, 5, []
        for method, colour in METHOD_COLOURS.items():
            name = f"{method}_chi2"
            chi2 = result[name].values if result is not None and name in result else np.empty(0)
            steps = np.arange(len(chi2))
            series.append(Series(steps, chi2, colour, size=2, name=method))
            series.append(Series(steps[steps == iteration], chi2[steps == iteration], colour, "dot", 8))
            positive = chi2[np.isfinite(chi2) & (chi2 > 0)]
            low, high, last = positive.min(initial=low), positive.max(initial=high), max(last, len(chi2) - 1)
        ends = -0.3, last + 0.3
        self.graph.x, self.graph.y = Axis(limits=ends, whole=True), Axis(log=True, limits=(low / 1.6, high * 1.6))
        self.graph.series = [Series(ends, (1, 1), MUTED, "dashed", 1), *series]
