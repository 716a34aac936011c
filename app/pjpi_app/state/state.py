"""Opening cases, and steering the worker that runs them. Views watch the state and call its methods."""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from typing import Any

import param
from xarray import Dataset

from pjpi_app.project import Project
from pjpi_app.project.kinds import AnyCase, kind_of, not_side_by_side
from pjpi_app.project.runs import Run, cut_short, unique_title
from pjpi_app.state import example_store
from pjpi_app.state.cases import obstacle_to
from pjpi_app.state.runs import RunsOnShow, title_for
from pjpi_app.state.slices import Slices
from pjpi_app.worker import messages as m
from pjpi_app.worker.handle import Worker
from pjpi_app.worker.slots import SLOTS, Slots
from pjpi_core.errors import InputError, suggestion
from pjpi_core.examples import ALL_EXAMPLES
from pjpi_core.layered.case import LayeredCase
from pjpi_core.results.colours import Colours
from pjpi_core.settings.schemes import LAYERED_SCHEMES

DEFAULT_EXAMPLE = "co2"
PREFERRED_SCHEMES = ("flow", "pjpi", "pjpi-auto", "cpi", "separate", "ert", "tt", "layers-physical")
STATUSES = ("idle", "loading", "waiting", "running", "pausing", "paused", "stopping")


class State(RunsOnShow):
    """The case being edited, its runs, and the worker process that computes them.

    Methods return at once. What the worker reports is taken in by `poll`, which a server or a notebook calls
    through `dispatch`; a script calls `wait`. Lists are replaced, never changed in place, so watchers fire.
    A script must start runs under ``if __name__ == "__main__":``, because the worker imports it.

    Parameters
    ----------
    case : Case or LayeredCase, optional
        The case to open.
    slots : Slots, optional
        The limit on runs at a time. By default, that which all sessions of this process share.
    **params
        First values of attributes, such as `scheme`.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> state = pjpi_app.State(pjpi_core.examples.load("hillside"))
    >>> state.scheme, state.status
    ('pjpi', 'idle')
    >>> run = state.add_result(state.case.invert("tt"))
    >>> run.title, state.selected is run
    ('Traveltime alone', True)
    >>> state.close()
    """

    status = param.Selector(default="idle", objects=list(STATUSES))
    compiled = param.Integer(0, doc="How many kernels the worker has compiled since its last news of any other kind.")
    autosave = param.Parameter(doc="The Autosave that keeps this session's work on disk, or None.")

    def __init__(self, case: AnyCase | None = None, *, slots: Slots = SLOTS, **params: Any) -> None:
        super().__init__(**params)
        self.dispatch: Callable[[Callable[[], None]], Any] | None = None
        """Called on any thread with a function to run on the views' thread."""
        with suppress(RuntimeError):
            self.dispatch = asyncio.get_running_loop().call_soon_threadsafe
        self.worker = Worker(self._receive, slots)
        self._events: deque[m.Event] = deque()
        self._arrived = threading.Event()
        self._offered_scheme = ""
        self._colours_by_case: dict[str, dict[str, Colours]] = {}
        if case is not None:
            self.open_case(case)

    def open_case(self, case: AnyCase, name: str = "Your case", true_model: Dataset | None = None) -> None:
        """Make a case the one being edited. Earlier runs stay; those of other kinds of case are `set_aside`.

        Parameters
        ----------
        case : Case or LayeredCase
            It is not copied, so edits change it.
        name : str, default "Your case"
            What the page calls it.
        true_model : xarray.Dataset, optional
            The true ground, if it is known.

        Raises
        ------
        InputError
            If a run is under way.
        """
        self._require_idle()
        chosen = () if self.scheme == self._offered_scheme else (self.scheme,)  # The user's own choice stays.
        layered = isinstance(case, LayeredCase)
        fitting = [s for s in (*chosen, *PREFERRED_SCHEMES) if (s in LAYERED_SCHEMES) == layered]
        fallback = next(s for s in (self.scheme, "pjpi", "layers-physical") if (s in LAYERED_SCHEMES) == layered)
        scheme = next((s for s in fitting if not obstacle_to(case, s)), fallback)
        self._offered_scheme = "" if scheme in chosen else scheme
        if self.case is not None and case is not self.case:
            self._follow_with_colours(name)
        self.opened[name] = (case, true_model)
        changes: dict[str, Any] = {"selected": None, "message": "", "time_step": 0}
        if case is not self.case:
            changes |= {"slices": Slices(), "panel": ""}
        changes |= self._turn_to_kind(case, name)
        self.param.update(case=case, case_name=name, true_model=true_model, scheme=scheme, **changes)

    def open_example(self, name: str) -> None:
        """Open a built-in example: at once if it has been simulated before, else when the worker has.

        Parameters
        ----------
        name : str
            As for `pjpi_core.examples.load`.

        Raises
        ------
        InputError
            If there is no such example, or a run is under way.
        """
        self._require_idle()
        if name not in ALL_EXAMPLES:
            raise InputError(f"There is no example '{name}'. {suggestion(name, ALL_EXAMPLES)}")
        if example := example_store.find(name):
            self.open_case(example.case, ALL_EXAMPLES[name].title, example.true_model)
        else:
            self.status = "loading"
            self.worker.send(m.Simulate(name))

    def open_named(self, title: str) -> None:
        """Return to a case as it was left, or else open the example of that title.

        Parameters
        ----------
        title : str
            The name under which a case was opened, or an example's title, such as "Seep in a hillside".
        """
        if title in self.opened:
            case, true_model = self.opened[title]
            self.open_case(case, title, true_model)
        else:
            self.open_example(next((name for name, example in ALL_EXAMPLES.items() if example.title == title), title))

    def project(self) -> Project:
        """The case and the runs, for `save_project`.

        Returns
        -------
        Project
            It shares the case and the runs with this session.

        Raises
        ------
        InputError
            If no case is open.
        """
        if self.case is None:
            raise InputError("No case is open yet, so there is nothing to save.")
        shown = (self.set_aside + self.runs, self.selected, [*self.compared], dict(self.colours))
        return Project(self.case, self.case_name, self.true_model, self.scheme, *shown)

    def open_project(self, project: Project) -> None:
        """Open the project's case, and add its runs to those that are here.

        Parameters
        ----------
        project : Project
            As `load_project` returns it. Runs whose titles are taken are numbered.

        Raises
        ------
        InputError
            If a run is under way.
        """
        self._require_idle()
        for other in project.other_cases:
            self.opened.setdefault(other.case_name, (other.case, other.true_model))
        set_aside = self._sorted_by_kind(project.case, project.runs)["set_aside"]
        for run in (run for run in reversed(project.runs) if run.case_name or run in set_aside):
            self.opened.setdefault(run.case_name or run.title, (run.case.copy(), run.true_model))  # the way to them
        self.open_case(project.case, project.case_name, project.true_model)
        runs = self.set_aside + self.runs
        for run in project.runs:
            run.title = unique_title(run.title, self._sorted_by_kind(run.case, runs)["runs"])
            runs.append(run)
        scheme = self.scheme if self.obstacle(project.scheme) else project.scheme
        kinds = self._sorted_by_kind(project.case, runs)
        selected = project.selected if project.selected in kinds["runs"] else None
        self.param.update(scheme=scheme, selected=selected, colours=self.colours | project.colours, **kinds)
        self.compared = [run for run in project.compared if run in self.runs]

    def start(
        self,
        scheme: str | None = None,
        *,
        case: AnyCase | None = None,
        title: str | None = None,
        single_step: bool = False,
    ) -> Run:
        """Run a copy of a case, now or after the runs before it.

        Parameters
        ----------
        scheme : str, optional
            A key of `pjpi_core.SCHEMES`. By default, the chosen one.
        case : Case or LayeredCase, optional
            By default, the open one.
        title : str, optional
            The run's name. By default, that of its scheme.
        single_step : bool, default False
            Whether to pause at the start model. A run that has to queue does not.

        Returns
        -------
        Run
            Its `result` follows the iterations, and is final once `finished` is true.

        Raises
        ------
        InputError
            If no case is open, or the scheme cannot run on it.
        """
        scheme, case = scheme or self.scheme, case or self.case
        if case is None or self.status == "loading":
            raise InputError("No case is open yet. Open one, or wait for the example.")
        if len(kinds := {kind_of(case), self._kind}) > 1:
            raise InputError(f"{not_side_by_side(kinds, 'run')} Open that case first.")
        if obstacle := obstacle_to(case, scheme):
            raise InputError(obstacle)
        run = Run(
            title=unique_title(title or title_for(case, scheme), self.runs + self.pending),
            scheme=scheme,
            case=case.copy(),
            case_name=self.case_name,
            true_model=self.true_model,
        )
        self.message = ""
        if self.active:
            self.pending = [*self.pending, run]
        else:
            self._revealed_run = None
            self._launch(run, single_step)
        return run

    def pause(self) -> None:
        """Hold the run after the iteration under way."""
        if self.status == "running":
            self.status = "pausing"
            self.worker.send(m.Pause())

    def resume(self, *, single_step: bool = False) -> None:
        """Let a paused run go on.

        Parameters
        ----------
        single_step : bool, default False
            Whether to pause again after one iteration.
        """
        if self.status == "paused":
            self.param.update(status="waiting", selected=self.active)
            self.worker.send(m.Resume(single_step))

    def step(self) -> None:
        """One more iteration of a paused run, or a new run that pauses at its start model."""
        if self.status == "idle":
            self.start(single_step=True)
        else:
            self.resume(single_step=True)

    def stop(self) -> None:
        """Empty the queue and end the run after the iteration under way; if called again, at once."""
        self.pending = []
        if self.status == "stopping":
            self.worker.kill(m.STOPPED_BY_USER)
        elif self.active:
            self.status = "stopping"
            self.worker.send(m.Stop())

    def abort(self) -> None:
        """Become idle at once. A run under way is kept as far as it has come."""
        if self.status != "idle":
            self.pending = []
            self.worker.kill(m.STOPPED_BY_USER if self.active else "")
            self.poll()

    def warm_up(self) -> None:
        """Start the worker process ahead of the first run, so that the run begins sooner."""
        self.worker.warm_up()

    def close(self) -> None:
        """End the worker process. Finished runs stay, and a later run starts a new one."""
        self.dispatch = None
        if self.autosave:
            self.autosave.finish()
        with param.parameterized.discard_events(self):  # The page may be gone already.
            self.pending = []
        self.worker.kill("The session ended.")

    def wait(self, timeout: float | None = None) -> None:
        """Block until all runs have ended or one is paused. For scripts.

        Parameters
        ----------
        timeout : float, optional
            The longest wait, in s. By default there is no limit.

        Raises
        ------
        TimeoutError
            If the time is up. The run goes on.
        """
        deadline = None if timeout is None else time.monotonic() + timeout
        self.poll()
        while self.status not in ("idle", "paused"):
            if not self._arrived.wait(None if deadline is None else deadline - time.monotonic()):
                raise TimeoutError(f"Still {self.status} after {timeout} s.")
            self.poll()

    def poll(self) -> None:
        """Take in what the worker has reported. Of iterations that have piled up, only the last is shown."""
        self._arrived.clear()
        events = deque(self._events.popleft() for _ in range(len(self._events)))
        while events:
            event = events.popleft()
            if not (isinstance(event, m.Progress) and events and isinstance(events[0], m.Progress | m.Finished)):
                self._handle(event)

    def _receive(self, event: m.Event) -> None:
        self._events.append(event)
        self._arrived.set()
        if dispatch := self.dispatch:
            with suppress(RuntimeError, AttributeError):  # The event loop or the document is closing.
                dispatch(self.poll)

    def _handle(self, event: m.Event) -> None:
        self.compiled = self.compiled + 1 if isinstance(event, m.Compiling) else 0
        match event:
            case m.Began() if self.status == "waiting":
                self.status = "running"
            case m.Paused() if self.status != "stopping":
                self.status = "paused"
            case m.Progress(result):
                self.active.result = result
                self._publish_result()
            case m.Finished(result):
                self._end_run(result)
            case m.Simulated(name):
                example_store.keep(event)
                self.status = "idle"
                self.open_example(name)
            case m.Failed(reason) if self.active:
                if reason != m.STOPPED_BY_USER:
                    self.message = f"{self.active.title}: {reason}"
                last = self.active.result
                self._end_run(None if last is None else cut_short(last, reason))
            case m.Failed(reason):
                self.param.update(status="idle", message=reason)

    def _launch(self, run: Run, single_step: bool = False) -> None:
        selected = self.selected if self.selected and self.selected is self._revealed_run else run
        self.param.update(runs=[*self.runs, run], active=run, selected=selected, status="waiting")
        self.worker.send(m.Start(run.case, run.scheme, single_step))

    def _end_run(self, result: Dataset | None) -> None:
        run = self.active
        run.param.update(result=result, finished=True)
        self._publish_result()
        kept = self._without(run) if result is None else {"runs": list(self.runs)}
        if self.pending:
            following, *rest = self.pending
            self.param.update(pending=rest, **kept)
            self._launch(following)
        else:
            self.param.update(active=None, status="idle", **kept)
            self._follow_kind()

    def _follow_with_colours(self, name: str) -> None:
        """Colour maps are the user's taste, but limits belong to a case."""
        self._colours_by_case[self.case_name] = self.colours
        unlimited = {key: replace(colours, low=None, high=None) for key, colours in self.colours.items()}
        self.colours: dict[str, Colours] = unlimited | self._colours_by_case.get(name, {})

    def _require_idle(self) -> None:
        if self.status == "loading":  # The user has chosen something else than the example.
            self.abort()
        if self.status != "idle":
            raise InputError("The worker is busy. Stop the run, or let it finish, before opening another case.")

    def _steer(self, section: str, changes: dict[str, Any]) -> None:
        """Pass only what changed to the active run, which may have been queued with settings of its own."""
        if not self.active:
            return
        if self.active.scheme == "flow" and section == "regions":
            self.message = "A flow run keeps the regions that it began with. This change acts on the next run."
            return
        case = self.active.case.copy()
        getattr(case, section).param.update(deepcopy(changes))
        if obstacle := obstacle_to(case, self.active.scheme):
            self.message = f"The run goes on without this change. {obstacle}"
            return
        self.active.case = case
        self.worker.send(m.Apply({section: case.settings().get(section, {})}))
