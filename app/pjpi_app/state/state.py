"""Steering the worker that runs the open case. Views are drawn from the state, and call its methods."""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

import param
from xarray import Dataset

from pjpi_app.project.kinds import not_side_by_side
from pjpi_app.project.runs import Run, cut_short
from pjpi_app.state import example_store
from pjpi_app.state.cases import LIVE_SECTIONS, obstacle_to
from pjpi_app.state.opening import Opening
from pjpi_app.state.runs import title_for
from pjpi_app.worker import messages as m
from pjpi_app.worker.handle import Worker
from pjpi_app.worker.slots import SLOTS, Slots
from pjpi_core.errors import InputError, suggestion
from pjpi_core.examples import ALL_EXAMPLES
from pjpi_core.messages import Message, message_of
from pjpi_core.settings import toml
from pjpi_core.study import Study, StudySnapshot

DEFAULT_EXAMPLE = "co2"
STATUSES = ("idle", "loading", "waiting", "running", "pausing", "paused", "stopping")
WHILE_RUNNING = "while-running"
"""The code of messages that go when the run ends."""


class State(Opening):
    """The cases of a session, their runs, and the worker process that computes them.

    Methods return at once. What the worker reports is taken in by `poll`, which a server or a notebook calls
    through `dispatch`; a script calls `wait`. Lists are replaced, never changed in place, so watchers fire.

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
    from_last = param.Boolean(
        False,
        label="Start from the last run",
        doc="Begin at the image and weights of this case's last run of the scheme. Quicker after a small change.",
    )
    autosave = param.Parameter(doc="The Autosave that keeps this session's work on disk, or None.")

    def __init__(self, case: Study | None = None, *, slots: Slots = SLOTS, **params: Any) -> None:
        super().__init__(**params)
        self.dispatch: Callable[[Callable[[], None]], Any] | None = None
        """Called on any thread with a function to run on the views' thread."""
        with suppress(RuntimeError):
            self.dispatch = asyncio.get_running_loop().call_soon_threadsafe
        self.worker = Worker(self._receive, slots)
        self._events: deque[m.Event] = deque()
        self._arrived = threading.Event()
        self._asked: WeakKeyDictionary[Run, StudySnapshot] = WeakKeyDictionary()
        self._with_own_settings: WeakSet[Run] = WeakSet()
        if case is not None:
            self.open_case(case)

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

    def start(
        self,
        scheme: str | None = None,
        *,
        case: Study | None = None,
        title: str | None = None,
        single_step: bool = False,
    ) -> Run:
        """Run a copy of a case, now or after the runs before it.

        Parameters
        ----------
        scheme : str, optional
            A key of `pjpi_core.SCHEMES`. By default, the chosen one.
        case : Case or LayeredCase, optional
            By default, the open one. Then weights and regions that are changed in it act on the run under way.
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
            If no case is open, the scheme cannot run on it, or an outline on the page is unfinished.
        """
        scheme, own_settings, case = scheme or self.scheme, case not in (None, self.case), case or self.case
        if case is None or self.status == "loading":
            raise InputError("No case is open yet. Open one, or wait for the example.")
        if self.draft:
            raise self.draft.refusal()
        if len(kinds := {case.kind, self.kind}) > 1:
            raise InputError(f"{not_side_by_side(kinds, 'run')} Open that case first.")
        if obstacle := obstacle_to(case, scheme):
            raise InputError(obstacle)
        run = Run(
            title=self._free_title(title or title_for(case, scheme)),
            scheme=scheme,
            case=case.copy(),
            case_name=self.case_name,
            true_model=self.true_model,
        )
        self._asked[run] = case.snapshot()
        self._with_own_settings.update([run] * own_settings)
        with self.editing():
            self.message = ""
            if self.active:
                self.pending = [*self.pending, run]
            else:
                self._revealed_run = None
                self._launch(run, single_step)
        return run

    def queued_like(self, scheme: str, case: Study) -> Run | None:
        """Find a run that would only be repeated.

        Parameters
        ----------
        scheme : str
            A key of `pjpi_core.SCHEMES`.
        case : Case or LayeredCase
            As for `start`.

        Returns
        -------
        Run or None
            One that is under way or queued, and was started with this scheme, these settings and these data.
        """
        alike = [run for run in (self.active, *self.pending) if run and run in self._asked and run.scheme == scheme]
        wanted = case.snapshot() if alike else None
        return next((run for run in alike if wanted and not self._asked[run].differences(wanted)), None)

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
        with self.editing():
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
                self._show_progress(result)
            case m.Finished(result):
                self._end_run(result)
            case m.Simulated(name):
                example_store.keep(event)
                self.status = "idle"
                self.open_example(name)
            case m.Failed(reason) if self.active:
                if reason != m.STOPPED_BY_USER:
                    self.message = Message("run-failed", "{run}: {reason}", run=self.active.title, reason=reason)
                last = self.active.result
                self._end_run(None if last is None else cut_short(last, reason))
            case m.Failed(reason):
                self.param.update(status="idle", message=reason)

    def _launch(self, run: Run, single_step: bool = False) -> None:
        selected = self.selected if self.selected and self.selected is self._revealed_run else run
        self.param.update(runs=[*self.runs, run], active=run, selected=selected, status="waiting")
        if self._lineup:
            self._lineup.join(run)
        self.worker.send(m.Start(run.case, run.scheme, single_step, self._earlier_result(run.scheme)))

    def _earlier_result(self, scheme: str) -> Dataset | None:
        runs = [run for run in self.own_runs if self.from_last and run.finished and run.scheme == scheme]
        return runs[-1].result if runs else None

    def _show_progress(self, result: Dataset | None) -> None:
        self.active.result = result
        self._touch()
        if self._lineup:
            self._lineup.param.trigger("iterated")

    def _end_run(self, result: Dataset | None) -> None:
        run = self.active
        if result is not None and run in self._asked and run.case.snapshot().differences(self._asked[run]):
            used, case = toml.parse(result.attrs["case"]), run.case.copy()  # The last change may have come too late.
            case.apply({title: used.get(title, {}) for title in LIVE_SECTIONS})
            run.case = case
        run.finished = True
        self._show_progress(result)
        kept = self._without(run) if result is None else {"runs": list(self.runs)}
        if self.pending:
            following, *rest = self.pending
            self.param.update(pending=rest, **kept)
            self._launch(following)
        else:
            self.param.update(active=None, status="idle", **kept)
            if message_of(self.message).code == WHILE_RUNNING:
                self.message = ""

    def _require_idle(self) -> None:
        if self.status == "loading":  # The user has chosen something else than the example.
            self.abort()
        if self.status != "idle":
            words = "A run is under way. Stop it, or let it finish, before you open another case."
            raise InputError(Message(WHILE_RUNNING, words))

    def _steer(self, section: str, changes: dict[str, Any]) -> None:
        """Pass only what changed to the active run, which may have been queued before other changes."""
        if not self.active:
            return
        if self.active in self._with_own_settings or (self.active.scheme == "flow" and section == "regions"):
            words = "'{run}' keeps the {section} that it began with. This change acts on the next run that you start."
            self.message = Message(WHILE_RUNNING, words, run=self.active.title, section=section)
            return
        case = self.active.case.copy()
        getattr(case, section).param.update(deepcopy(changes))
        if obstacle := obstacle_to(case, self.active.scheme):
            self.message = Message(WHILE_RUNNING, "The run goes on without this change. {cause}", cause=obstacle)
            return
        self.active.case = case
        self.worker.send(m.Apply({section: case.settings().get(section, {})}))
