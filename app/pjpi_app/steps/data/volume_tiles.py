"""The observed data of 3D surveys: the sensors from above and from the side, and one panel of readings."""

from typing import Any

import numpy as np

from pjpi_app.plots.sections import case_overlay
from pjpi_app.plots.slicing import GROUND
from pjpi_app.steps.data.tiles import DataTiles
from pjpi_app.widgets import Column
from pjpi_core.case import Case
from pjpi_core.results.extent import Extent
from pjpi_core.results.scene.marks import hole_numbers
from pjpi_core.results.scene.panels import Panel, panel_charts, panels_of, site_holes
from pjpi_core.results.scene.scales import observed_values
from pjpi_core.survey.data import Survey

VIEWS = {"xy": "Sensors in plan", "xz": "From the side"}
_FLAT = 0.1  # relief over width, below which a view from the side shows nothing


class VolumeTiles(DataTiles):
    def __init__(self, surveys: dict[str, Survey]) -> None:
        self.surveys, self.panels, self.charts = surveys, panels_of(surveys.values()), []
        self._values = {method: observed_values(survey) for method, survey in surveys.items()}
        self._panel: Panel | None = None
        self._holes = site_holes(surveys.values())
        sensors = np.vstack([survey.sensors[survey.used_sensors] for survey in surveys.values()])
        *plan, height = np.ptp(sensors, axis=0)
        views = list(VIEWS) if height > _FLAT * max(plan) else ["xy"]
        self._frames = {axes: Extent.around(sensors[:, _columns(axes)], margin=0.15) for axes in views}
        self.frame = self._frames["xy"]

    def choose(self, panel: Panel | None) -> None:
        if panel != self._panel:
            self._panel = panel
            self.charts = [chart for survey in self.surveys.values() for chart in panel_charts(survey, panel)]

    def _sensors(self, case: Case, kept: dict[str, Survey]) -> Column:
        whole, tiles = case_overlay(case, self.surveys) | {"used": self._used(kept)}, []
        for axes, frame in self._frames.items():
            overlay: dict[str, Any] = {
                key: item[:, _columns(axes)] if isinstance(item, np.ndarray) else item for key, item in whole.items()
            }
            if axes == "xy":
                left, right, bottom, top = frame
                overlay["fills"] = [(GROUND, [[left, bottom], [left, top], [right, top], [right, bottom]])]
                overlay["labels"] = hole_numbers(self._holes)
                overlay["highlight"] = [self._panel.path] if self._panel else []
            place = {"plane": axes, "frame": frame, "axes": list(axes)}
            tiles.append({"name": f"sensors:{axes}", "title": VIEWS[axes], "overlay": overlay, **place})
        return Column(sections=tiles)


def _columns(axes: str) -> list[int]:
    return ["xyz".index(axis) for axis in axes]
