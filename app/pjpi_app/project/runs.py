"""One named inversion: waiting, under way or finished."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import param
from xarray import Dataset

from pjpi_core.appraisal.residuals import unfinished_verdict
from pjpi_core.methods import METHODS
from pjpi_core.results import at_time
from pjpi_core.results.layers import CURVE_LAYOUTS
from pjpi_core.results.verdict import stop_attributes


class StepCache:
    """One time step of a Dataset, or its last if it has fewer. The same request gives the same object."""

    def __init__(self) -> None:
        self._last: tuple[Any, int, Any] = (None, 0, None)

    def __call__(self, whole: Dataset | None, step: int | None) -> Any:
        if whole is None or "time" not in whole.dims:
            return whole
        if step is None:
            return None
        if whole is not self._last[0] or step != self._last[1]:
            self._last = (whole, step, at_time(whole, min(step, whole.sizes["time"] - 1)))
        return self._last[2]


@dataclass(eq=False)
class StoredResult:
    """A result that stays on disk until it is asked for."""

    path: Path
    read: Callable[[Path], Dataset]

    @cached_property
    def dataset(self) -> Dataset:
        return self.read(self.path)


class _OnDemand(param.Parameter):
    def __get__(self, run: Any, kind: Any = None) -> Any:
        held = super().__get__(run, kind)
        return held.dataset if isinstance(held, StoredResult) else held


class Run(param.Parameterized):
    """`result` and `true_model` hold every time step. Views draw `shown` and `shown_truth`, which hold one."""

    title = param.String(doc="The name that the user sees and may change. Plain text.")
    scheme = param.String(doc="A key of SCHEMES.")
    case = param.Parameter(doc="The run's own copy of the case, with the changes that acted on it while it ran.")
    case_name = param.String(doc="The name of the case that it was started from; empty if it was made elsewhere.")
    result = _OnDemand(doc="The latest Dataset, with its history; None until the start model is there.")
    true_model = param.Parameter(doc="A Dataset, where the truth is known.")
    finished = param.Boolean(doc="Whether `result` is final.")
    time_step = param.Integer(0, allow_None=True, doc="Its step at the time on show, or None. The State sets it.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._result_at, self._truth_at = StepCache(), StepCache()

    @property
    def held(self) -> Dataset | StoredResult | None:
        """The result, without reading it."""
        held: Dataset | StoredResult | None = param.Parameter.__get__(Run.param.result, self, Run)
        return held

    @property
    def has_result(self) -> bool:
        return self.held is not None

    @property
    def shown(self) -> Any:
        return self._result_at(self.result, self.time_step)

    @property
    def shown_truth(self) -> Any:
        return self._truth_at(self.true_model, self.time_step)


def times_of(model: Dataset | None) -> list[float]:
    """Empty for a model without time."""
    return [] if model is None or "time" not in model.dims else model["time"].values.tolist()


def final_chi2(result: Dataset) -> dict[str, float]:
    """The mean square of each method's residuals. Those of a flow run's first survey are 0, and do not count."""
    if result.attrs.get("scheme") == "flow" and "time" in result.dims:
        result = result.isel(time=slice(1, None))
    return {
        method: float((result[f"{method}_residual"].values ** 2).mean())
        for method in (*METHODS, *CURVE_LAYOUTS)
        if f"{method}_residual" in result and result[f"{method}_residual"].count()
    }


def numbered(wanted: str, taken: Iterable[str]) -> str:
    taken, name, number = set(taken), wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted} ({number})"
    return name


def cut_short(result: Dataset, reason: str) -> Dataset:
    """The last iteration of a run that came to no end of its own."""
    return result.assign_attrs(**stop_attributes(reason), **unfinished_verdict(final_chi2(result).values()))
