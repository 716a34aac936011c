"""A case with all that belongs to it, and its one history."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple
from weakref import WeakSet

from xarray import Dataset

from pjpi_app.project.runs import Run
from pjpi_app.wording import describe_edit
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline
from pjpi_core.study import StudySnapshot

HISTORY_DEPTH = 200


class Draft(NamedTuple):
    """An outline that has been begun: the section of the case that it is for, its kind there, and its corners in m."""

    section: str
    kind: str
    corners: Outline
    plane: str = ""

    def refusal(self) -> InputError:
        page = "Flow model" if self.section == "flow" else "Workspace"
        return InputError(f"An outline is not finished. Under Invert, {page}, press Finish to keep it, or Discard.")


class Edit(NamedTuple):
    """A document as it was after one edit."""

    label: str
    case: StudySnapshot
    name: str
    files: dict[str, bytes]


@dataclass(eq=False)
class Document:
    """
    Attributes
    ----------
    case : None in the stand-in that a session has before its first case.
    files : those that were dropped for it, by name, to be read again in another way.
    selection : its scheme, the runs on show and so on, while another case is open.
    spare : whether it is an example that was only looked at, and so no loss.
    """

    case: Any = None
    name: str = ""
    true_model: Dataset | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    selection: dict[str, Any] = field(default_factory=dict)
    spare: bool = False
    runs: WeakSet[Run] = field(default_factory=WeakSet)

    def __post_init__(self) -> None:
        self.done: list[Edit] = [] if self.case is None else [self._now("")]
        """The last is the present."""
        self.undone: list[Edit] = []

    def record(self, label: str = "", *, continued: bool = False) -> None:
        """Note what has changed since the last entry, if anything has."""
        if self.case is None:
            return
        before, now = self.done[-1], self._now(label)
        if not (keys := now.case.differences(before.case)):
            self.done[-1] = before._replace(name=now.name, files=now.files)
            return
        earlier = self.done[:-1] if continued and len(self.done) > 1 else self.done[-HISTORY_DEPTH:]
        self.done, self.undone = [*earlier, now._replace(label=label or describe_edit(keys))], []
        self.spare = False

    def undo(self) -> None:
        self.record()
        if len(self.done) > 1:
            self.undone.append(self.done.pop())
            self._restore()

    def redo(self) -> None:
        self.record()
        if self.undone:
            self.done.append(self.undone.pop())
            self._restore()

    def _now(self, label: str) -> Edit:
        return Edit(label, self.case.snapshot(), self.name, dict(self.files))

    def _restore(self) -> None:
        """In place, since a notebook may share the case."""
        edit = self.done[-1]
        self.name, self.files = edit.name, dict(edit.files)
        self.case.restore(edit.case)
