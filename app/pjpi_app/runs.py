"""One named inversion: waiting, under way or finished."""

from collections.abc import Iterable

import param
from xarray import Dataset

from pjpi_app.wording import METHOD_TITLES


class Run(param.Parameterized):
    title = param.String(doc="The name that the user sees and may change. Plain text.")
    scheme = param.String(doc="A key of SCHEMES.")
    case = param.Parameter(doc="The run's own copy of the case, with any changes made while it ran.")
    case_name = param.String(doc="The name of the case that it was started from.")
    result = param.Parameter(doc="The latest Dataset, with its history; None until the start model is there.")
    true_model = param.Parameter(doc="A Dataset, where the truth is known.")
    finished = param.Boolean(doc="Whether `result` is final.")


def final_chi2(result: Dataset) -> dict[str, float]:
    """The mean square of each method's residuals."""
    return {
        method: float((result[f"{method}_residual"].values ** 2).mean())
        for method in METHOD_TITLES
        if f"{method}_residual" in result
    }


def unique_title(wanted: str, runs: Iterable[Run]) -> str:
    taken = {run.title for run in runs}
    title, number = wanted, 1
    while title in taken:
        number += 1
        title = f"{wanted} ({number})"
    return title
