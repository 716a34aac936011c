"""Opening dropped files in a state: they are read beside the event loop, and then taken in as one edit."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from pjpi_app.state import State
from pjpi_app.steps.common.surveys import surveyed
from pjpi_app.steps.start.arrival import Answer, Question, put_curves, question_about, read_in_place
from pjpi_app.steps.start.drop import Drop, read_drop
from pjpi_app.steps.start.field_file import READINGS, TOPOGRAPHY, FieldFile, Files, as_sensors, traces_a_line
from pjpi_app.steps.start.field_files import (
    is_own_case,
    keep,
    lay_topography,
    methods_lacking_heights,
    own_files,
    withdraw,
)
from pjpi_core.errors import InputError
from pjpi_core.messages import joined, message_of
from pjpi_core.study import Study
from pjpi_core.survey.order import listed, name_order
from pjpi_core.survey.preparation.steps import on_same_sensors

_LOG = logging.getLogger("pjpi_app")


@dataclass
class Inbox:
    """What was dropped and is part of no case yet. It belongs to the state, and so outlives a reload.

    Attributes
    ----------
    held : by name, the files that could not be read or placed.
    arrivals : surveys or curves that came together, and wait for the user to say what they are.
    tables : the names of held tables of points that wait for the next surveys.
    busy : what is being read.
    report : what was last done, and to which document.
    """

    held: dict[str, FieldFile] = field(default_factory=dict)
    arrivals: list[list[FieldFile]] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    last: Drop = field(default_factory=Drop)
    busy: str = ""
    report: list[str] = field(default_factory=list)
    reported_for: Any = None


_INBOXES: WeakKeyDictionary[State, Inbox] = WeakKeyDictionary()


class Uploads:
    """Without an event loop, each method has done its work when it returns."""

    def __init__(self, state: State) -> None:
        self._state, self.inbox = state, _INBOXES.setdefault(state, Inbox())

    @property
    def files(self) -> list[FieldFile]:
        """Those that are held back, then those of the open case."""
        held = self.inbox.held
        return [*held.values(), *(file for file in own_files(self._state) if file.name not in held)]

    @property
    def question(self) -> Question | None:
        return question_about(self._state, self.inbox.arrivals[0]) if self.inbox.arrivals else None

    @property
    def report(self) -> list[str]:
        """What was last done, for as long as the case is as that left it."""
        return self.inbox.report if self.inbox.reported_for is self._edit else []

    def open(self, files: Files) -> list[str]:
        """Open what was chosen together, and say what was done."""
        state, inbox = self._state, self.inbox
        own = [f for f in own_files(state) if f.survey and not surveyed(state)[f.survey.kind].topography]
        held = [file for file in inbox.held.values() if file.needs_sensors or file.name in inbox.tables]
        self._read(listed(list(files)), partial(read_drop, files, inbox.last, held, own), self._take_drop)
        return self.report

    def read_again(self, file: FieldFile, use: str, options: dict[str, Any]) -> None:
        """As readings or as a kind of curve. If that fails, what it gave before stays in the case."""
        self._read(file.name, lambda: [file.read(use=use, options=options, methods=())], self._take_again)

    def use_as_topography(self, file: FieldFile, methods: tuple[str, ...]) -> None:
        def take(table: FieldFile) -> list[str]:
            if table.problem:
                raise InputError(table.problem)
            report = lay_topography(self._state, table, methods)
            self.inbox.held.pop(file.name, None)
            return report

        self._read(file.name, partial(file.read, use=TOPOGRAPHY), take)

    def use_as_sensors(self, table: FieldFile, owner: FieldFile) -> None:
        """The owner's other time steps get the same positions."""
        kind = owner.survey and owner.survey.kind
        steps = [f for f in self.files if (f.survey.kind == kind if f.survey else f.needs_sensors and not kind)]
        owners = [owner, *(file for file in steps if file.name not in (owner.name, table.name))]

        def take(files: list[FieldFile]) -> list[str]:
            if files[0].problem:
                raise InputError(files[0].problem)
            withdraw(self._state, table.name)
            return self._take_again(files)

        self._read(table.name, lambda: [file.read(sensors=as_sensors(table)) for file in owners], take)

    def discard(self, file: FieldFile) -> None:
        """Forget a file, and take what it gave out of the case."""
        own = own_files(self._state)
        owners = [other for other in own if other.sensors and other.sensors.name == file.name]

        def take(files: list[FieldFile]) -> list[str]:
            self.inbox.held.pop(file.name, None)
            if self._is_own(file):
                for name in (file.name, *(owner.name for owner in files if owner.problem)):
                    withdraw(self._state, name)
                self._take_again(files)
            return [f"Discarded {file.name}."]

        self._read(file.name, lambda: [owner.read(sensors=None) for owner in owners], take)

    def answer(self, answer: Answer | None, typed: str = "") -> None:
        """Settle the `question`. Without an answer, its files are left out."""
        names = listed([file.name for file in self.inbox.arrivals[0]])

        def act() -> list[str]:
            if answer:
                return self._settle(answer, typed) + self._settle_clear()
            del self.inbox.arrivals[0]
            self._release_tables()
            return [f"Left out {names}."]

        self.edit(f"Drop {names}", act)

    def edit(self, label: str, act: Callable[[], list[str]]) -> None:
        """One entry of the history, with its report. A fault becomes the page's message."""
        state, inbox = self._state, self.inbox
        with state.editing(label), state.reporting():
            state._touch()
            state.message, inbox.report = "", []
            try:
                inbox.report = act()
            finally:
                state._record()
                inbox.reported_for = self._edit

    @property
    def _edit(self) -> Any:
        done = self._state.document.done
        return done[-1].case if done else None

    def _read(self, names: str, work: Callable[[], Any], take: Callable[[Any], list[str]]) -> None:
        """`work` blocks, and `take` gets what it gives."""
        state, inbox = self._state, self.inbox
        if inbox.busy:
            raise InputError(f"{inbox.busy} is still being read. Wait for that, then try again.")

        document = state.document

        def taken(outcome: Any) -> list[str]:
            if outcome is None:
                raise InputError(
                    f"{names} could not be read, through a fault in pjpi. The server's log has the details."
                )
            if state.document is not document and is_own_case(state):
                raise InputError(f"Another case was opened while {names} was read. Nothing was changed; try again.")
            return take(outcome)

        def finish(outcome: Any) -> None:
            inbox.busy = ""
            self.edit(f"Read {names}", partial(taken, outcome))

        def beside(dispatch: Callable[[Callable[[], None]], Any]) -> None:
            outcome = None
            try:
                outcome = work()
            except Exception:
                _LOG.exception("%s could not be read.", names)
            with suppress(RuntimeError):  # The event loop is closing.
                dispatch(partial(finish, outcome))

        if state.dispatch is None:
            finish(work())
            return
        inbox.busy = names
        state._touch()
        threading.Thread(target=beside, args=[state.dispatch], name="reading", daemon=True).start()

    def _take_drop(self, drop: Drop) -> list[str]:
        state, report = self._state, []
        self.inbox.last = Drop(waiting=drop.waiting, missing=drop.missing)
        for name, project in drop.projects.items():
            with drop.alone():
                state.open_project(project)
                drop.faults += project.notes
                report.append(
                    f"Opened the project {name}, with {len(project.runs)} run{'s' * (len(project.runs) != 1)}."
                )
        for name, case in drop.cases.items():
            with drop.alone():
                state.open_case(case, name)
                report += [
                    f"Opened {name}.",
                    *(f"{n} was not used: the case file does not name it." for n in drop.unused),
                ]
        with drop.alone():
            report += self._take_files(drop.files)
            drop.faults += [file.problem for new in drop.files if (file := self.inbox.held.get(new.name))]
        for name, (result, case) in drop.results.items():
            with drop.alone():
                before = state.document
                self._turn_to_site(case, name)
                state.lineup().join(run := state.add_result(result, name.removesuffix(".nc")))
                turned = f" It has the data of {state.case_name}, which is now the open case."
                report.append(f"Added {name} as the run '{run.title}'." + turned * (state.document is not before))
        state.message = joined("\n", drop.faults)
        return report

    def _turn_to_site(self, case: Study, name: str) -> None:
        """A result is never shown as the run of a case that has other data."""
        state = self._state
        for document in sorted(state.documents, key=lambda each: each is not state.document):
            if _has_data_of(document.case, case):
                if document is not state.document:
                    state.open_case(document.case, document.name, document.true_model)
                return
        state.open_case(case.copy(), name.removesuffix(".nc"))

    def _is_own(self, file: FieldFile) -> bool:
        return self._state.document.files.get(file.name) == file.content

    def _take_again(self, files: list[FieldFile]) -> list[str]:
        report = self._take_files(files, again=True)
        self._state.message = joined("\n", [file.problem for file in files if file.problem])
        return report

    def _take_files(self, files: list[FieldFile], *, again: bool = False) -> list[str]:
        """Files of the open case that were read again take their old places. Others may need a question."""
        state, inbox = self._state, self.inbox
        report: list[str] = []
        for file in files:
            for name in (file.name, file.sensors and file.sensors.name):
                inbox.held.pop(name or "", None)
            if file.problem:
                inbox.held[file.name] = file
        own = {file.name: file for file in own_files(state)}
        sound = [file for file in files if not file.problem]
        known = [f for f in sound if self._is_own(f) and f.name in own and (again or f.sensors != own[f.name].sensors)]
        same = [file for file in known if _gives(file) == _gives(own[file.name])]
        for file in (file for file in known if file not in same):
            withdraw(state, file.name)
        if curves := [file for file in same if file.curve]:
            put_curves(state, curves)
            report.append(f"Read {curves[0].title} again.")
        if surveys := [file for file in same if file.survey]:
            report += read_in_place(state, surveys)
        curves = [file for file in sound if file.curve and file not in same]
        for file in (file for file in curves if [other.use for other in curves].count(file.use) > 1):
            problem = f"{file.name}: is one of several {file.use} curves, and a case has one. Read one of them again."
            inbox.held[file.name] = replace(file, problem=problem)
        curves = [file for file in curves if file.name not in inbox.held]
        inbox.arrivals += filter(None, (curves, [file for file in sound if file.survey and file not in same]))
        tables = [f.name for f in files if f.problem and f.points and traces_a_line(f.points.positions) and not again]
        inbox.tables += tables
        report += self._settle_clear()
        if not inbox.arrivals and not any(file.needs_sensors for file in inbox.held.values()):
            report += self._lay_tables() if is_own_case(state) and surveyed(state) and tables else []
        for name in set(tables) & set(inbox.tables) & set(inbox.held):
            problem = f"{name}: looks like a table of points. It waits for the survey that it belongs to."
            inbox.held[name] = replace(inbox.held[name], problem=problem)
        placed: dict[str, list[str]] = {}
        for file in sorted(sound, key=lambda file: name_order(file.name)):
            if file.sensors and file.sensors != getattr(own.get(file.name), "sensors", None):
                placed.setdefault(file.sensors.name, []).append(file.name)
        return report + [f"Took {table} as the sensor positions of {listed(names)}." for table, names in placed.items()]

    def _settle_clear(self) -> list[str]:
        report = []
        while (question := self.question) and not question.words:
            report += self._settle(question.answers[0], "")
        return report

    def _settle(self, answer: Answer, typed: str) -> list[str]:
        """If the answer is refused, the question stays."""
        state, inbox = self._state, self.inbox
        before = set(state.documents)
        report, files = answer.act(typed), inbox.arrivals.pop(0)
        if len(set(state.documents) - before) > 1:  # A table that came along may belong to any of them.
            self._release_tables()
        keep(state)
        if state.obstacle() or state.scheme in ("ert", "tt"):  # What the new data allow.
            state.scheme = next((s for s in state.case.preferred_schemes if not state.obstacle(s)), state.scheme)
        return report + (self._lay_tables() if files[0].survey else [])

    def _release_tables(self) -> None:
        inbox = self.inbox
        for name in set(inbox.tables) & set(inbox.held):
            problem = f"{name}: looks like a table of points. Open its case, and choose under 'This file holds'."
            inbox.held[name] = replace(inbox.held[name], problem=problem)
        inbox.tables = []

    def _lay_tables(self) -> list[str]:
        """A table is tried once. One that is refused waits for the user, and never for another survey."""
        state, inbox, report = self._state, self.inbox, []
        names, inbox.tables = inbox.tables, []
        for file in [file for file in inbox.held.values() if file.name in names and file.points]:
            try:
                report += lay_topography(state, file, methods_lacking_heights(state, file))
                del inbox.held[file.name]
            except InputError as error:
                inbox.held[file.name] = replace(file, use=READINGS, problem=message_of(error))
                state.message = message_of(error)
        return report


def _gives(file: FieldFile) -> str:
    return file.survey.kind if file.survey else file.use


def _has_data_of(case: Any, other: Any) -> bool:
    """Whether `case` has the sensors or the curves of `other`, which is that of a result."""
    if case.kind != other.kind:
        return False
    if case.kind == "layers":
        own = {kind: set(curve.values.tolist()) for kind, curve in case.curves.items()}
        return all(own.get(kind, set()) & set(curve.values.tolist()) for kind, curve in other.curves.items())
    try:
        surveys = case.surveys()
        return all(m in surveys and on_same_sensors(surveys[m], survey) for m, survey in other.surveys().items())
    except InputError:
        return False
