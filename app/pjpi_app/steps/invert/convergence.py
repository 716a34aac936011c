"""Each method's χ² against iteration."""

from xarray import Dataset

from pjpi_app.widgets import Graph
from pjpi_core.results.scene.curves import convergence_plot


class Convergence:
    def __init__(self) -> None:
        self.graph = Graph(name="convergence", css="low")

    def show(self, result: Dataset | None, iteration: int = 0) -> None:
        self.graph.show(convergence_plot(Dataset() if result is None else result, iteration))
