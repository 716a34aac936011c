"""What CASE means on the command line: a case file, or `example:NAME`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import is_zipfile

from pjpi_core.errors import InputError, suggestion
from pjpi_core.messages import Message

if TYPE_CHECKING:
    from pjpi_app.project import Project
    from pjpi_core.study import Study

EXAMPLE_PREFIX = "example:"
CASE_HELP = "a case file (TOML), or a built-in example such as example:co2"


def example_name(source: str) -> str | None:
    """The example that `source` names, or None if it is a path."""
    if not source.startswith(EXAMPLE_PREFIX):
        return None
    from pjpi_core.examples import ALL_EXAMPLES

    name = source.removeprefix(EXAMPLE_PREFIX)
    if name not in ALL_EXAMPLES:
        raise InputError(f"There is no example '{name}'. {suggestion(name, ALL_EXAMPLES)}")
    return name


def load_work(source: str) -> Project:
    """Read a project file, or a case file as a project without runs."""
    from pjpi_app.project import SUFFIX, Project, load_project

    if source.endswith(SUFFIX) or is_zipfile(source):
        return load_project(source, partly=True)
    path = Path(source).resolve()
    return Project(_case_file(source), f"{path.parent.name}/{path.name}")


def load_case(source: str) -> Study:
    """Read the case of a case file or a project, or simulate the example in this process."""
    if name := example_name(source):
        from pjpi_core import examples

        return examples.load(name)
    return load_work(source).case if is_zipfile(source) else _case_file(source)


def _case_file(source: str) -> Study:
    from pjpi_core.case import open_study

    try:
        return open_study(source)
    except InputError as error:
        if source.lower().endswith(".toml") or _holds_tables(Path(source)):
            raise
        words = (
            '{error} If it is a survey, name it in a case file: [ert] or [traveltime], then file = "its name". '
            "A curve goes under [dispersion], [refraction] or [sounding]."
        )
        raise InputError(Message("no-case-file", words, error=error)) from error


def _holds_tables(path: Path) -> bool:
    """Whether it is TOML, or else cannot be read at all."""
    from pjpi_core.casefile import read_tables

    try:
        read_tables(path)
    except InputError:
        return not path.is_file()
    return True
