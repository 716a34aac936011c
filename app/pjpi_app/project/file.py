"""The project file: a zip of `project.json`, settings as TOML, and arrays as NetCDF."""

import io
import zipfile
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import IO, Any

from pjpi_app.project.archive import Archive
from pjpi_app.project.content import Project
from pjpi_app.project.reading import project_from
from pjpi_app.project.writing import INDEX, write_members
from pjpi_core.errors import InputError
from pjpi_core.files import atomic_path

SUFFIX = ".pjpi"


def save_project(project: Project, path: str | Path) -> None:
    """Write the project as one file. An existing file is replaced only once the new one is whole.

    Parameters
    ----------
    project : Project
        As `load_project` or ``dashboard.state.project()`` returns it.
    path : str or pathlib.Path
        The file to write, by custom ending in ``.pjpi``.

    Raises
    ------
    InputError
        If a rock law is a class of your own. Make it with `TabulatedLaw.from_functions`.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> from pjpi_app.project import load_project, save_project
    >>> state = pjpi_app.State(pjpi_core.examples.load("hillside"))
    >>> run = state.add_result(state.case.invert("tt"), "First try")
    >>> save_project(state.project(), "line.pjpi")
    >>> [run.title for run in load_project("line.pjpi").runs]
    ['First try']
    """
    with atomic_path(path) as scratch:
        _write(project, scratch)


def project_bytes(project: Project) -> bytes:
    """The content of the file, made without any room on a disk."""
    _write(project, content := io.BytesIO())
    return content.getvalue()


def load_project(source: str | Path | bytes, *, name: str | None = None, partly: bool = False) -> Project:
    """Read a project file.

    Parameters
    ----------
    source : str, pathlib.Path or bytes
        The path of the file, or its content.
    name : str, optional
        What messages call the file. By default, its path.
    partly : bool, default False
        Whether to open what is sound of a damaged project. Its `notes` then name what was left out.

    Returns
    -------
    Project
        Its `case`, and its `runs` with a `title` and a `result` each.

    Raises
    ------
    InputError
        If the file is missing, damaged, not a project of pjpi, or of another format version.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_app.project import Project, load_project, save_project
    >>> save_project(Project(pjpi_core.examples.load("hillside"), "Line 1"), "line.pjpi")
    >>> project = load_project("line.pjpi")
    >>> project.case_name, len(project.case.ert.survey)
    ('Line 1', 825)
    """
    name = name or ("the project" if isinstance(source, bytes) else str(source))
    with closing(Archive(source if isinstance(source, bytes) else Path(source), name)) as members:
        if INDEX not in members and "case.toml" in members:
            raise InputError(f"{name}: is not a project of pjpi, but holds a case file. Unpack it, and use case.toml.")
        return project_from(members, name, members.allowance, partly=partly)


def is_project(content: bytes) -> bool:
    with suppress(InputError):
        return INDEX in Archive(content, "")
    return False


def _write(project: Project, target: Path | IO[bytes]) -> None:
    written: dict[int, tuple[Any, str]] = {}  # By identity, which holding the item keeps from being reused.
    counts = Counter[str]()

    def put(pattern: str, item: Any, content: Callable[[], bytes]) -> str:
        if id(item) not in written:
            written[id(item)] = item, pattern.format(counts[pattern])
            counts[pattern] += 1
            archive.writestr(written[id(item)][1], content())
        return written[id(item)][1]

    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(INDEX, write_members(project, put))
