"""One mark per reading, in a cross-plot or a pseudosection."""

from typing import Any

import numpy as np

from pjpi_app.plots.panels import Projection
from pjpi_app.widgets import Blob, Tile
from pjpi_core.arrays import Floats, Ints
from pjpi_core.results.scene.scales import Scale
from pjpi_core.survey.charts import Chart
from pjpi_core.survey.data import Survey
from pjpi_core.survey.geometry import ground_surface

AXES = {
    "holes": ("Sensor in right hole", "Sensor in left hole"),
    "positions": ("Receiver x (m)", "Shot x (m)"),
    "numbers": ("Receiver number", "Shot number"),
    "section": ("x (m)", "Pseudo z (m)"),
}
ROLES = {"ert": ("A", "B", "M", "N"), "traveltime": ("Shot", "receiver")}


def reading_tile(chart: Chart, scale: Scale, values: Floats, shades: Floats) -> Tile:
    """`values` show on hover and `shades` give the colours; both have one entry for each reading of the chart."""
    survey, (x, y) = chart.survey, chart.places.T
    marks: dict[str, Any]
    if isinstance(chart, Projection):
        marks = {"dot": float(np.clip(0.5 / np.sqrt(len(x)), 0.004, 0.03)), "axes": chart.axes}
    elif chart.kind == "section":
        marks = {
            "dot": 1.1 / len(survey.used_sensors),
            "surface": Blob(ground_surface(survey.sensors, survey.ground), "f8", lasting=True),
        }
    else:
        width, height = (min(median_step(column), 1.0 if chart.holes else np.inf) for column in (x, y))
        marks = {"cell": (width / (1 if chart.half is None else 2), height)}
    return {
        "name": chart.title,
        "title": chart.title,
        "axes": AXES[chart.kind],
        "bounds": bounds_of(chart),
        "square": chart.holes is not None,
        "places": Blob(np.column_stack([x if chart.half is None else x + chart.half / 4, y]), "f8", lasting=True),
        "scale": scale.key,
        "quantity": scale.title,
        "units": scale.units,
        "values": Blob(values, "f4"),
        "shades": Blob(shades, "f4"),
        **marks,
        **identity(survey, chart.readings),
    }


def identity(survey: Survey, readings: Ints) -> dict[str, Any]:
    """What ties marks to the file: each reading's row, and its sensors counted from 1 (0 is remote)."""
    return {
        "method": survey.kind,
        "roles": ROLES[survey.kind],
        "rows": Blob(survey.rows[readings], "i4", lasting=True),
        "sensors": Blob(survey.indices[readings] + 1, "i4", lasting=True),
    }


def bounds_of(chart: Chart) -> tuple[float, float, float, float]:
    """The start and end of the x axis, then of the y axis."""
    if chart.holes is not None:
        return 0.5, len(chart.holes[1]) + 0.5, len(chart.holes[0]) + 0.5, 0.5
    if isinstance(chart, Projection):
        points, pad = chart.places, 0.04 * np.ptp(chart.places, axis=0) + 0.01 * (np.ptp(chart.places[:, 0]) or 1)
    elif chart.kind == "section":
        points = np.vstack([chart.places, chart.survey.sensors[chart.survey.used_sensors]])
        pad = np.full(2, 0.02 * np.ptp(points, axis=0).max())
    else:
        points, pad = chart.places, np.array([median_step(column) for column in chart.places.T]) / 2
    (left, bottom), (right, top) = points.min(axis=0) - pad, points.max(axis=0) + pad
    return (left, right, bottom, top) if chart.kind == "section" else (left, right, top, bottom)


def median_step(positions: Floats) -> float:
    gaps = np.diff(np.unique(positions))
    return float(np.median(gaps)) if len(gaps) else 1.0
