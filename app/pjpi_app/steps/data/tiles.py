"""The observed data: sensors, apparent values and traveltime curves."""

from typing import Any

import numpy as np

from pjpi_app.plots.panels import Panel
from pjpi_app.plots.readings import identity, reading_tile
from pjpi_app.plots.sections import MARKS, blank_tile, case_overlay
from pjpi_app.plots.slicing import GROUND
from pjpi_app.widgets import Blob, Column, Tile
from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.case import Case
from pjpi_core.results.colours import STANDARD_COLOURS, Colours
from pjpi_core.results.extent import Extent
from pjpi_core.results.scene.marks import outlines_overlay
from pjpi_core.results.scene.scales import Scale, Scales
from pjpi_core.survey.charts import charts_of, two_boreholes
from pjpi_core.survey.data import ErtSurvey, Survey, TraveltimeSurvey
from pjpi_core.survey.geometry import buried, ground_surface
from pjpi_core.survey.plotting_points import plotting_points

APPARENT = {
    "ert": Scale("apparent resistivity", "Apparent resistivity", "Ω m", STANDARD_COLOURS["resistivity"]),
    "traveltime": Scale("apparent velocity", "Apparent velocity", "m/s", STANDARD_COLOURS["velocity"]),
}
FILLS = {"trusted": "#9fcfae99", "untrusted": "#b9bec299"}


def apparent_values(survey: Survey) -> Floats:
    """Resistivities in ohm m, or velocities in m/s."""
    assert isinstance(survey, ErtSurvey | TraveltimeSurvey)
    return survey.apparent_resistivity if isinstance(survey, ErtSurvey) else survey.apparent_velocity


class DataTiles:
    """Every plot of some surveys, as they are before any filter."""

    def __init__(self, surveys: dict[str, Survey]) -> None:
        self.surveys = surveys
        self.panels: list[Panel] = []
        self.charts = [chart for survey in surveys.values() for chart in charts_of(survey)]
        self._values = {method: apparent_values(survey) for method, survey in surveys.items()}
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
        for method, values in self._values.items():
            scales.cover(APPARENT[method], values[masks[method]])
        tiles = []
        for chart in self.charts:
            method = chart.survey.kind
            values, mask = self._values[method][chart.readings], masks[method][chart.readings]
            tile = reading_tile(chart, APPARENT[method], values, np.where(mask, values, np.nan))
            quantity = "apparent resistivity" if method == "ert" else "apparent velocity"
            tiles.append(tile | {"title": f"{chart.title}: {quantity}"})
        if "traveltime" in self.surveys:
            tiles += self._picks(masks["traveltime"], scales)
        for tile in tiles:
            tile["selected"] = sorted(selection.get(tile["method"], ()))
        return self._sensors(case, kept)._replace(charts=tiles)

    def _picks(self, kept: Mask, scales: Scales) -> list[Tile]:
        return [_curves(self.surveys["traveltime"], kept, scales)]

    def _used(self, kept: dict[str, Survey]) -> dict[str, Any]:
        return {
            MARKS[method]: np.isin(survey.used_sensors, kept[method].used_sensors if method in kept else [])
            for method, survey in self.surveys.items()
        }

    def _sensors(self, case: Case, kept: dict[str, Survey]) -> Column:
        areas = [(colour, outline) for kind, colour in FILLS.items() for outline in getattr(case.regions, kind)]
        drawn = case_overlay(case, self.surveys) | outlines_overlay(case.regions)
        overlay = drawn | {"fills": [(GROUND, self._ground), *areas], "used": self._used(kept)}
        return Column(sections=[blank_tile("sensors", "Sensors and regions")], overlay=overlay)


def _curves(survey: Survey, kept: Mask, scales: Scales) -> Tile:
    """One curve per shot. It passes by the picks that are left out."""
    shots, receivers = survey.indices.T
    underground = buried(survey.sensors, survey.ground)
    if not underground[survey.indices].any():
        label, along = "x (m)", survey.sensors[:, 0]
    elif two_boreholes(survey) and underground[survey.indices].mean() > 0.5:
        label, along = "z (m)", survey.sensors[:, 1]
    else:
        label, along = "number", np.arange(len(survey.sensors)) + 1.0
    scale = scales.cover(Scale("shot", f"Shot {label}", "", Colours("turbo")), along[shots])
    # A shot that is heard in both holes has a curve for each.
    far_side = survey.sensors[receivers, 0] > survey.sensors[survey.indices, 0].mean()
    curve = 2 * shots + (label == "z (m)") * far_side
    order = np.lexsort((along[receivers], curve))
    order = order[kept[order]]
    return picks_tile(survey, np.arange(len(survey)), along[receivers], scale, np.where(kept, along[shots], np.nan)) | {
        "title": "Traveltime curves",
        "axes": (f"Receiver {label}", "Traveltime (ms)"),
        "curves": np.split(order, np.flatnonzero(np.diff(curve[order])) + 1) if len(order) else [],
    }


def picks_tile(survey: Survey, readings: Ints, along: Floats, scale: Scale, shades: Floats) -> Tile:
    """The times of some picks against `along`, still without a title and axes."""
    places = np.column_stack([along, 1000 * survey.values[readings]])
    margins = 0.04 * np.ptp(places, axis=0) + 1e-9
    return {
        "name": "curves",
        "bounds": np.column_stack([places.min(axis=0) - margins, places.max(axis=0) + margins]).ravel(),
        "places": Blob(places, "f8", lasting=True),
        "dot": 0.008,
        "scale": scale.key,
        "quantity": "Traveltime",
        "units": "ms",
        "values": Blob(places[:, 1], "f4"),
        "shades": Blob(shades, "f4"),
        **identity(survey, readings),
    }
