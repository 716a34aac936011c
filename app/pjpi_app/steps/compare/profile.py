"""Several models along one vertical line."""

from collections.abc import Callable, Sequence
from typing import Any

from pjpi_app.widgets import Axis, Entry, Graph, Select, Series, Text, column, row
from pjpi_core.properties import quantities
from pjpi_core.results.scene.curves import profile
from pjpi_core.results.scene.fields import variable_for, variables_of
from pjpi_core.results.scene.layers import Drawn
from pjpi_core.results.scene.scales import scale_for, title_of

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
        drawn: Sequence[Drawn],
        rows: Sequence[str],
        wanted: str,
        place: Sequence[float],
        between: tuple[float, float],
        blank_unresolved: bool,
    ) -> None:
        models = [each.model for each in drawn]
        titles, held = (
            variables_of(models),
            [r for r in rows or quantities() if any(variable_for(m, r) for m in models)],
        )
        name = self._quantity.offer({titles.get(name, name): name for name in held}, wanted) or wanted
        scale, series = scale_for(name, next((model[name] for model in models if name in model), None)), []
        self._position.value, self._position.visible = f"{place[0]:.12g}", len(place) == 1
        self._advice.text = ADVICE if len(place) == 1 else ADVICE_IN_3D.format(*place)
        for title, model, colour, _ in drawn:
            if variable := variable_for(model, name):
                log = profile(model, variable, *place, between=between, blank_unresolved=blank_unresolved)
                label = title if variable == name else f"{title}: {title_of(model, variable)}"
                series.append(Series(*log, colour, size=1.8, label=label, name=title))
        self.graph.x, self.graph.y = Axis(scale.label, scale.colours.log), Axis("z (m)", limits=between)
        self.graph.series = series
