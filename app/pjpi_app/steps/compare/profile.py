"""Several models along one vertical line."""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

from xarray import Dataset

from pjpi_app.plots.fields import STANDARD_ROWS, profile, variable_for, variables_of
from pjpi_app.plots.sections import row_scale, title_of
from pjpi_app.steps.common.board_view import TRUTH
from pjpi_app.widgets import Axis, Entry, Graph, Select, Series, Text, column, row
from pjpi_core.results.colours import INK, RUN_COLOURS
from pjpi_core.results.extent import Extent

ADVICE = "Click a tomogram to move the profile."
ADVICE_IN_3D = "At x = {:.10g} m, y = {:.10g} m, where the upright slices meet. Click the plan to move it."


class DepthProfile:
    def __init__(self, on_row: Callable[[str], Any], on_x: Callable[[str], Any]) -> None:
        self.graph = Graph(name="profile", legend=True, css="grow")
        self._quantity, self._position = Select("Quantity", on_row, css="grow"), Entry("At x (m)", on_x, css="short")
        self._advice = Text(css="caption")
        self.body = column(row(self._quantity, self._position), self.graph, self._advice, css="side")

    def show(
        self,
        models: dict[str, Dataset],
        truth: Dataset | None,
        rows: Sequence[str],
        wanted: str,
        place: Sequence[float],
        frame: Extent,
        blank_unresolved: bool,
    ) -> None:
        titles = variables_of(models.values())
        held = [name for name in rows or STANDARD_ROWS if any(variable_for(m, name) for m in models.values())]
        name = self._quantity.offer({titles.get(name, name): name for name in held}, wanted) or wanted
        self._position.value, scale = f"{place[0]:.12g}", row_scale(name, models.values())
        self._position.visible = len(place) == 1
        self._advice.text = ADVICE if len(place) == 1 else ADVICE_IN_3D.format(*place)
        coloured = [(TRUTH, truth, INK), *zip(models, models.values(), cycle(RUN_COLOURS))]
        series = []
        for title, model, colour in coloured:
            if model is not None and (variable := variable_for(model, name)):
                z, values = profile(model, variable, *place, blank_unresolved=blank_unresolved)
                label = title if variable == name else f"{title}: {title_of(model, variable, scale)}"
                series.append(Series(values, z, colour, size=1.8, label=label, name=title))
        self.graph.x, self.graph.y = Axis(scale.label, scale.colours.log), Axis("z (m)", limits=frame[2:])
        self.graph.series = series
