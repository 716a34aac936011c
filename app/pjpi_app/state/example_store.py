"""Simulated examples, kept in memory and in the user's cache folder so that nobody waits for them twice."""

import hashlib
import os
import pickle
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

import pjpi_core
from pjpi_app.project import SUFFIX, Project, load_project, save_project
from pjpi_app.worker import messages as m
from pjpi_core.errors import InputError
from pjpi_core.examples import ALL_EXAMPLES

_READY: dict[str, Project] = {}


def find(name: str) -> Project | None:
    """A copy of the example, if it has been simulated before."""
    if name not in _READY:
        try:
            _READY[name] = load_project(_path(name))
        except InputError:  # Absent or damaged: it is simulated again.
            return None
    return _READY[name].copy()


def keep(simulated: m.Simulated) -> None:
    name = simulated.example
    case, true_model = pickle.loads(simulated.pickled)  # From our own worker's pipe.
    _READY[name], path = Project(case, ALL_EXAMPLES[name].title, true_model), _path(name)
    with suppress(OSError, InputError):  # A read-only home only costs time.
        path.parent.mkdir(parents=True, exist_ok=True)
        save_project(_READY[name], path)
        for outdated in set(path.parent.glob(f"{name}@*{SUFFIX}")) - {path}:
            outdated.unlink()


def _path(name: str) -> Path:
    folder = Path(os.environ.get("PJPI_CACHE_DIR") or user_cache_path("pjpi"))
    return folder / "examples" / f"{name}@{_edition()}{SUFFIX}"


@cache
def _edition() -> str:
    """The version, and a digest of the code that makes examples, which a checkout changes without a new version."""
    core, digest = Path(pjpi_core.__file__).parent, hashlib.sha256()
    folders = ("settings", "examples", "forward", "mesh", "rock", "flow")
    for pattern in (*(f"{folder}/*.py" for folder in folders), "layered/curves.py"):
        for source in sorted(core.glob(pattern)):
            digest.update(source.read_bytes())
    return f"{version('pjpi')}-{digest.hexdigest()[:12]}"
