"""What a project holds."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from xarray import Dataset

from pjpi_app.runs import Run
from pjpi_core.case import METHODS, Case

UNFINISHED = "Kept while it was still running; these are its iterations until then."


@dataclass
class Project:
    """The case being edited and the runs. `selected` and `compared` are among `runs`."""

    case: Case
    case_name: str = "Your case"
    true_model: Dataset | None = None
    scheme: str = "pjpi"
    runs: list[Run] = field(default_factory=list)
    selected: Run | None = None
    compared: list[Run] = field(default_factory=list)

    def copy(self) -> Project:
        """One that shares nothing with this. Runs under way end where they are, and empty ones are left out."""
        memo: dict[int, Any] = {}  # What the runs have in common, such as surveys, is copied once.

        def own(case: Case) -> Case:
            twin = case.copy()
            for data in (getattr(twin, method) for method in METHODS):
                data.param.update(survey=deepcopy(data.survey, memo), later=[deepcopy(s, memo) for s in data.later])
            return twin

        twins = {
            run: Run(
                title=run.title,
                scheme=run.scheme,
                case=own(run.case),
                case_name=run.case_name,
                result=final_result(run).copy(deep=True),
                true_model=deepcopy(run.true_model, memo),
                finished=True,
            )
            for run in self.runs
            if run.result is not None
        }
        return replace(
            self,
            case=own(self.case),
            true_model=deepcopy(self.true_model, memo),
            runs=list(twins.values()),
            selected=twins.get(self.selected) if self.selected else None,
            compared=[twins[run] for run in self.compared if run in twins],
        )

    @property
    def nbytes(self) -> int:
        """Roughly the memory that the arrays take."""
        sections = [getattr(case, m) for case in (self.case, *(run.case for run in self.runs)) for m in METHODS]
        surveys = {survey for data in sections for survey in (data.survey, *data.later)}
        arrays = [value for survey in surveys if survey is not None for value in vars(survey).values()]
        datasets = [self.true_model, *(run.result for run in self.runs)]
        return sum(getattr(item, "nbytes", 0) for item in (*arrays, *datasets))


def final_result(run: Run) -> Dataset:
    return run.result if run.finished else run.result.assign_attrs(stop_reason=UNFINISHED)
