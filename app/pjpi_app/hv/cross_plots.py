"""Readings and their residuals, in cross-plots, pseudosections and shot-receiver plots."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from pjpi_app.hv.arguments import (
    checked_run,
    chosen_methods,
    chosen_panel,
    finite_numbers,
    label_of,
    snapshot,
    surveys_in,
)
from pjpi_app.hv.style import axis_of, bar_of, colour_scale, elements, on_white, styled
from pjpi_app.wording import format_chi2
from pjpi_core.arrays import Floats
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.results.colours import INK, Colours
from pjpi_core.results.misfit import Fit, trusts_of
from pjpi_core.results.readings import surveys_of
from pjpi_core.results.scene.panels import Projection, panel_charts
from pjpi_core.results.scene.readings import NO_READING, Readings, readings_of, with_fits
from pjpi_core.results.scene.scales import RESIDUAL, observed_values
from pjpi_core.survey.charts import Chart
from pjpi_core.survey.data import Survey

_ROW = ("row", "Data row")


def residuals(
    result: xr.Dataset,
    method: str | None = None,
    *,
    time_step: int | None = None,
    iteration: int | None = None,
    split: Sequence[float] | None = None,
    colours: Colours | None = None,
    label: str | None = None,
    holes: Sequence[int] | None = None,
) -> hv.Layout:
    """Each reading's residual in standard deviations. Of readings that share a place, the worst is on top.

    Between two boreholes these are cross-plots with χ² in each quadrant. Other readings are in a pseudosection or a
    shot-receiver plot, whose title gives χ² of those that look at trusted and at untrusted ground.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a run.
    method : {"ert", "traveltime"}, optional
        By default, all that the run used.
    time_step, iteration : int, optional
        Counted from 0. By default, the last.
    split : sequence of float, optional
        The z in m at which the left and the right borehole are divided. By default, where trust in the law ends.
    colours : Colours, optional
        By default, from blue at -4 to red at 4.
    label : str, optional
        The start of each title. By default, the scheme.
    holes : sequence of int, optional
        In 3D, the two boreholes whose cross-plots are drawn, counted from 1. By default, all readings are drawn.

    Returns
    -------
    holoviews.Layout
        One overlay for each plot. Its first layer holds `residual`, the sensors and the file's `row`.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> result = pjpi_core.examples.load("hillside").invert("tt")
    >>> readings = pjpi_app.hv.residuals(result)[0].get(0).dframe()
    >>> len(readings), round(float((readings["residual"] ** 2).mean()))  # χ²
    (528, 1)
    """
    shown = snapshot(checked_run(result), time_step, iteration)
    surveys, trusts, name = surveys_of(shown), trusts_of([shown]), label_of(result, label, time_step, iteration)
    if split is not None:
        split = finite_numbers(split, (2,), "Give split as two heights z in m: in the left and right hole.").tolist()
    values = {each: shown[f"{each}_residual"].values for each in chosen_methods(method, surveys)}
    bar = bar_of(RESIDUAL, colours, values.values())
    quantity, paint = colour_scale(hv.Dimension("residual", label="Residual", unit="σ"), bar, shared=False)
    plots, panel = [], chosen_panel(holes, surveys)
    name += f", {panel.title.lower()}" if panel else ""
    for each, own in values.items():
        for chart in panel_charts(surveys[each], panel):
            drawn, fits = with_fits(chart, own, trusts, (None, None) if split is None else split)
            title = f"{name}: {chart.title}"
            if chart.holes is None:
                title += ". χ² " + ", ".join(f"{part} {_printed(fit)}" for part, fit in fits.items())
            notes = _quadrants(drawn, fits) if chart.holes else []
            plots.append(hv.Overlay([*_marks(chart, drawn, own, quantity, title=title, **paint), *notes]))
    return _laid_out(plots)


def observed(
    source: Survey | Case | xr.Dataset,
    method: str | None = None,
    *,
    time_step: int | None = None,
    colours: Colours | None = None,
    holes: Sequence[int] | None = None,
) -> hv.Layout:
    """Apparent resistivities (ohm m) and apparent velocities (m/s), in the same plots as `residuals`.

    Parameters
    ----------
    source : Survey, Case or xarray.Dataset
        A survey as it was read; or a case or result, whose readings are those that are inverted.
    method : {"ert", "traveltime"}, optional
        By default, all that there are.
    time_step : int, optional
        Counted from 0. By default, the last.
    colours : Colours, optional
        By default, the standard ones of resistivity and velocity. Choose a method to go with them.
    holes : sequence of int, optional
        In 3D, the two boreholes whose cross-plots are drawn, counted from 1. By default, all readings are drawn.

    Returns
    -------
    holoviews.Layout
        One overlay for each plot. Its first layer holds `apparent_resistivity` or `apparent_velocity`, the sensors and
        the file's `row`.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> plots = pjpi_app.hv.observed(pjpi_core.examples.load("hillside"), "traveltime")
    >>> plots[0].get(0).dframe()["apparent_velocity"].shape
    (528,)
    """
    surveys, plots = surveys_in(source, time_step), []
    panel = chosen_panel(holes, surveys)
    for each in chosen_methods(method, surveys):
        scale, values = observed_values(surveys[each])
        values = np.where(np.isfinite(values), values, np.nan)
        quantity = hv.Dimension(scale.key.replace(" ", "_"), label=scale.title, unit=scale.units)
        quantity, paint = colour_scale(quantity, bar_of(scale, colours, [values]), shared=colours is None)
        for chart in panel_charts(surveys[each], panel):
            title = f"{panel.title}: {chart.title}" if panel else chart.title
            plots.append(hv.Overlay(_marks(chart, readings_of(chart), values, quantity, title=title, **paint)))
    return _laid_out(plots)


def _marks(chart: Chart, drawn: Readings, values: Floats, quantity: Any, **options: Any) -> list[Any]:
    """The layers of a chart, given the values of its whole survey. The first holds the readings."""
    plot, survey, indices, places, cell, dot = drawn
    order = np.lexsort((np.abs(values[indices]), chart.spots))  # So that no outlier is covered up.
    indices, places = indices[order], places[order]
    whole = np.column_stack([survey.indices[indices] + 1, survey.rows[indices]]).astype(np.int32)
    columns, vdims = (values[indices], *whole.T), [*((role.lower(), role) for role in survey.roles), _ROW]
    tips = [(quantity.pprint_label, f"@{quantity.name}"), *((words, f"@{name}") for name, words in vdims)]
    # Edges in the mark's own colour close the seams between marks.
    options |= {"fill_color": quantity.name, "line_color": quantity.name, "line_width": 0.5, "bgcolor": NO_READING}
    options |= {"hover_tooltips": tips, "fontsize": {"title": "10pt"}, "padding": 0}
    options |= {"frame_width": 240 if chart.holes else 380, "frame_height": 240}
    # A layout joins axes of one label, so electrodes and stations have different ones.
    sensor = survey.sensor_noun.capitalize()
    axes = [axis_of(axis._replace(label=axis.label.replace("Sensor", sensor))) for axis in plot[:2]]
    if isinstance(chart, Projection):
        axes = [axis.clone(f"at_{axis.label.split()[-1].lower()}", label=axis.label) for axis in axes]
    if cell is None:
        size = float(np.clip(dot * options["frame_width"], 3, 9))
        points = styled(
            hv.Points((*places.T, *columns), axes, [quantity, *vdims]), marker="square", size=size, **options
        )
        return [points, *(layer for series in plot.series for layer in elements(series, axes))]
    axes += [axis.clone(f"{axis.name}_end", label=f"{axis.label}, end") for axis in axes]
    corners = np.hstack([places - np.divide(cell, 2), places + np.divide(cell, 2)])
    return [styled(hv.Rectangles((*corners.T, *columns), axes, [quantity, *vdims]), invert_yaxis=True, **options)]


def _quadrants(drawn: Readings, fits: dict[str, Fit]) -> list[Any]:
    line = {"color": INK, "line_width": 1.5, "line_dash": "dashed"}
    layers = [styled(hv.VLine(drawn.plot.x.rule), **line), styled(hv.HLine(drawn.plot.y.rule), **line)]
    for part, fit in fits.items():
        end, side = part.split()
        shares = (0.02 if side == "left" else 0.98, 0.98 if end == "upper" else 0.02)
        x, y = (
            float(np.interp(at, [0, 1], axis.limits or ())) for at, axis in zip(shares, drawn.plot[:2], strict=True)
        )
        text = hv.Text(x, y, f"χ² {_printed(fit)}", 9, halign=side, valign="top" if end == "upper" else "bottom")
        layers.append(styled(text, text_color=INK, hooks=[on_white]))
    return layers


def _printed(fit: Fit) -> str:
    return format_chi2(fit.chi2) if fit.readings else "–"


def _laid_out(plots: list[Any]) -> hv.Layout:
    if not plots:
        raise InputError("This method has no readings between these holes. Choose another pair, or the other method.")
    return hv.Layout(plots).cols(2)
