"""A session's runs, and which of them are on show."""

from typing import Any

import param

from pjpi_app.project.runs import Run, numbered
from pjpi_app.state.cases import OpenCase
from pjpi_app.state.document import Document
from pjpi_app.state.lineup import Lineup
from pjpi_core.errors import InputError
from pjpi_core.results.scene.space import Slices
from pjpi_core.settings.schemes import ALL_SCHEMES

PREVIOUS = "previous"


class RunsOnShow(OpenCase):
    """The third layer of `State`."""

    runs = param.List(item_type=Run, doc="Finished runs and the active one, oldest first, of all cases of this kind.")
    set_aside = param.List(item_type=Run, doc="The runs of other kinds of case: sections, 3D or flat layers.")
    pending = param.List(item_type=Run, doc="Runs that start when the active one ends.")
    compared = param.List(item_type=Run, doc="The runs that stand side by side, from left to right.")
    active = param.Parameter(doc="The Run that the worker has, or None.")
    selected = param.Parameter(doc="The Run that views show, or None.")
    beside = param.Parameter(PREVIOUS, doc="The Run that the workspace shows beside it, PREVIOUS, or None.")
    revealed = param.Event(doc="Fires when the user asks to look at `selected`.")
    colours = param.Dict({}, doc="The `Colours` that the user chose, by quantity. Screens and exports share them.")
    slices = param.Parameter(Slices(), doc="Where all pages cut 3D models.")
    panel = param.String(doc="The title of the part of a 3D survey that cross-plots show; by default the first.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.reveals = 0
        """How often `revealed` has fired."""
        self.param.watch(lambda event: setattr(self, "reveals", self.reveals + 1), "revealed")
        self._revealed_run: Run | None = None
        self._lineup: Lineup | None = None

    @property
    def own_runs(self) -> list[Run]:
        """Those of `runs` that belong to the open case."""
        return [run for run in self.runs if self.owns(run)]

    def other_runs(self) -> list[Run]:
        """The runs that can be set beside those of the open case.

        Returns
        -------
        list of Run
            Those of `runs` that belong to other cases.
        """
        return [run for run in self.runs if not self.owns(run)]

    def owns(self, run: Run) -> bool:
        """Whether a run belongs to the open case.

        Parameters
        ----------
        run : Run
            One of this session's.

        Returns
        -------
        bool
        """
        return self.document_of(run) is self.document

    def document_of(self, run: Run) -> Document:
        """The case that a run belongs to.

        Parameters
        ----------
        run : Run
            One of this session's.

        Returns
        -------
        Document
            With the case's `name`.
        """
        return next((each for each in self.documents if run in each.runs), self.document)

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
        others = [run for run in self.runs if run is not self.selected and run.has_result]
        if self.beside is None or self.selected not in self.runs:
            return None
        if self.beside in others:
            return self.beside
        earlier = self.runs[: self.runs.index(self.selected)]
        owner = self.document_of(self.selected)
        return next((run for run in earlier[::-1] if run in others and self.document_of(run) is owner), None)

    def reveal(self, run: Run) -> None:
        """Select a run and bring it on screen. Queued runs do not take its place as they start.

        Parameters
        ----------
        run : Run
            One of `runs`.
        """
        with self.editing():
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
        run.title = self._free_title(title.strip(), run)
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

    def _free_title(self, wanted: str, run: Run | None = None) -> str:
        return numbered(wanted, (each.title for each in self.own_runs + self.pending if each is not run))

    def _without(self, run: Run) -> dict[str, Any]:
        last = next((each for each in reversed(self.own_runs) if each is not run), None)
        return {
            "runs": [each for each in self.runs if each is not run],
            "selected": last if self.selected is run else self.selected,
        }

    def _sort_runs(self) -> None:
        """Views show the runs of one kind of case at a time, and none that has been deleted."""
        every, document = self.set_aside + self.runs, self.document
        for run in filter(self.owns, every + self.pending):
            document.runs.add(run)
            document.spare, run.case_name = False, run.case_name and document.name
        suited = [run for run in every if run is self.active or self._kind_of(run) == self.kind]
        if suited != self.runs:
            self.param.update(runs=suited, set_aside=[run for run in every if run not in suited])
        if self.selected not in (None, *suited):
            self.selected = next(reversed(self.own_runs), None)
        if (compared := [run for run in self.compared if run in suited + self.pending]) != self.compared:
            self.compared = compared

    def _kind_of(self, run: Run) -> str:
        return self.of_case(("kind", run), lambda: self.kind if run.case is None else run.case.kind)


def title_for(case: Any, scheme: str) -> str:
    timed = case.time_steps > 1 and scheme != "flow"
    return ALL_SCHEMES[scheme].title + (f", {case.timelapse.mode}" if timed else "")
