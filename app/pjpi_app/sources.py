"""What CASE means on the command line: a case file, or `example:NAME`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from pjpi_core.errors import InputError, suggestion

if TYPE_CHECKING:
    from pjpi_app.project import Project
    from pjpi_core.case import Case

EXAMPLE_PREFIX = "example:"
CASE_HELP = "a case file (TOML), or a built-in example such as example:co2"


def example_name(source: str) -> str | None:
    """The example that `source` names, or None if it is a path."""
    if not source.startswith(EXAMPLE_PREFIX):
        return None
    from pjpi_core.examples import EXAMPLES

    name = source.removeprefix(EXAMPLE_PREFIX)
    if name not in EXAMPLES:
        raise InputError(f"There is no example '{name}'. {suggestion(name, EXAMPLES)}")
    return name


def load_work(source: str) -> Project:
    """Read a project file, or a case file as a project without runs."""
    from zipfile import is_zipfile

    from pjpi_app.project import SUFFIX, Project, load_project
    from pjpi_core.case import Case

    if source.endswith(SUFFIX) or is_zipfile(source):
        return load_project(source)
    path = Path(source).resolve()
    return Project(Case.load(source), f"{path.parent.name}/{path.name}")


def load_case(source: str) -> Case:
    """Read the case file, or simulate the example in this process."""
    from pjpi_core import examples
    from pjpi_core.case import Case

    name = example_name(source)
    return Case.load(source) if name is None else examples.load(name)
