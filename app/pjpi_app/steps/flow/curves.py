"""Breakthrough curves and the mass balance, of a preview or a run."""

import csv
import io
from collections.abc import Sequence
from itertools import cycle

import numpy as np
from xarray import Dataset

from pjpi_app.widgets import Axis, Graph, Series
from pjpi_core.results.colours import INK, MUTED, RUN_COLOURS

MASSES = {"mass_entered": "entered", "mass_stored": "in the model", "mass_left": "left"}


def monitor_names(model: Dataset) -> list[str]:
    return [
        f"x {x:.6g}, z {z:.6g}"
        for x, z in zip(model["monitor_x"].values.round(2), model["monitor_z"].values.round(2), strict=True)
    ]


def show_breakthrough(
    graph: Graph, model: Dataset, measured: Sequence[Sequence[float]], last: float, unit: str
) -> None:
    """Dotted: the 95 % interval. Dots: `measured` rows. The dashed line is the `last` survey."""
    times, curves, series = model["flow_time"].values, model["breakthrough"].values, []
    for number, (name, colour) in enumerate(zip(monitor_names(model), cycle(RUN_COLOURS), strict=False)):
        series.append(Series(times, curves[number], colour, size=2, label=name, name=name))
        for sign in (-1.96, 1.96) if "breakthrough_std" in model else ():
            edge = np.maximum(curves[number] + sign * model["breakthrough_std"].values[number], 0)
            series.append(Series(times, edge, colour, "dotted", 1))
        place = [float(model[f"monitor_{axis}"][number]) for axis in "xz"]
        own = np.reshape([row[2:4] for row in measured if list(row[:2]) == place], (-1, 2))
        series.append(Series(own[:, 0], own[:, 1], colour, "dot", 6))
    graph.x, graph.y = Axis(f"Time ({unit})"), Axis("Tracer (kg/m³)")
    graph.series = [*series, Series([last, last], [0, curves.max()], MUTED, "dashed", 1)]


def show_masses(graph: Graph, model: Dataset, unit: str) -> None:
    graph.x, graph.y = Axis(f"Time ({unit})"), Axis("Tracer (kg per m)")
    graph.series = [
        Series(model["flow_time"].values, model[name].values, colour, size=2, label=words, name=name)
        for (name, words), colour in zip(MASSES.items(), (INK, *RUN_COLOURS), strict=False)
    ]


def curves_csv(result: Dataset, unit: str) -> str:
    columns = {f"time ({unit})": result["flow_time"].values} | {
        f"{name} (kg/m)": result[name].values for name in MASSES
    }
    for number, name in enumerate(monitor_names(result)):
        for variable in (variable for variable in ("breakthrough", "breakthrough_std") if variable in result):
            columns[f"{variable} at {name} (kg/m3)"] = result[variable].values[number]
    text = io.StringIO()
    rows = ([f"{value:.7g}" for value in row] for row in zip(*columns.values(), strict=True))
    csv.writer(text, lineterminator="\n").writerows([list(columns), *rows])
    return text.getvalue()
