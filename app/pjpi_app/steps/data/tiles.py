"""The observed data: sensors, apparent values and traveltime curves."""

from typing import Any

import numpy as np

from pjpi_app.plots.readings import reading_tile
from pjpi_app.plots.sections import blank_tile, by_marks, case_overlay
from pjpi_app.plots.slicing import GROUND
from pjpi_app.widgets import Column, Tile
from pjpi_core.arrays import Ints, Mask
from pjpi_core.case import Case
from pjpi_core.results.colours import Colours
from pjpi_core.results.extent import Extent
from pjpi_core.results.scene.marks import outlines_overlay
from pjpi_core.results.scene.panels import Panel
from pjpi_core.results.scene.readings import readings_of, traveltime_curves
from pjpi_core.results.scene.scales import Scale, Scales, observed_values
from pjpi_core.survey.charts import charts_of
from pjpi_core.survey.data import Survey
from pjpi_core.survey.geometry import ground_surface
from pjpi_core.survey.plotting_points import plotting_points

FILLS = {"trusted": "#9fcfae99", "untrusted": "#b9bec299"}


class DataTiles:
    """Every plot of some surveys, as they are before any filter."""

    def __init__(self, surveys: dict[str, Survey]) -> None:
        self.surveys = surveys
        self.panels: list[Panel] = []
        self.charts = [chart for survey in surveys.values() for chart in charts_of(survey)]
        self._values = {method: observed_values(survey) for method, survey in surveys.items()}
        sensors = np.vstack([survey.sensors[survey.used_sensors] for survey in surveys.values()])
        surface = ground_surface(sensors, next((s.ground for s in surveys.values() if s.ground is not None), None))
        sensed = np.vstack([plotting_points(survey) for survey in surveys.values()])
        deep = [sensors[0, 0], np.percentile(sensed[:, 1], 5)]  # Shows the regions below a surface line.
        self.frame = Extent.around(np.vstack([sensors, surface, deep]), margin=0.03)
        far = 10 * max(self.frame.width, self.frame.height)
        left, right, bottom = self.frame.left - far, self.frame.right + far, self.frame.bottom - far
        self._ground = [[left, bottom], [left, surface[0, 1]], *surface, [right, surface[-1, 1]], [right, bottom]]

    def choose(self, panel: Panel | None) -> None:
        """One of `panels`. A section has none, and shows all its readings."""

    def column(self, case: Case, kept: dict[str, Survey], selection: dict[str, set[int]], scales: Scales) -> Column:
        """Readings and sensors that are not in `kept` turn grey, and the colours fit those that are."""
        masks = {m: np.isin(survey.rows, kept[m].rows if m in kept else []) for m, survey in self.surveys.items()}
        for method, (scale, values) in self._values.items():
            scales.cover(scale, values[masks[method]])
        tiles = []
        for chart in self.charts:
            method = chart.survey.kind
            scale, values = self._values[method]
            values, mask = values[chart.readings], masks[method][chart.readings]
            tile = reading_tile(readings_of(chart), scale, values, np.where(mask, values, np.nan))
            tiles.append(tile | {"title": f"{chart.title}: {scale.title.lower()}"})
        if picks := [chart.readings for chart in self.charts if chart.survey.kind == "traveltime"]:
            tiles.append(_curves(self.surveys["traveltime"], np.concatenate(picks), masks["traveltime"], scales))
        for tile in tiles:
            tile["selected"] = sorted(selection.get(tile["method"], ()))
        return self._sensors(case, kept)._replace(charts=tiles)

    def _used(self, kept: dict[str, Survey]) -> dict[str, Any]:
        used: dict[str, Any] = {method: kept[method].used_sensors if method in kept else [] for method in self.surveys}
        return by_marks(self.surveys, lambda survey: np.isin(survey.used_sensors, used[survey.kind]))

    def _sensors(self, case: Case, kept: dict[str, Survey]) -> Column:
        areas = [(colour, outline) for kind, colour in FILLS.items() for outline in getattr(case.regions, kind)]
        drawn = case_overlay(case, self.surveys) | outlines_overlay(case.regions)
        overlay = drawn | {"fills": [(GROUND, self._ground), *areas], "used": self._used(kept)}
        return Column(sections=[blank_tile("sensors", "Sensors and regions")], overlay=overlay)


def _curves(survey: Survey, picks: Ints, kept: Mask, scales: Scales) -> Tile:
    """Each curve has the colour of its shot, and passes by the picks that are left out."""
    (drawn, curves), shots, kept = traveltime_curves(survey, picks), survey.indices[picks, 0], kept[picks]
    label, shades = "Shot number", shots + 1.0
    for axis, name in enumerate("xz"):
        if drawn.plot.x.label == f"Receiver {name} (m)":
            label, shades = f"Shot {name} (m)", survey.sensors[shots, axis]
    scale = scales.cover(Scale("shot", label, "", Colours("turbo")), shades)
    tile = reading_tile(drawn, scale, drawn.places[:, 1], np.where(kept, shades, np.nan))
    joined = [curve[kept[curve]] for curve in curves if kept[curve].any()]
    return tile | {"name": "curves", "quantity": "Traveltime", "units": "ms", "curves": joined}
