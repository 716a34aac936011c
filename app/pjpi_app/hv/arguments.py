"""From what a user passes to what is drawn, or to an error that says what to pass."""

from collections.abc import Collection
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats
from pjpi_core.case import Case
from pjpi_core.errors import InputError, suggestion
from pjpi_core.results import at_iteration, at_time
from pjpi_core.results.checks import check_run, check_section
from pjpi_core.results.readings import surveys_of
from pjpi_core.results.scene.panels import Panel, panels_of
from pjpi_core.settings.schemes import SCHEMES
from pjpi_core.survey.data import Survey


def checked_model(model: Any) -> xr.Dataset:
    if not isinstance(model, xr.Dataset):
        raise InputError(f"Give a result, as case.invert() returns it, or a true model; not {_kind(model)}.")
    check_section(model, "The model")
    return model


def checked_run(result: Any) -> xr.Dataset:
    if not isinstance(result, xr.Dataset) or "scheme" not in result.attrs:
        raise InputError(f"Give the result of a run, as case.invert() returns it; not {_kind(result)}.")
    if "slice" in result.attrs:
        raise InputError("A slice holds no readings. Give the whole 3D result.")
    check_run(result, "The result")
    return result


def snapshot(model: xr.Dataset, time_step: int | None, iteration: int | None = None, *variables: str) -> xr.Dataset:
    """One time step at one iteration, by default the last ones. Each of `variables` has one value per cell in it."""
    model = at_time(model, _index("time_step", time_step, model.sizes.get("time", 1)))
    per_cell = [str(name) for name in model if model[name].dims == ("cell",)]
    for variable in variables:
        if variable not in per_cell:
            reads = [name for name in per_cell if name.startswith(f"{variable}_from_")]
            raise InputError(f"The model has no {variable!r} per cell. {suggestion(str(variable), reads or per_cell)}")
    if iteration is None:
        return model
    if "iteration" not in model.dims:
        raise InputError("A true model has no iterations. Leave out 'iteration'.")
    iteration = _index("iteration", iteration, model.sizes["iteration"])
    for variable in variables if iteration < model.sizes["iteration"] - 1 else ():
        if f"{variable}_history" not in model:
            raise InputError(f"'{variable}' is kept for the last iteration only. Leave out 'iteration'.")
    return at_iteration(model, iteration)


def label_of(model: xr.Dataset, label: str | None, time_step: int | None, iteration: int | None = None) -> str:
    """The user's label, or else one such as "P-JPI, time 30, iteration 2"."""
    if label is not None:
        return str(label)
    parts = [SCHEMES[scheme].title if (scheme := model.attrs.get("scheme")) in SCHEMES else "True model"]
    parts += [model.attrs["slice"]] if "slice" in model.attrs else []
    if "time" in model.dims:
        parts.append(f"time {model['time'].values[-1 if time_step is None else time_step]:.12g}")
    if iteration is not None:
        parts.append(f"iteration {iteration % model.sizes['iteration']}")
    return ", ".join(parts)


def surveys_in(source: Any, time_step: int | None) -> dict[str, Survey]:
    """By method. Those of a case are prepared as for a run."""
    if isinstance(source, Survey):
        _index("time_step", time_step, 1)
        surveys = {source.kind: source}
    elif isinstance(source, Case):
        surveys = source.at_time(_index("time_step", time_step, source.time_steps)).surveys()
    elif isinstance(source, xr.Dataset):
        surveys = surveys_of(snapshot(checked_run(source), time_step))
    else:
        raise InputError(f"Give a survey, a case or a result; not {_kind(source)}.")
    if not any(map(len, surveys.values())):
        raise InputError("There are no readings to draw.")
    return {method: survey for method, survey in surveys.items() if len(survey)}


def chosen_methods(method: str | None, present: Collection[str]) -> list[str]:
    if method is not None and method not in list(present):
        raise InputError(f"There are no {method!r} data here. Choose from: {', '.join(present)}.")
    return list(present) if method is None else [method]


def chosen_panel(holes: Any, surveys: dict[str, Survey]) -> Panel | None:
    """That between two boreholes of a 3D survey; None for all readings."""
    if holes is None:
        return None
    pairs = {panel.title: panel for panel in panels_of(surveys.values()) if panel.in_holes}
    if not pairs:
        raise InputError("holes is for 3D surveys with readings between boreholes. Leave it out.")
    advice = f"Give holes as two numbers, such as (1, 2). There are readings between: {'; '.join(pairs).lower()}."
    if (title := "Holes {:g} and {:g}".format(*sorted(finite_numbers(holes, (2,), advice)))) not in pairs:
        raise InputError(advice)
    return pairs[title]


def finite_numbers(given: Any, shape: tuple[int, ...], advice: str) -> Floats:
    try:
        numbers = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(advice) from error
    if numbers.shape != shape or not np.isfinite(numbers).all():
        raise InputError(advice)
    return numbers


def _index(name: str, given: Any, count: int) -> int:
    if given is None:
        return count - 1
    if isinstance(given, bool) or not isinstance(given, Integral) or not -count <= int(given) < count:
        raise InputError(
            f"There is no {name} {given!r}. Give a whole number from 0 to {count - 1}, or -1 for the last."
        )
    return int(given) % count


def _kind(given: Any) -> str:
    return "a Dataset without readings" if isinstance(given, xr.Dataset) else f"a value of type {type(given).__name__}"
