"""The cases of a session, and the edits of the open one."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import param
from xarray import Dataset

from pjpi_app.project.runs import numbered
from pjpi_app.state.changes import Changing
from pjpi_app.state.document import Document
from pjpi_core.errors import InputError
from pjpi_core.messages import message_of
from pjpi_core.settings.schemes import ALL_SCHEMES, scheme_named
from pjpi_core.study import Kind, Study

LIVE_SECTIONS = ("weights", "regions")

Value = TypeVar("Value")


class _SchemeName(param.String):
    """Also of a scheme that was registered after the import."""

    def _validate(self, val: Any) -> None:
        if val not in ALL_SCHEMES:
            scheme_named(val)


class OpenCase(Changing):
    """The second layer of `State`. Its parameters are a window on the open `document`."""

    case = param.Parameter(doc="The Case or LayeredCase being edited; None while the first example is simulated.")
    case_name = param.String(doc="Plain text. Setting it renames the open case.")
    true_model = param.Parameter(doc="A Dataset, where the truth is known.")
    scheme: Any = _SchemeName("pjpi", doc="The scheme of the next run.")
    draft = param.Parameter(doc="The Draft of an outline that has been begun, or None.")
    edited = param.Event(doc="Fires when any setting of `case` changes.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.document = Document()
        self.documents: list[Document] = []
        """All cases of this session, in the order in which they came."""
        self._case_watchers: list[Any] = []
        self._of_case: dict[Hashable, Any] = {}
        self._unrecorded = False

    @property
    def opened(self) -> dict[str, tuple[Study, Dataset | None]]:
        """The cases of this session and their true models by name, as they were left."""
        return {each.name: (each.case, each.true_model) for each in self.documents}

    @property
    def kind(self) -> Kind:
        """That of the open case: "section", "volume" or "layers"."""
        return self.of_case("kind", lambda: "section" if self.case is None else self.case.kind)

    @property
    def layered(self) -> bool:
        """Whether the open case is one of flat layers."""
        return self.kind == "layers"

    @property
    def volume(self) -> bool:
        """Whether the open case is 3D."""
        return self.kind == "volume"

    def of_case(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Work something out once for the open case as it is now.

        Parameters
        ----------
        key : hashable
            Names it, with whatever else it depends on.
        compute : callable
            Gives it.

        Returns
        -------
        object
            The same until the case is edited or another is opened.
        """
        if (key := (id(self.case), key)) not in self._of_case:
            self._of_case[key] = compute()
        value: Value = self._of_case[key]
        return value

    def obstacle(self, scheme: str | None = None) -> str:
        """Why the open case cannot run.

        Parameters
        ----------
        scheme : str, optional
            A key of `pjpi_core.SCHEMES`. By default, the chosen one.

        Returns
        -------
        str
            What to change; empty if the case can run.
        """
        if self.case is None:
            return "No case is open."
        scheme = scheme or self.scheme
        return self.of_case(("obstacle", scheme), partial(obstacle_to, self.case, scheme))

    def undo(self) -> None:
        """Take back the last edit of the open case, wherever it was made."""
        self._travel(self.document.undo)

    def redo(self) -> None:
        """Make the edit again that was last taken back."""
        self._travel(self.document.redo)

    def _travel(self, move: Callable[[], None]) -> None:
        with self.editing():
            move()
            self.param.update(case_name=self.document.name, message="")
            self._touch()

    def _free_name(self, wanted: str, document: Document | None = None) -> str:
        """An example that was only looked at gives way."""
        self.documents = [d for d in self.documents if d is document or not (d.spare and d.name == wanted)]
        return numbered(wanted, (each.name for each in self.documents if each is not document))

    def _record(self) -> None:
        document = self.document
        document.true_model = self.true_model
        if renamed := self.case_name != document.name:
            self.case_name = document.name = self._free_name(self.case_name, document)
        if self._unrecorded or renamed or (document.done and document.files != document.done[-1].files):
            self._unrecorded = False
            document.record(self._label, continued=self._continued)

    def _watch_case(self) -> None:
        for watcher in self._case_watchers:
            watcher.inst.param.unwatch(watcher)
        self._of_case = {}
        parts = {} if self.case is None else {"": self.case, **self.case.sections()}
        self._case_watchers = [
            part.param.watch(partial(self._case_changed, title), list(part.param)) for title, part in parts.items()
        ]

    def _case_changed(self, title: str, *events: Any) -> None:
        with self.editing():
            self._of_case, self._unrecorded = {}, True
            if not title:  # A whole section may have been replaced.
                self._watch_case()
            elif title in LIVE_SECTIONS:
                self._steer(title, {event.name: event.new for event in events})
            self.param.trigger("edited")

    def _steer(self, section: str, changes: dict[str, Any]) -> None:
        """Called with the changes to one of `LIVE_SECTIONS`."""


def obstacle_to(case: Study, scheme: str) -> str:
    try:
        case.check(scheme)
    except InputError as error:
        return message_of(error)
    return ""
