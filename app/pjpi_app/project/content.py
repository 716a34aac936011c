"""What a project holds."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from xarray import Dataset

from pjpi_app.project.kinds import AnyCase
from pjpi_app.project.runs import Run, cut_short
from pjpi_core.case import Case
from pjpi_core.methods import METHODS
from pjpi_core.results.colours import Colours

UNFINISHED = "Kept while it was still running; these are its iterations until then."


@dataclass
class Project:
    """The case being edited and the runs, as a project file holds them.

    Parameters
    ----------
    case : Case or LayeredCase
        The data, settings and regions.
    case_name : str, default "Your case"
        What the page calls the case.
    true_model : xarray.Dataset, optional
        The true ground, if it is known.
    scheme : str, default "pjpi"
        The scheme of the next run.
    runs : list of Run, optional
        Oldest first. Each has a `title`, a `scheme`, its own `case` and a `result`.
    selected : Run, optional
        The one of `runs` that is on show.
    compared : list of Run, optional
        Those of `runs` that stand side by side.
    colours : dict of str to Colours, optional
        The chosen colours, by quantity.
    other_cases : list of Project, optional
        Cases that were open earlier, each as a project without runs. Only kept work has any.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_app.project import Project
    >>> project = Project(pjpi_core.examples.load("hillside"), "Line 1")
    >>> twin = project.copy()
    >>> twin.case.weights.tt_weight = 2
    >>> project.case.weights.tt_weight
    1.0
    """

    case: AnyCase
    case_name: str = "Your case"
    true_model: Dataset | None = None
    scheme: str = "pjpi"
    runs: list[Run] = field(default_factory=list)
    selected: Run | None = None
    compared: list[Run] = field(default_factory=list)
    colours: dict[str, Colours] = field(default_factory=dict)
    other_cases: list[Project] = field(default_factory=list)

    def copy(self) -> Project:
        """A project that shares nothing with this one.

        Returns
        -------
        Project
            Runs under way end where they are, and empty ones are left out.
        """
        memo: dict[int, Any] = {}  # What the runs have in common, such as surveys, is copied once.

        def own(case: AnyCase) -> AnyCase:
            twin = case.copy()
            if not isinstance(twin, Case):
                twin.curves = deepcopy(twin.curves, memo)
                return twin
            for data in (getattr(twin, method) for method in METHODS):
                data.param.update(survey=deepcopy(data.survey, memo), later=[deepcopy(s, memo) for s in data.later])
            return twin

        twin = self.snapshot()
        for run in twin.runs:
            run.param.update(
                case=own(run.case), result=run.result.copy(deep=True), true_model=deepcopy(run.true_model, memo)
            )
        twin.other_cases = [other.copy() for other in self.other_cases]
        return replace(twin, case=own(self.case), true_model=deepcopy(self.true_model, memo))

    def snapshot(self) -> Project:
        """Like `copy`, but quick: it shares the surveys and results, which a session never changes in place.

        Returns
        -------
        Project
            Runs under way end where they are, and empty ones are left out.
        """
        same = ("title", "scheme", "case", "case_name", "true_model")
        twins = {
            run: Run(**{name: getattr(run, name) for name in same}, result=final_result(run), finished=True)
            for run in self.runs
            if run.result is not None
        }
        return replace(
            self,
            case=self.case.copy(),
            runs=list(twins.values()),
            selected=twins.get(self.selected) if self.selected else None,
            compared=[twins[run] for run in self.compared if run in twins],
            colours=dict(self.colours),
            other_cases=[other.snapshot() for other in self.other_cases],
        )


def final_result(run: Run) -> Dataset:
    return run.result if run.finished else cut_short(run.result, UNFINISHED)
