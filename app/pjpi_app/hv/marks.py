"""One coloured mark for each reading of a chart."""

from typing import Any

import holoviews as hv
import numpy as np

from pjpi_app.hv.style import styled
from pjpi_app.plots.panels import Projection
from pjpi_app.plots.readings import median_step
from pjpi_core.arrays import Floats
from pjpi_core.results.colours import INK
from pjpi_core.results.extent import Extent
from pjpi_core.survey.charts import Chart
from pjpi_core.survey.geometry import ground_surface

_NO_READING = "#cfd4d8"  # Darker than the middle of the residual scale.
_WIDE_FRAME = {"frame_width": 380, "frame_height": 240}
_SQUARE_FRAME = {"frame_width": 240, "frame_height": 240}


def marks(chart: Chart, values: Floats, quantity: Any, **options: Any) -> list[Any]:
    """The layers of a chart, given the values of its whole survey. The first holds the readings."""
    survey = chart.survey
    order = np.lexsort((np.abs(values[chart.readings]), chart.spots))  # So that no outlier is covered up.
    readings, (x, y) = chart.readings[order], chart.places[order].T
    roles = [(role.lower(), role) for role in ("ABMN" if survey.kind == "ert" else ("Shot", "Receiver"))]
    whole = np.column_stack([survey.indices[readings] + 1, survey.rows[readings]]).astype(np.int32)
    columns, vdims = (values[readings], *whole.T), [quantity, *roles, ("row", "Data row")]
    tips = [(quantity.pprint_label, f"@{quantity.name}"), *((words, f"@{name}") for name, words in vdims[1:])]
    # Edges in the mark's own colour close the seams between marks.
    options |= {"fill_color": quantity.name, "line_color": quantity.name, "line_width": 0.5}
    options |= {"hover_tooltips": tips, "fontsize": {"title": "10pt"}}
    if isinstance(chart, Projection):
        names = [title.removesuffix(" (m)") for title in chart.axes]
        axes = [hv.Dimension(f"at_{name.split()[-1].lower()}", label=name, unit="m") for name in names]
        points = hv.Points((x, y, *columns), axes, vdims)
        return [styled(points, marker="square", size=6, bgcolor=_NO_READING, padding=0.05, **_WIDE_FRAME, **options)]
    if chart.kind == "section":
        sensors = survey.sensors[survey.used_sensors]
        box = Extent.around(np.vstack([chart.places, sensors]))
        axes = [
            hv.Dimension("pseudo_x", label="Midpoint x", unit="m", range=(box.left, box.right)),
            hv.Dimension("pseudo_z", label="Pseudo z", unit="m", range=(box.bottom, box.top)),
        ]
        size = float(np.clip(_WIDE_FRAME["frame_width"] / len(sensors), 3, 9))
        points = hv.Points((x, y, *columns), axes, vdims)
        return [
            styled(points, marker="square", size=size, bgcolor=_NO_READING, **_WIDE_FRAME, **options),
            styled(hv.Path([ground_surface(survey.sensors, survey.ground)], axes, group="Surface"), color=INK),
            styled(hv.Points(sensors, axes, group="Electrodes"), color=INK, size=2),
        ]
    width, height = (min(median_step(c), 1.0 if chart.holes else np.inf) for c in (x, y))
    if chart.half is not None:
        x, width = x + chart.half[order] * width / 4, width / 2
    corners = (x - width / 2, y - height / 2, x + width / 2, y + height / 2)
    cells = hv.Rectangles((*corners, *columns), _corner_axes(chart), vdims)
    frame = _SQUARE_FRAME if chart.holes else _WIDE_FRAME
    return [styled(cells, invert_yaxis=True, padding=0, bgcolor=_NO_READING, **frame, **options)]


def _corner_axes(chart: Chart) -> list[Any]:
    """A layout joins axes of one name, so electrodes and stations have different ones."""
    if chart.holes is not None:
        sensor = "Electrode" if chart.survey.kind == "ert" else "Station"
        axes = [
            hv.Dimension(f"{side}_hole", label=f"{sensor} in {side} hole", range=(0.5, len(hole) + 0.5))
            for side, hole in zip(("right", "left"), chart.holes[::-1], strict=True)
        ]
    else:
        word, unit = ("x", "m") if chart.kind == "positions" else ("number", None)
        axes = [hv.Dimension(f"{end.lower()}_{word}", label=f"{end} {word}", unit=unit) for end in ("Receiver", "Shot")]
    return [*axes, *(axis.clone(f"{axis.name}_end", label=f"{axis.label}, end") for axis in axes)]
