"""One named inversion: waiting, under way or finished."""

from collections.abc import Iterable
from typing import Any

import param
from xarray import Dataset

from pjpi_app.wording import METHOD_TITLES
from pjpi_core.appraisal.residuals import unfinished_verdict
from pjpi_core.results import at_time
from pjpi_core.results.layers import CURVE_LAYOUTS


class StepCache:
    """One time step of a Dataset, or its last if it has fewer. The same request gives the same object."""

    def __init__(self) -> None:
        self._last: tuple[Any, int, Any] = (None, 0, None)

    def __call__(self, whole: Dataset | None, step: int) -> Any:
        if whole is None or "time" not in whole.dims:
            return whole
        if whole is not self._last[0] or step != self._last[1]:
            self._last = (whole, step, at_time(whole, min(step, whole.sizes["time"] - 1)))
        return self._last[2]


class Run(param.Parameterized):
    """`result` and `true_model` hold every time step. Views draw `shown` and `shown_truth`, which hold one."""

    title = param.String(doc="The name that the user sees and may change. Plain text.")
    scheme = param.String(doc="A key of SCHEMES.")
    case = param.Parameter(doc="The run's own copy of the case, with any changes made while it ran.")
    case_name = param.String(doc="The name of the case that it was started from.")
    result = param.Parameter(doc="The latest Dataset, with its history; None until the start model is there.")
    true_model = param.Parameter(doc="A Dataset, where the truth is known.")
    finished = param.Boolean(doc="Whether `result` is final.")
    time_step = param.Integer(0, doc="The step on show, counted from 0. The State sets it.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._result_at, self._truth_at = StepCache(), StepCache()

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
    """The mean square of each method's residuals."""
    return {
        method: float((result[f"{method}_residual"].values ** 2).mean())
        for method in (*METHOD_TITLES, *CURVE_LAYOUTS)
        if f"{method}_residual" in result and result[f"{method}_residual"].count()
    }


def unique_title(wanted: str, runs: Iterable[Run]) -> str:
    taken = {run.title for run in runs}
    title, number = wanted, 1
    while title in taken:
        number += 1
        title = f"{wanted} ({number})"
    return title


def cut_short(result: Dataset, reason: str) -> Dataset:
    """The last iteration of a run that came to no end of its own."""
    return result.assign_attrs(stop_reason=reason, **unfinished_verdict(final_chi2(result).values()))
