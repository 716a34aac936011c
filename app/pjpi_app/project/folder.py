"""One session's folder of kept work, which holds the members of a project. Whoever holds its lock may use it.

A member is named by the digest of its content. So it is written once, and its name tells whether it is still sound.
"""

import hashlib
import json
import math
import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from xarray import Dataset

from pjpi_app.project.content import Project
from pjpi_app.project.reading import UNSOUND, project_from
from pjpi_app.project.runs import Run, StoredResult
from pjpi_app.project.writing import INDEX, write_members
from pjpi_core.case import study_of
from pjpi_core.errors import InputError
from pjpi_core.files import write_whole
from pjpi_core.results.checks import check_run
from pjpi_core.results.hdf5 import read_netcdf

LOCK = "lock"
INDEXES = (INDEX, "project.copy.json")
NAME = "The kept work"
GONE = "That work is no longer kept here. Open a saved project under Start."
IN_USE = "That work is open in another notebook or server. Go on with it there, or close that first."
_DIGEST_LENGTH = 64
_UNREAD = "unread-"  # What could not be opened is set aside under this name, since a later pjpi or a person may.


class WorkFolder(Mapping[str, bytes]):
    def __init__(self, path: Path) -> None:
        self.path = path
        self.whole = True
        """Whether `read` has left nothing out."""
        self._lock = FileLock(path / LOCK, thread_local=False)
        self._names: dict[int, tuple[Any, str]] = {}  # By identity, which holding the item keeps from being reused.

    def lock(self, patience: float = 1) -> None:
        """Others take the lock for a moment to see whether it is free, hence the patience, in s."""
        if not self.path.is_dir():
            raise InputError(GONE)
        try:
            if not self._lock.is_locked:
                self._lock.acquire(timeout=patience)
        except Timeout:
            raise InputError(IN_USE) from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be locked ({error.strerror or error}).") from error

    def release(self) -> None:
        self._lock.release(force=True)

    def in_use(self) -> bool:
        """By anyone, which needs an object of its own to find out."""
        probe = WorkFolder(self.path)
        try:
            probe.lock(patience=0)
        except InputError:
            return self.path.is_dir()
        probe.release()
        return False

    def remove(self) -> None:
        self.lock()
        shutil.rmtree(self.path, ignore_errors=True)
        self.release()
        shutil.rmtree(self.path, ignore_errors=True)  # Windows keeps a file for as long as it is locked.

    def index(self) -> dict[str, Any] | None:
        """The first copy that is sound."""
        for name in INDEXES:
            with suppress(OSError, *UNSOUND):
                return dict(json.loads((self.path / name).read_bytes()))
        return None

    def __getitem__(self, name: str) -> bytes:
        if name == INDEX:
            return json.dumps(self.index()).encode()
        return _checked(self.path / Path(name).name)

    def __iter__(self) -> Iterator[str]:
        return (path.name for path in self.path.iterdir() if path.name != LOCK)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def read(self) -> Project:
        """All that is sound."""
        if not self.path.is_dir():
            raise InputError(GONE)
        if (index := self.index()) is None:
            self.whole = False
            return self._salvaged()
        project = project_from(self, NAME, math.inf, partly=True, stored=self._stored)
        self.whole = len(project.notes) == ("unfinished" in index)
        return project

    def write(self, project: Project, limit: float) -> None:
        """The index is replaced last, so a crash leaves the work as it last was. `limit` is in bytes."""
        sizes: dict[str, int] = {}

        def put(pattern: str, item: Any, content: Callable[[], bytes]) -> str:
            name = item.path.name if isinstance(item, StoredResult) else self._names.get(id(item), (item, ""))[1]
            if isinstance(item, StoredResult) and not (self.path / name).exists():
                with suppress(OSError):  # It comes from other work, and takes no new room.
                    os.link(item.path, self.path / name)
            data = None
            if not (self.path / name).is_file():
                data = content()
                name = hashlib.sha256(data).hexdigest() + Path(pattern).suffix
            sizes[name] = (self.path / name).stat().st_size if data is None else len(data)
            if sum(sizes.values()) > limit:
                raise InputError(f"It is larger than the {limit / 1e9:g} GB that are kept. Delete some runs.")
            if data is not None and not _is_sound(self.path / name):
                write_whole(self.path / name, data)
            if isinstance(item, StoredResult):
                item.path = self.path / name
            used[id(item)] = self._names[id(item)] = item, name
            return name

        used: dict[int, tuple[Any, str]] = {}
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.path.mkdir(mode=0o700, exist_ok=True)
            self.lock()
            index = write_members(project, put).encode()
            for name in INDEXES:
                write_whole(self.path / name, index)
            for name in set(self) - {*INDEXES, *sizes}:
                if not name.startswith(_UNREAD):
                    path = self.path / name
                    path.unlink() if self.whole else path.replace(self.path / f"{_UNREAD}{name}")
        except OSError as error:
            raise InputError(f"{self.path.parents[1]}: cannot be written ({error.strerror or error}).") from error
        self._names, self.whole = used, True

    def _stored(self, name: str) -> StoredResult | None:
        path = self.path / Path(name).name
        return StoredResult(path, _read_result) if len(path.stem) == _DIGEST_LENGTH and _is_sound(path) else None

    def _salvaged(self) -> Project:
        """Without an index, each result still holds its settings and readings."""
        runs: list[Run] = []
        for path in sorted(self.path.glob("*.nc"), key=os.path.getmtime):
            with suppress(*UNSOUND):  # surveys, true models and damaged results
                result = _read_result(path)
                title, scheme = f"Recovered run {len(runs) + 1}", result.attrs["scheme"]
                runs.append(Run(title=title, scheme=scheme, case=study_of(result), result=result, finished=True))
        if not runs:
            raise InputError(f"{NAME}: its index is damaged, and it holds no run that can be read.")
        note = f"{NAME}: its index is damaged. The runs are recovered, but not their names or later edits."
        last = runs[-1]
        return Project(last.case.copy(), "Recovered case", None, last.scheme, runs, last, notes=[note])


def _checked(path: Path) -> bytes:
    """Version 0.1.0 gave shorter names, which tell nothing of the content."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path.name[:8]}…{path.suffix} cannot be read ({error.strerror}).") from error
    if len(path.stem) == _DIGEST_LENGTH and hashlib.sha256(content).hexdigest() != path.stem:
        raise InputError(f"{path.name[:8]}…{path.suffix} is damaged.")
    return content


def _is_sound(path: Path) -> bool:
    with suppress(InputError):
        return _checked(path) is not None
    return False


def _read_result(path: Path) -> Dataset:
    check_run(result := read_netcdf(_checked(path), NAME, math.inf), NAME)
    return result
