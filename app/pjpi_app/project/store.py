"""Work that is kept on disk without being asked for: a folder for each owner, and in it one for each session.

A session's folder holds the members of a project, so a new run adds one file and rewrites only the index.
"""

import hashlib
import json
import math
import os
import shutil
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr
from platformdirs import user_data_path

from pjpi_app.project.content import Project
from pjpi_app.project.file import INDEX, project_from, write_members
from pjpi_core.errors import InputError
from pjpi_core.files import write_whole
from pjpi_core.results.netcdf import netcdf_bytes

DEFAULT_GB = 2.0
DAYS = 30
_NAME = "[0-9a-f]" * 32  # Nothing else is ever read or deleted, whatever folder the store is given.


class KeptWork(NamedTuple):
    token: str
    case_name: str  # of the open case, then of the other cases
    run_titles: list[str]
    saved: float  # s since 1970


def new_token() -> str:
    return uuid.uuid4().hex


class WorkStore:
    """By default, it lies in `PJPI_WORK_DIR` or the user's data folder, and may take `PJPI_WORK_GB`."""

    def __init__(self, root: Path | None = None, max_bytes: float | None = None) -> None:
        self.root = root or Path(os.environ.get("PJPI_WORK_DIR") or user_data_path("pjpi") / "work")
        self.max_bytes = _limit() if max_bytes is None else max_bytes

    def folder(self, owner: str, token: str) -> Path:
        if not Path(token).match(_NAME) or len(token) != 32:
            raise InputError("That work is not kept here.")
        return self._home(owner) / token

    def listing(self, owner: str) -> list[KeptWork]:
        """The newest first."""
        found = []
        for path in self._home(owner).glob(f"{_NAME}/{INDEX}"):
            with suppress(OSError, ValueError, LookupError, TypeError):  # It is being removed, or is damaged.
                index, saved = json.loads(path.read_bytes()), path.stat().st_mtime
                titles = [str(run["title"]) for run in index["runs"]]
                others = [*index["runs"], *index.get("other_cases", [])]
                names = dict.fromkeys([index["case_name"], *(each.get("case_name") for each in others)])
                found.append(KeptWork(path.parent.name, ", ".join(map(str, filter(None, names))), titles, saved))
        return sorted(found, key=lambda work: -work.saved)

    def read(self, owner: str, token: str) -> Project:
        try:
            members = {path.name: path.read_bytes() for path in self.folder(owner, token).iterdir()}
        except OSError as error:
            raise InputError("That work is no longer kept here. Open a saved project under Start.") from error
        return project_from(members, "The kept work", math.inf)

    def discard(self, owner: str, token: str) -> None:
        shutil.rmtree(self.folder(owner, token), ignore_errors=True)

    def prune(self, spared: Path | None = None) -> None:
        """Remove what is too old, and then the oldest work of whoever takes the most room, until the rest fits."""
        works = []
        for saved, size, folder in sorted(self._works()):
            if time.time() - saved > DAYS * 86400:
                shutil.rmtree(folder, ignore_errors=True)
            else:
                works.append((size, folder))
        usage = Counter[Path]()
        for size, folder in works:
            usage[folder.parent] += size
        works = [work for work in works if work[1] != spared]
        while works and usage.total() > self.max_bytes:
            size, folder = work = max(works, key=lambda work: usage[work[1].parent])
            shutil.rmtree(folder, ignore_errors=True)
            works.remove(work)
            usage[folder.parent] -= size

    def _home(self, owner: str) -> Path:
        return self.root / hashlib.sha256(owner.encode(errors="replace")).hexdigest()[:32]

    def _works(self) -> Iterator[tuple[float, int, Path]]:
        for folder in self.root.glob(f"{_NAME}/{_NAME}"):
            with suppress(OSError, ValueError):  # Another process is changing it.
                files = [path.stat() for path in folder.iterdir()]
                yield max(file.st_mtime for file in files), sum(file.st_size for file in files), folder


class WorkWriter:
    """Keeps one session's folder up to date. The index is replaced last, so a crash leaves the work as it last was."""

    def __init__(self, store: WorkStore, owner: str, token: str) -> None:
        self._store, self._folder = store, store.folder(owner, token)
        self._stored: dict[int, tuple[Any, str]] = {}  # By identity, which holding the item keeps from being reused.
        self._used: dict[str, int] = {}  # The members of the next index, and their sizes.

    def write(self, project: Project) -> None:
        self._used = {}
        try:
            self._folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._folder.mkdir(mode=0o700, exist_ok=True)
            write_whole(self._folder / INDEX, write_members(project, self).encode())
            for path in self._folder.iterdir():
                if path.name not in (INDEX, *self._used):
                    path.unlink()
        except OSError as error:
            raise InputError(f"{self._store.root}: cannot be written ({error.strerror or error}).") from error
        self._stored = {key: entry for key, entry in self._stored.items() if entry[1] in self._used}
        self._store.prune(spared=self._folder)

    def text(self, member: str, text: str) -> str:
        digest = hashlib.sha256(f"{member} {text}".encode()).hexdigest()[:32]
        return self._put(digest + Path(member).suffix, text.encode)

    def dataset(self, folder: str, item: Any, pack: Callable[[Any], xr.Dataset]) -> str:
        _, name = self._stored.setdefault(id(item), (item, f"{new_token()}.nc"))
        return self._put(name, lambda: netcdf_bytes(pack(item)))

    def _put(self, name: str, content: Callable[[], bytes]) -> str:
        path = self._folder / name
        data = None if path.exists() else content()
        self._used[name] = path.stat().st_size if data is None else len(data)
        if sum(self._used.values()) > self._store.max_bytes:
            raise InputError(
                f"It is larger than the {self._store.max_bytes / 1e9:g} GB that are kept. Delete some runs."
            )
        if data is not None:
            write_whole(path, data)
        return name


def _limit() -> float:
    text = os.environ.get("PJPI_WORK_GB", "").strip()
    with suppress(ValueError):
        if (gigabytes := float(text or DEFAULT_GB)) >= 0:
            return gigabytes * 1e9
    raise InputError(f"PJPI_WORK_GB is '{text}'. Set it to a number of gigabytes, or to 0 to keep nothing.")
