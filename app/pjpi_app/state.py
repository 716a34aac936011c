"""Everything that one session knows and can do, without widgets. Views watch it and call its methods."""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import partial
from typing import Any

import param
from xarray import Dataset

from pjpi_app import example_store
from pjpi_app.project import Project
from pjpi_app.runs import Run, StepCache, times_of, unique_title
from pjpi_app.worker import messages as m
from pjpi_app.worker.handle import Worker
from pjpi_app.worker.slots import SLOTS, Slots
from pjpi_core import SCHEMES
from pjpi_core.case import METHODS, Case
from pjpi_core.errors import InputError, suggestion
from pjpi_core.examples import EXAMPLES

DEFAULT_EXAMPLE = "co2"
PREFERRED_SCHEMES = ("pjpi", "pjpi-auto", "cpi", "separate", "ert", "tt")
LIVE_SECTIONS = ("weights", "regions")
STATUSES = ("idle", "loading", "waiting", "running", "pausing", "paused", "stopping")


class State(param.Parameterized):
    """The case being edited, its runs, and the worker process that computes them.

    Methods return at once. What the worker reports is taken in by `poll`, which a server or a notebook calls
    through `dispatch`; a script calls `wait`. Lists are replaced, never changed in place, so watchers fire.
    """

    case = param.Parameter(doc="The Case being edited; None while the first example is simulated.")
    case_name = param.String(doc="Plain text.")
    true_model = param.Parameter(doc="A Dataset, where the truth is known.")
    scheme = param.Selector(default="pjpi", objects=list(SCHEMES), doc="The scheme of the next run.")
    edited = param.Event(doc="Fires when any setting of `case` changes.")

    runs = param.List(item_type=Run, doc="Finished runs and the active one, oldest first.")
    pending = param.List(item_type=Run, doc="Runs that start when the active one ends.")
    compared = param.List(item_type=Run, doc="The runs that stand side by side, from left to right.")
    active = param.Parameter(doc="The Run that the worker has, or None.")
    selected = param.Parameter(doc="The Run that views show, or None.")
    result = param.Parameter(doc="The latest Dataset of `selected` at `time_step`, or None.")
    time_step = param.Integer(0, bounds=(0, None), doc="The step that views show, counted from 0.")
    revealed = param.Event(doc="Fires when the user asks to look at `selected`.")

    status = param.Selector(default="idle", objects=list(STATUSES))
    message = param.String(doc="What last went wrong, as plain text; empty if nothing did.")

    def __init__(self, case: Case | None = None, *, slots: Slots = SLOTS, **params: Any) -> None:
        super().__init__(**params)
        self.dispatch: Callable[[Callable[[], None]], Any] | None = None
        """Called on any thread with a function to run on the views' thread."""
        with suppress(RuntimeError):
            self.dispatch = asyncio.get_running_loop().call_soon_threadsafe
        self.worker = Worker(self._receive, slots)
        self._events: deque[m.Event] = deque()
        self._arrived = threading.Event()
        self._case_watchers: list[Any] = []
        self._revealed_run: Run | None = None
        self._truth_at = StepCache()
        self.opened: dict[str, tuple[Case, Dataset | None]] = {}
        """The cases of this session and their true models by name, as they were left."""
        if case is not None:
            self.open_case(case)

    @property
    def shown_case(self) -> Any:
        """The case at `time_step`. To be read only: of a time-lapse case it is a copy."""
        if self.case is None or self.case.time_steps == 1:
            return self.case
        sections = (getattr(self.case, method) for method in METHODS)
        return self.case.at_time(
            min(self.time_step, *(len(data.later) for data in sections if data.survey is not None))
        )

    @property
    def shown_truth(self) -> Any:
        return self._truth_at(self.true_model, self.time_step)

    def times(self) -> list[float]:
        """The times of the longest series among the selected run, the case and the compared runs."""
        steps = self.case.time_steps if self.case else 1
        given = self.case.timelapse.times if self.case else []
        selected = times_of(self.selected.result) if self.selected else []
        own = given if len(given) == steps else list(range(steps))
        return max(selected, own, *(times_of(run.result) for run in self.compared), key=len)

    def open_case(self, case: Case, name: str = "Your case", true_model: Dataset | None = None) -> None:
        """Make `case` the one being edited. Earlier runs stay."""
        self._require_idle()
        scheme = next((s for s in (self.scheme, *PREFERRED_SCHEMES) if not _obstacle(case, s)), self.scheme)
        self.opened[name] = (case, true_model)
        self.param.update(
            case=case, case_name=name, true_model=true_model, scheme=scheme, selected=None, message="", time_step=0
        )

    def open_example(self, name: str) -> None:
        """Open a built-in example: at once if it has been simulated before, else when the worker has."""
        self._require_idle()
        if name not in EXAMPLES:
            raise InputError(f"There is no example '{name}'. {suggestion(name, EXAMPLES)}")
        if example := example_store.find(name):
            self.open_case(example.case, EXAMPLES[name].title, example.true_model)
        else:
            self.status = "loading"
            self.worker.send(m.Simulate(name))

    def open_named(self, title: str) -> None:
        """Return to a case as it was left, or else open the example of that title."""
        if title in self.opened:
            case, true_model = self.opened[title]
            self.open_case(case, title, true_model)
        else:
            self.open_example(next(name for name, example in EXAMPLES.items() if example.title == title))

    def project(self) -> Project:
        """The case and the runs, for `save_project`."""
        if self.case is None:
            raise InputError("No case is open yet, so there is nothing to save.")
        return Project(
            self.case, self.case_name, self.true_model, self.scheme, [*self.runs], self.selected, [*self.compared]
        )

    def open_project(self, project: Project) -> None:
        """Open the project's case, and add its runs to those that are here."""
        self.open_case(project.case, project.case_name, project.true_model)
        runs = list(self.runs)
        for run in project.runs:
            run.title = unique_title(run.title, runs)
            runs.append(run)
        scheme = self.scheme if self.obstacle(project.scheme) else project.scheme
        self.param.update(scheme=scheme, runs=runs, selected=project.selected)
        self.compared = list(project.compared)

    def obstacle(self, scheme: str | None = None) -> str:
        """Why the case cannot run with `scheme` (by default the chosen one); empty if it can."""
        return _obstacle(self.case, scheme or self.scheme) if self.case else "No case is open."

    def start(
        self,
        scheme: str | None = None,
        *,
        case: Case | None = None,
        title: str | None = None,
        single_step: bool = False,
    ) -> Run:
        """Run a copy of `case` (by default the open one), now or after the runs before it."""
        scheme, case = scheme or self.scheme, case or self.case
        if case is None or self.status == "loading":
            raise InputError("No case is open yet. Open one, or wait for the example.")
        case.check(scheme)
        run = Run(
            title=unique_title(title or _title(case, scheme), self.runs + self.pending),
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

    def add_result(self, result: Dataset, title: str | None = None, true_model: Dataset | None = None) -> Run:
        """Keep and select a result that was computed elsewhere."""
        scheme, case = result.attrs["scheme"], Case.from_result(result)
        run = Run(
            title=unique_title(title or _title(case, scheme), self.runs + self.pending),
            scheme=scheme,
            case=case,
            result=result,
            true_model=true_model,
            finished=True,
        )
        self.param.update(runs=[*self.runs, run], selected=run)
        return run

    def reveal(self, run: Run) -> None:
        """Select a run and bring it on screen. Queued runs do not take its place as they start."""
        self.selected = self._revealed_run = run
        self.param.trigger("revealed")

    def rename(self, run: Run, title: str) -> None:
        if not title.strip():
            raise InputError("A run needs a name. Type one.")
        run.title = unique_title(title.strip(), (r for r in self.runs + self.pending if r is not run))
        self.param.trigger("runs")

    def delete(self, run: Run) -> None:
        if run is self.active:
            raise InputError(f"'{run.title}' is still running. Stop it first.")
        self.param.update(pending=[r for r in self.pending if r is not run], **self._without(run))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Turn bad input into `message`. Views wrap what the user asks for in this."""
        try:
            yield
        except InputError as error:
            self.message = str(error)

    def warm_up(self) -> None:
        self.worker.warm_up()

    def close(self) -> None:
        """End the worker process. Finished runs stay, and a later run starts a new one."""
        self.dispatch = None
        with param.parameterized.discard_events(self):  # The page may be gone already.
            self.pending = []
        self.worker.kill("The session ended.")

    def wait(self, timeout: float | None = None) -> None:
        """Block until all runs have ended or one is paused. For scripts; `timeout` is in s."""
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
                self._end_run(None if last is None else last.assign_attrs(stop_reason=reason))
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

    def _without(self, run: Run) -> dict[str, Any]:
        runs = [r for r in self.runs if r is not run]
        return {
            "runs": runs,
            "selected": (runs[-1] if runs else None) if self.selected is run else self.selected,
        }

    def _require_idle(self) -> None:
        if self.status == "loading":  # The user has chosen something else than the example.
            self.abort()
        if self.status != "idle":
            raise InputError("The worker is busy. Stop the run, or let it finish, before opening another case.")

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

    @param.depends("case", watch=True)
    def _watch_case(self) -> None:
        for watcher in self._case_watchers:
            watcher.inst.param.unwatch(watcher)
        self._case_watchers = []
        if self.case is None:
            return
        sections = {k: v for k, v in self.case.param.values().items() if isinstance(v, param.Parameterized)}
        self._case_watchers = [
            section.param.watch(partial(self._setting_changed, name), list(section.param))
            for name, section in sections.items()
        ]
        self._case_watchers.append(self.case.param.watch(self._section_replaced, list(self.case.param)))

    def _section_replaced(self, *events: Any) -> None:
        self._watch_case()
        for event in events:
            if event.name in LIVE_SECTIONS:
                self._steer(event.name, {k: v for k, v in event.new.param.values().items() if k != "name"})
        self.param.trigger("edited")

    def _setting_changed(self, section: str, *events: Any) -> None:
        if section in LIVE_SECTIONS:
            self._steer(section, {event.name: event.new for event in events})
        self.param.trigger("edited")

    def _steer(self, section: str, changes: dict[str, Any]) -> None:
        """Pass only what changed to the active run, which may have been queued with settings of its own."""
        if not self.active:
            return
        case = self.active.case.copy()
        getattr(case, section).param.update(deepcopy(changes))
        if obstacle := _obstacle(case, self.active.scheme):
            self.message = f"The run goes on without this change. {obstacle}"
            return
        self.active.case = case
        self.worker.send(m.Apply({section: case.settings().get(section, {})}))


def _title(case: Case, scheme: str) -> str:
    return SCHEMES[scheme].title + (f", {case.timelapse.mode}" if case.time_steps > 1 else "")


def _obstacle(case: Case, scheme: str) -> str:
    try:
        case.check(scheme)
    except InputError as error:
        return str(error)
    return ""
