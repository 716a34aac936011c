"""The picture that regions are drawn over: a run, the true model, or only the sensors."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
import shapely

from pjpi_app.editing.trust import trust_of_area, trust_of_cells
from pjpi_app.plots.overlays import sensors_of_case
from pjpi_app.plots.scales import ColourScale, family_of, scale_for, standard_scales
from pjpi_app.plots.section import Extent, Section
from pjpi_app.plots.sketch import Sketch
from pjpi_app.plots.tomogram import Tomogram, cell_values
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.run_picker import RunPicker
from pjpi_app.views.text import Text
from pjpi_core.errors import InputError
from pjpi_core.mesh.given import fit_mesh
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.results.dataset import mesh_of

TRIM = (150, 190)  # Pixels that axes, the colour bar and the text around the plot take.
CONTROLS = (310, 200)  # The width of the controls beside the map, and their height below it.
BARE = "Sensors only"
KEY = "Hatched: the rock law will not be applied. Scroll to zoom; Shift and drag to pan."


class RegionsMap(View):
    """In the browser, its tomogram is named `regions`."""

    flat = param.Boolean(doc="Whether the section shows larger above the controls than beside them.")

    def __init__(self, state: State, on_gesture: Callable[[dict[str, Any]], None], **params: Any) -> None:
        super().__init__(state, **params)
        self.section = Section()
        self.section.side_by_side = False
        self._scales: dict[str, ColourScale] = standard_scales()
        self._tomogram = Tomogram(self.section, self._scales["resistivity"], name="regions")
        self.sketch = Sketch(self._tomogram.figure, on_gesture)
        self._syncing = False
        self._wanted = "Resistivity"
        self.background = pmui.Select(label="Draw over", size="small", width=190, margin=(8, 10, 2, 10))
        self.background.param.watch(self._choose, "value")
        self.summary = Text(css_classes=["trust-summary"], styles={"font-weight": "500"})
        whole = self.reset_zoom_button(self.section.reset)
        self.layout = pn.Column(
            pn.Row(RunPicker(state), self.background, whole),
            self.summary,
            pn.pane.Bokeh(self._tomogram.figure, margin=0),
            Text(KEY, style="caption"),
            sizing_mode="stretch_width",
        )
        self.follow(self._refresh, "case", "edited", "result", "time_step", own=("room",))

    def _choose(self, event: Any) -> None:
        if not self._syncing:
            self._wanted = event.new
            with pn.io.hold():
                self._refresh()

    def _backgrounds(self) -> dict[str, tuple[Any, str]]:
        """By title: the model and its variable."""
        found = {}
        for prefix, model in (("", self.state.result), ("true ", self.state.shown_truth)):
            for name in () if model is None else map(str, model):
                if model[name].dims == ("cell",) and model[name].dtype.kind == "f":
                    words = prefix + name.replace("ert_", "ERT ").replace("_", " ")
                    found[words[0].upper() + words[1:]] = (model, name)
        return found

    def _imaged(self) -> shapely.Geometry:
        case = self.state.case
        if case is None or not (surveys := case.surveys()):
            raise InputError("Open a case with data first, at Start.")
        layout = plan_layout(surveys, case.mesh.cell_size, case.mesh.depth)
        return (layout if case.mesh.given is None else fit_mesh(layout, case.mesh.given)[0]).imaged

    def _refresh(self) -> None:
        case, result = self.state.case, self.state.result
        try:
            imaged = self._imaged()
        except InputError as error:
            self.summary.text = str(error)
            self._tomogram.figure.visible = False
            return
        backgrounds = self._backgrounds()
        titles = [*backgrounds, BARE]
        title = next(t for t in (self._wanted, f"True {self._wanted.lower()}", *titles) if t in titles)
        self._syncing = True
        try:
            self.background.param.update(options=titles, value=title)
        finally:
            self._syncing = False

        model, variable = backgrounds.get(title, (None, "resistivity"))
        self._fit(Extent.around(shapely.get_coordinates(imaged), margin=0.04))  # Outlines may reach past the edge.
        tomogram = self._tomogram
        tomogram.figure.visible = True
        tomogram.show_sensors(*sensors_of_case(self.state.shown_case))
        tomogram.show_points(case.points)
        if model is None:
            tomogram.clear()
            tomogram.figure.title.text = "Imaged area"
        else:
            if (family := family_of(variable)) not in self._scales:
                self._scales[family] = scale_for(variable, model[variable])
            tomogram.use_scale(self._scales[family])
            tomogram.scale.fit([cell_values(model, variable)[0]])
            tomogram.show(model, variable)

        trust = trust_of_area(case.regions, imaged) if result is None else trust_of_cells(case.regions, mesh_of(result))
        self.summary.text = trust.summary
        self.sketch.shade(trust.untrusted, imaged)

    def _fit(self, extent: Extent) -> None:
        width, height = self.room[0] - TRIM[0], self.room[1] - TRIM[1]
        beside, above = (width - CONTROLS[0], height), (width, height - CONTROLS[1])
        scales = [min(frame[0] / extent.size[0], frame[1] / extent.size[1]) for frame in (beside, above)]
        self.flat = scales[1] > scales[0]
        self.section.fit(extent, above if self.flat else beside)
