"""What a project holds."""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from xarray import Dataset

from pjpi_app.project.runs import Run, cut_short
from pjpi_core.results.colours import Colours
from pjpi_core.study import Study

UNFINISHED = "Kept while it was still running; these are its iterations until then."


@dataclass
class Project:
    """The cases and their runs, as a project file holds them.

    Parameters
    ----------
    case : Case or LayeredCase
        The data, settings and regions of the open case.
    case_name : str, default "Your case"
        What the page calls the case.
    true_model : xarray.Dataset, optional
        The true ground, if it is known.
    scheme : str, default "pjpi"
        The scheme of the next run.
    runs : list of Run, optional
        Those of all cases, oldest first. Each has a `title`, a `scheme`, its own `case` and a `result`.
    selected : Run, optional
        The one of `runs` that is on show.
    compared : list of Run, optional
        Those of `runs` that stand side by side.
    colours : dict of str to Colours, optional
        The chosen colours, by quantity.
    other_cases : list of Project, optional
        The cases that are not open, each with those of `runs` that are its own.
    files : dict of str to bytes, optional
        The files that were dropped on the page for the case, by name.
    notes : list of str, optional
        What could not be read, or had not finished when it was written.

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

    case: Study
    case_name: str = "Your case"
    true_model: Dataset | None = None
    scheme: str = "pjpi"
    runs: list[Run] = field(default_factory=list)
    selected: Run | None = None
    compared: list[Run] = field(default_factory=list)
    colours: dict[str, Colours] = field(default_factory=dict)
    other_cases: list[Project] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def copy(self) -> Project:
        """A project that shares nothing with this one.

        Returns
        -------
        Project
            Runs under way end where they are, and empty ones are left out.
        """
        memo: dict[int, Any] = {}  # What the runs have in common, such as surveys, is copied once.

        def own(case: Study) -> Study:
            twin = case.copy()
            twin.restore(deepcopy(case.snapshot(), memo))
            return twin

        twin = self._with(own, {run: _twin(run) for run in self.runs if run.has_result})
        for run in twin.runs:
            run.case, run.result = own(run.case), run.result.copy(deep=True)
        owners: list[Any] = [twin, *twin.other_cases, *twin.runs]
        for each in owners:
            each.true_model = deepcopy(each.true_model, memo)
        return twin

    def snapshot(self) -> Project:
        """Like `copy`, but quick: it shares the surveys and results, which a session never changes in place.

        Returns
        -------
        Project
            Runs under way end where they are, and empty ones are left out.
        """
        return self._with(Study.copy, {run: _twin(run) for run in self.runs if run.has_result})

    def _with(self, copied: Callable[[Study], Study], twins: dict[Run, Run]) -> Project:
        return replace(
            self,
            case=copied(self.case),
            runs=[twins[run] for run in self.runs if run in twins],
            selected=twins.get(self.selected) if self.selected else None,
            compared=[twins[run] for run in self.compared if run in twins],
            colours=dict(self.colours),
            other_cases=[other._with(copied, twins) for other in self.other_cases],
            files=dict(self.files),
            notes=list(self.notes),
        )


def _twin(run: Run) -> Run:
    same = ("title", "scheme", "case", "case_name", "true_model")
    return Run(**{name: getattr(run, name) for name in same}, result=final_result(run), finished=True)


def final_result(run: Run) -> Any:
    return run.held if run.finished else cut_short(run.result, UNFINISHED)
