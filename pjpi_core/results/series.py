"""Time-lapse results: the results of all steps along a leading `time` dimension, and one step taken out again."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.errors import InputError
from pjpi_core.methods import METHODS
from pjpi_core.results.readings import names_in
from pjpi_core.results.variables import described
from pjpi_core.results.verdict import note_attributes, notes_of
from pjpi_core.settings import toml
from pjpi_core.settings.times import are_dates, elapsed, moment
from pjpi_core.survey.data import Survey
from pjpi_core.survey.labels import StepLabel, labels_for


def step_labels(result: xr.Dataset) -> list[StepLabel]:
    """One for each time step, and none for a result without time. The attribute `steps` holds them as JSON."""
    if "time" not in result.dims:
        return []
    stored: list[StepLabel] = []
    with suppress(KeyError, TypeError, ValueError, AttributeError, RecursionError):  # Older results have only times.
        stored = [_label_from(entry) for entry in json.loads(result.attrs["steps"])]
    # Steps are found by their times, so that a selection of them keeps its labels.
    values = result["time"].values
    if values.dtype.kind == "M":  # as plain xarray opens it
        dates = (values + np.timedelta64(500, "ns")).astype("datetime64[us]").tolist()
        plain = [StepLabel(time, True, date, {}) for time, date in zip(elapsed(dates), dates, strict=True)]
        return [next((each for each in stored if each.date == label.date), label) for label in plain]
    times, by_time = values.astype(float).tolist(), {label.time: label for label in stored}
    return [by_time.get(time, StepLabel(time, times != list(range(len(times))), None, {})) for time in times]


def _label_from(entry: dict[str, Any]) -> StepLabel:
    date = moment(datetime.fromisoformat(entry["date"])) if entry["date"] else None
    return StepLabel(float(entry["time"]), bool(entry["timed"]), date, {m: str(n) for m, n in entry["files"].items()})


def over_time(
    steps: list[xr.Dataset], times: Sequence[Any] | None = None, surveys: Sequence[Mapping[str, Survey]] = ()
) -> xr.Dataset:
    """Results on one mesh as one. Steps with fewer readings are padded with NaN, or with 0 in whole numbers."""
    last = steps[-1]
    variables: dict[Any, Any] = {}
    per_step = {"cell", "ray_point", *(names.reading for names in names_in(last).values())}
    for name, variable in last.data_vars.items():
        if name == "surface_water_resistivity" or (name != "cell_nodes" and per_step & set(variable.dims)):
            # While one step is searched for outlines, it has variables that the others lack.
            if all(name in step for step in steps):
                stacked = _stacked([step[name].values for step in steps])
                variables[name] = (("time", *variable.dims), stacked, variable.attrs)
        else:
            variables[name] = variable.variable
    for method, names in names_in(last).items():
        if f"{method}_chi2" in last:
            each = np.array([step[f"{method}_chi2"].values for step in steps])
            counts = [step.sizes[names.reading] for step in steps]
            variables[f"{method}_chi2"] = ("iteration", np.average(each, axis=0, weights=counts))
            variables[f"{method}_chi2_by_time"] = (("time", "iteration"), each)
    attributes = dict(last.attrs)
    if "dropped" in attributes:
        dropped = [json.loads(step.attrs["dropped"]) for step in steps]
        attributes["dropped"] = json.dumps(
            {m: sum((Counter(one[m]) for one in dropped), Counter()) for m in dropped[0]}
        )
        attributes |= note_attributes(note for step in steps for note in notes_of(step))
    dated = are_dates(times := times or [])
    unit = toml.parse(attributes.get("case", "")).get("flow", {}).get("time_unit", "days") if dated else "days"
    labels = labels_for(times, unit, surveys or [{}] * len(steps))
    entries = [label._asdict() | {"date": label.date and label.date.isoformat()} for label in labels]
    attributes["steps"] = json.dumps(entries, ensure_ascii=False)
    since = {"units": f"{unit} since {labels[0].date}"} if dated else {}  # by which xarray gives the dates back
    coordinates = {**last.coords, "time": ("time", [label.time for label in labels], since)}
    return described(xr.Dataset(variables, coords=coordinates, attrs=attributes))


def at_time(result: xr.Dataset, step: int) -> xr.Dataset:
    """One step of a time-lapse result, as an ordinary result.

    Parameters
    ----------
    result : xarray.Dataset
        A result or a true model. One without time comes back as it is.
    step : int
        Counted from 0; -1 is the last.

    Returns
    -------
    xarray.Dataset
        The models, readings and χ² of that step, without the `time` dimension.

    Raises
    ------
    InputError
        If there is no such step.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import at_time
    >>> series = pjpi_core.examples.true_model("moving-body")
    >>> series.velocity.dims, at_time(series, 1).velocity.dims
    (('time', 'cell'), ('cell',))
    """
    if "time" not in result.dims:
        return result
    if not -result.sizes["time"] <= step < result.sizes["time"]:
        raise InputError(f"There is no step {step}: the result has {result.sizes['time']}, counted from 0.")
    one = result.isel(time=step, drop=True)
    for method, names in names_in(result).items():
        if names.rows in one:
            one = one.isel({names.reading: slice(np.count_nonzero(one[names.rows].values))})
            one[f"{method}_chi2"] = one[f"{method}_chi2_by_time"].assign_attrs(
                long_name=f"{METHODS[method].heading} chi-squared"
            )
            one = one.drop_vars(f"{method}_chi2_by_time")
    return one


def _stacked(arrays: list[np.ndarray]) -> np.ndarray:
    shape = np.max([array.shape for array in arrays], axis=0)
    stacked = np.full((len(arrays), *shape), np.nan if arrays[0].dtype.kind == "f" else 0, dtype=arrays[0].dtype)
    for place, array in zip(stacked, arrays, strict=True):
        place[tuple(map(slice, array.shape))] = array
    return stacked
