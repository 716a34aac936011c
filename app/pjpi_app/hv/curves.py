"""χ² by iteration, depth profiles and traveltime curves. Colours are left to HoloViews, which cycles them."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.models import BasicTicker

from pjpi_app.hv.arguments import (
    checked_model,
    checked_run,
    chosen_methods,
    finite_numbers,
    label_of,
    snapshot,
    surveys_in,
)
from pjpi_app.hv.style import CURVE_FRAME, axis_of, dimension, keyed, styled
from pjpi_core.arrays import Floats, Ints
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.methods import METHODS
from pjpi_core.results.colours import INK
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.readings import positions_in
from pjpi_core.results.scene import curves
from pjpi_core.results.scene.plot import parted
from pjpi_core.results.scene.readings import traveltime_curves
from pjpi_core.results.scene.scales import scale_for
from pjpi_core.results.scene.space import frame_around, heights_of
from pjpi_core.survey.data import Survey


def convergence(
    result: xr.Dataset, method: str | None = None, *, time_step: int | None = None, label: str | None = None
) -> hv.Overlay:
    """χ² by iteration, on a logarithmic axis. At 1 the data are fitted to their errors.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a run.
    method : {"ert", "traveltime"}, optional
        By default, all that the run used. ERT is solid, and traveltimes are dashed.
    time_step : int, optional
        Counted from 0. By default, χ² is over all steps.
    label : str, optional
        The run's name in the legend. By default, its scheme.

    Returns
    -------
    holoviews.Overlay
        One curve of `chi2` by `iteration` for each method.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> result = pjpi_core.examples.load("hillside").invert("tt")
    >>> curve = pjpi_app.hv.convergence(result).get(0)
    >>> curve["chi2"][[0, -1]].round().tolist()
    [8.0, 1.0]
    """
    result = checked_run(result)
    shown = result if time_step is None else snapshot(result, time_step)
    name = label_of(result.drop_dims("time", errors="ignore") if time_step is None else result, label, time_step)
    axes = hv.Dimension("iteration", label="Iteration"), hv.Dimension("chi2", label="χ²")
    lines = {series.name: series[:2] for series in curves.convergence_plot(shown).series if series.name}
    look: dict[str, Any] = {"logy": True, "tools": ["hover"], "hooks": [_whole_iterations]}
    dashes = dict(zip(METHODS, cycle(["solid", "dashed", "dotted", "dashdot"])))
    return hv.Overlay(
        [
            keyed(curve, line_dash=dashes[each], **look)
            for each in chosen_methods(method, lines)
            for curve in [hv.Curve(lines[each], *axes, label=f"{name}, {METHODS[each].heading}")]
        ]
    )


def profile(
    model: xr.Dataset,
    variable: str,
    x: float,
    *,
    time_step: int | None = None,
    iteration: int | None = None,
    blank_unresolved: bool = True,
    label: str | None = None,
    y: float | None = None,
) -> hv.Curve:
    """A variable down a vertical line through the ground that the survey sees, as a borehole would log it.

    Parameters
    ----------
    model : xarray.Dataset
        A result or a true model.
    variable : str
        Any variable with one value per cell, such as "saturation", "resistivity" (ohm m) or "velocity" (m/s).
    x : float
        Where the line is, in m. On an upright slice, along its horizontal axis.
    time_step, iteration : int, optional
        Counted from 0. By default, the last.
    blank_unresolved : bool, default True
        Whether the curve has gaps where the data do not resolve it.
    label : str, optional
        Its name in the legend. By default, the scheme and x.
    y : float, optional
        Where the line is in a 3D model, in m.

    Returns
    -------
    holoviews.Curve
        With the variable across and `z` in m up. It has gaps where the rock law gives no value.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> log = pjpi_app.hv.profile(pjpi_core.examples.true_model("hillside"), "velocity", x=55)
    >>> log.label, float(log.dframe()["velocity"].max())
    ('True model, x = 55 m', 3800.0)
    """
    shown = snapshot(checked_model(model), time_step, iteration, variable)
    across, up = shown.attrs.get("axes", "x z").split()
    at = {across: float(finite_numbers(x, (), "Give x as one number, in m."))}
    if is_volume(shown):
        at["y"] = float(finite_numbers(y, (), "A profile through a 3D model needs y too, as one number in m."))
    elif y is not None:
        raise InputError("y is for a whole 3D model. Leave it out.")
    if up != "z":
        raise InputError("A plan has no depth. Give the whole 3D model with x and y, or an upright slice.")
    for (axis, value), nodes in zip(at.items(), positions_in(shown, "node").T, strict=False):
        if not (low := nodes.min()) <= value <= (high := nodes.max()):
            raise InputError(f"{axis} = {value:g} m is outside the model, which reaches from {low:g} to {high:g} m.")
    place, between = ", ".join(f"{axis} = {value:g} m" for axis, value in at.items()), heights_of(frame_around([shown]))
    log = curves.profile(shown, variable, *at.values(), between=between, blank_unresolved=blank_unresolved)
    name = label_of(model, label, time_step, iteration) + (f", {place}" if label is None else "")
    # Not a section's "z": a layout would join the two axes, and a longer profile would spoil the section's aspect.
    height = hv.Dimension("z", label="Height z", unit="m", range=between)
    curve = hv.Curve(log, dimension(variable, shown), height, label=name)
    return keyed(curve, logx=scale_for(variable).colours.log, frame_width=260, frame_height=400, padding=(0.05, 0))


def traveltimes(
    source: Survey | Case | xr.Dataset,
    shots: Sequence[int] | None = None,
    *,
    time_step: int | None = None,
    label: str | None = None,
) -> hv.Overlay:
    """Traveltime curves: the picks as dots, and a line for each shot. For a result the lines are its predictions.

    Parameters
    ----------
    source : TraveltimeSurvey, Case or xarray.Dataset
        A survey, or a case or result that has one.
    shots : sequence of int, optional
        Their sensor numbers, counted from 1. By default, all.
    time_step : int, optional
        Counted from 0. By default, the last.
    label : str, optional
        The lines' name in the legend. By default, the scheme.

    Returns
    -------
    holoviews.Overlay
        A scatter and a curve of `traveltime` in s. They run along the receivers' x on a surface line, their z in
        boreholes, and the offset where there are both or the survey is 3D; all in m.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> picks, lines = pjpi_app.hv.traveltimes(pjpi_core.examples.load("aquifer"), shots=[1, 10])
    >>> picks.dframe().columns.tolist(), len(picks)
    (['receiver_z', 'traveltime', 'shot', 'row'], 38)
    """
    surveys = surveys_in(source, time_step)
    survey = surveys[chosen_methods("traveltime", surveys)[0]]
    times, name = survey.values, "Picks" if label is None else str(label)
    if isinstance(source, xr.Dataset):
        times, name = snapshot(source, time_step)["traveltime_predicted"].values, label_of(source, label, time_step)
    shot = survey.indices[:, 0] + 1
    drawn, joined = traveltime_curves(survey, np.flatnonzero(np.isin(shot, _chosen_shots(shots, np.unique(shot)))))
    # One curve with gaps, so that a run has one colour and one legend entry.
    lines = parted(np.column_stack([drawn.places[curve, 0], times[drawn.indices[curve]]]) for curve in joined)
    axis, time = axis_of(drawn.plot.x._replace(limits=None)), hv.Dimension("traveltime", label="Traveltime", unit="s")
    order = np.concatenate(joined)
    columns = (drawn.places[order, 0], *(each[drawn.indices[order]] for each in (survey.values, shot, survey.rows)))
    picks = hv.Scatter(columns, axis, [time, ("shot", "Shot"), ("row", "Data row")], label="Observed")
    frame = CURVE_FRAME | {"frame_width": 560}
    return hv.Overlay(
        [
            styled(picks, color=INK, size=2.5, legend_position="right", tools=["hover"], **frame),
            keyed(hv.Curve(lines, axis, time, label=name), line_width=1.2, **frame),
        ]
    )


def _whole_iterations(plot: Any, element: Any) -> None:
    plot.state.xaxis.ticker = BasicTicker(min_interval=1, num_minor_ticks=0)


def _chosen_shots(shots: Any, present: Ints) -> Floats | Ints:
    if shots is None:
        return present
    advice = f"Give shots as a list of sensor numbers out of {np.array2string(present, threshold=40, separator=', ')}."
    chosen = finite_numbers(shots, (len(shots) if hasattr(shots, "__len__") else 1,), advice)
    if not len(chosen) or not np.isin(chosen, present).all():
        raise InputError(advice)
    return chosen
