"""A session's runs, and which of them are on show."""

from typing import Any

import param
from xarray import Dataset

from pjpi_app.project.kinds import AnyCase, case_of, kind_of, time_steps
from pjpi_app.project.runs import Run, times_of, unique_title
from pjpi_app.state.cases import OpenCase
from pjpi_app.state.lineup import UNASKED, Lineup
from pjpi_app.state.slices import Slices
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.settings.schemes import ALL_SCHEMES

PREVIOUS = "previous"


class RunsOnShow(OpenCase):
    """The second layer of `State`."""

    runs = param.List(item_type=Run, doc="Finished runs and the active one, oldest first.")
    set_aside = param.List(item_type=Run, doc="The runs of other kinds of case: sections, 3D or flat layers.")
    pending = param.List(item_type=Run, doc="Runs that start when the active one ends.")
    compared = param.List(item_type=Run, doc="The runs that stand side by side, from left to right.")
    active = param.Parameter(doc="The Run that the worker has, or None.")
    selected = param.Parameter(doc="The Run that views show, or None.")
    beside = param.Parameter(PREVIOUS, doc="The Run that the workspace shows beside it, PREVIOUS, or None.")
    result = param.Parameter(doc="The latest Dataset of `selected` at `time_step`, or None.")
    revealed = param.Event(doc="Fires when the user asks to look at `selected`.")
    colours = param.Dict({}, doc="The `Colours` that the user chose, by quantity. Screens and exports share them.")
    slices = param.Parameter(Slices(), doc="Where all pages cut 3D models.")
    panel = param.String(doc="The title of the part of a 3D survey that cross-plots show; by default the first.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._revealed_run: Run | None = None
        self._lineup: Lineup | None = None

    def lineup(self) -> Lineup:
        """From the first call on, runs join `compared` as they start.

        Returns
        -------
        Lineup
            What keeps `compared` current; the same object at every call.
        """
        self._lineup = self._lineup or Lineup(self)
        return self._lineup

    def companion(self) -> Run | None:
        """The run beside the selected one: that which was chosen, or else the one before it from the same case.

        Returns
        -------
        Run or None
            None if there is no such run, or `beside` is None.
        """
        others = [run for run in self.runs if run is not self.selected and run.result is not None]
        if self.beside is None or self.selected not in self.runs:
            return None
        if self.beside in others:
            return self.beside
        earlier = self.runs[: self.runs.index(self.selected)]
        return next((run for run in earlier[::-1] if run in others and run.case_name == self.selected.case_name), None)

    def times(self) -> list[float]:
        """The times of the longest series among the selected run, the case and the compared runs.

        Returns
        -------
        list of float
            In the unit of ``timelapse.times``, or else the steps counted from 0.
        """
        steps, given = time_steps(self.case), self.case.timelapse.times if isinstance(self.case, Case) else []
        selected = times_of(self.selected.result) if self.selected else []
        own = given if len(given) == steps else list(range(steps))
        return max(selected, own, *(times_of(run.result) for run in self.compared), key=len)

    def add_result(self, result: Dataset, title: str | None = None, true_model: Dataset | None = None) -> Run:
        """Keep and select a result that was computed elsewhere.

        Its case is opened too, if the open case is of another kind: a section, 3D or flat layers.

        Parameters
        ----------
        result : xarray.Dataset
            As `Case.invert` or `load_result` returns it.
        title : str, optional
            The run's name. By default, that of its scheme.
        true_model : xarray.Dataset, optional
            The true ground, if it is known.

        Returns
        -------
        Run
            The finished run, now the last of `runs`.
        """
        scheme, case = result.attrs["scheme"], case_of(result)
        title = title or title_for(case, scheme)
        if kind_of(case) != self._kind:
            self.open_case(case.copy(), title, true_model)
        run = Run(
            title=unique_title(title, self.runs + self.pending),
            scheme=scheme,
            case=case,
            result=result,
            true_model=true_model,
            finished=True,
        )
        self.param.update(runs=[*self.runs, run], selected=run)
        return run

    def reveal(self, run: Run) -> None:
        """Select a run and bring it on screen. Queued runs do not take its place as they start.

        Parameters
        ----------
        run : Run
            One of `runs`.
        """
        self.selected = self._revealed_run = run
        self.param.trigger("revealed")

    def rename(self, run: Run, title: str) -> None:
        """Give a run another name.

        Parameters
        ----------
        run : Run
            One of `runs` or `pending`.
        title : str
            The new name. It is numbered if another run has it.

        Raises
        ------
        InputError
            If the name is blank.
        """
        if not title.strip():
            raise InputError("A run needs a name. Type one.")
        run.title = unique_title(title.strip(), (r for r in self.runs + self.pending if r is not run))
        self.param.trigger("runs")

    def delete(self, run: Run) -> None:
        """Remove a finished or queued run.

        Parameters
        ----------
        run : Run
            One of `runs` or `pending`.

        Raises
        ------
        InputError
            If it is still running.
        """
        if run is self.active:
            raise InputError(f"'{run.title}' is still running. Stop it first.")
        self.param.update(pending=[r for r in self.pending if r is not run], **self._without(run))

    def _sorted_by_kind(self, case: AnyCase, runs: list[Run]) -> dict[str, list[Run]]:
        """Views show the runs of one kind of case at a time."""
        kind = kind_of(case)
        own = [run for run in runs if kind_of(run.case) == kind]
        return {"runs": own, "set_aside": [run for run in runs if run not in own]}

    def _turn_to_kind(self, case: AnyCase, name: str) -> dict[str, Any]:
        """The changes that put the runs of this kind of case on show; none if they are."""
        if (kind := kind_of(case)) == self._kind:
            return {}
        self._kind, runs = kind, self._sorted_by_kind(case, self.set_aside + self.runs)
        compared = [run for run in runs["runs"] if run.case_name == name][-UNASKED:]
        return {**runs, "compared": compared, "selected": next(reversed(compared), None)}

    def _follow_kind(self) -> None:
        if self.active is None and (changes := self._turn_to_kind(self.case, self.case_name)):
            with param.parameterized.batch_call_watchers(self):
                self.param.update(**changes)
                self.param.trigger("case")

    def _without(self, run: Run) -> dict[str, Any]:
        runs = [r for r in self.runs if r is not run]
        return {
            "runs": runs,
            "selected": (runs[-1] if runs else None) if self.selected is run else self.selected,
        }

    @param.depends("selected", watch=True)
    def _publish_result(self) -> None:
        result = self.selected.shown if self.selected else None
        if result is not self.result:
            self.result = result

    @param.depends("runs", watch=True)
    def _share_time_step(self) -> None:
        for run in self.runs:
            run.time_step = self.time_step
        self._publish_result()

    @param.depends("time_step", watch=True)
    def _show_time_step(self) -> None:
        self.param.trigger("runs")  # Each of them now shows something else.


def title_for(case: AnyCase, scheme: str) -> str:
    timed = isinstance(case, Case) and case.time_steps > 1 and scheme != "flow"
    return ALL_SCHEMES[scheme].title + (f", {case.timelapse.mode}" if timed else "")
