"""Work that is kept on disk without being asked for: a folder for each owner, and in it one for each session."""

import hashlib
import os
import time
import uuid
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_data_path

from pjpi_app.project.folder import GONE, LOCK, WorkFolder
from pjpi_core.errors import InputError

DEFAULT_GB = 2.0
DAYS = 30
_NAME = "[0-9a-f]" * 32  # Nothing else is ever read or deleted, whatever folder the store is given.


class KeptWork(NamedTuple):
    token: str
    case_name: str  # of the open case, then of the other cases
    run_titles: list[str]
    saved: float  # s since 1970
    in_use: bool


def new_token() -> str:
    return uuid.uuid4().hex


class WorkStore:
    """By default, it lies in `PJPI_WORK_DIR` or the user's data folder, and may take `PJPI_WORK_GB`."""

    def __init__(self, root: Path | None = None, max_bytes: float | None = None) -> None:
        self.root = root or Path(os.environ.get("PJPI_WORK_DIR") or user_data_path("pjpi") / "work")
        self.max_bytes = _limit() if max_bytes is None else max_bytes

    def folder(self, owner: str, token: str) -> WorkFolder:
        if len(token) != 32 or not Path(token).match(_NAME):
            raise InputError(GONE)
        return WorkFolder(self._home(owner) / token)

    def listing(self, owner: str) -> list[KeptWork]:
        """The newest first."""
        found = []
        for saved, _, folder in self._works(self._home(owner).name):
            names, titles = "Damaged work", []
            with suppress(LookupError, TypeError, AttributeError):
                index = folder.index() or {}
                titles, cases = [str(run["title"]) for run in index["runs"]], index.get("other_cases", [])
                given = dict.fromkeys(each.get("case_name") for each in (index, *index["runs"], *cases))
                names = ", ".join(map(str, filter(None, given)))
            found.append(KeptWork(folder.path.name, names, titles, saved, folder.in_use()))
        return sorted(found, key=lambda work: -work.saved)

    def prune(self) -> None:
        """Remove what is too old, and then the oldest work of whoever takes the most room, until the rest fits.

        Work that is open anywhere stays.
        """
        works, usage = [], Counter[Path]()
        for saved, size, folder in sorted(self._works(_NAME), key=lambda work: work[0]):
            if time.time() - saved <= DAYS * 86400 or not _removed(folder):
                works.append((size, folder))
                usage[folder.path.parent] += size
        while works and usage.total() > self.max_bytes:
            place = max(range(len(works)), key=lambda place: usage[works[place][1].path.parent])
            size, folder = works.pop(place)
            usage[folder.path.parent] -= size * _removed(folder)

    def _home(self, owner: str) -> Path:
        return self.root / hashlib.sha256(owner.encode(errors="replace")).hexdigest()[:32]

    def _works(self, homes: str) -> Iterator[tuple[float, int, WorkFolder]]:
        for folder in self.root.glob(f"{homes}/{_NAME}"):
            with suppress(OSError, ValueError):  # Another process is changing it.
                files = [path.stat() for path in folder.iterdir() if path.name != LOCK]
                yield max(file.st_mtime for file in files), sum(file.st_size for file in files), WorkFolder(folder)


def _removed(folder: WorkFolder) -> bool:
    with suppress(InputError):
        folder.lock(patience=0)
        folder.remove()
    return not folder.path.exists()


def _limit() -> float:
    text = os.environ.get("PJPI_WORK_GB", "").strip()
    with suppress(ValueError):
        if (gigabytes := float(text or DEFAULT_GB)) >= 0:
            return gigabytes * 1e9
    raise InputError(f"PJPI_WORK_GB is '{text}'. Set it to a number of gigabytes, or to 0 to keep nothing.")
