"""The project file: a zip of `project.json`, settings as TOML, and arrays as NetCDF."""

import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict
from itertools import chain
from pathlib import Path
from typing import Any, Protocol

import xarray as xr

from pjpi_app.project.archive import MAX_UNPACKED_BYTES, unzip
from pjpi_app.project.content import Project, final_result
from pjpi_app.project.runs import Run
from pjpi_app.project.surveys import pack_survey, unpack_survey
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.files import atomic_path
from pjpi_core.layered.case import LayeredCase, curves_in
from pjpi_core.layered.stored import curves_dataset, curves_of
from pjpi_core.mesh.file import mesh_text, parse_mesh
from pjpi_core.methods import METHODS
from pjpi_core.results.checks import check_layers, check_run, check_section
from pjpi_core.results.colours import Colours
from pjpi_core.results.hdf5 import read_netcdf
from pjpi_core.results.layers import is_layered
from pjpi_core.results.netcdf import netcdf_bytes
from pjpi_core.rock import ROCK_LAWS
from pjpi_core.settings import toml
from pjpi_core.settings.schemes import ALL_SCHEMES, scheme_named
from pjpi_core.settings.tables import to_table

FORMAT_VERSION = 1
SUFFIX = ".pjpi"
INDEX = "project.json"


class Members(Protocol):
    """Where the parts of a project go. Both methods return the name under which the part is found again."""

    def text(self, member: str, text: str) -> str: ...

    def dataset(self, folder: str, item: Any, pack: Callable[[Any], xr.Dataset]) -> str:
        """An item that several runs share is stored once."""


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
    with atomic_path(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(INDEX, write_members(project, _Zipped(archive)))


def write_members(project: Project, members: Members) -> str:
    """Store every part, and return the text of the index."""
    runs = [run for run in project.runs if run.result is not None]
    index = {
        "format_version": FORMAT_VERSION,
        "runs": [
            {
                "title": run.title,
                "result": members.dataset("runs", final_result(run), xr.Dataset.copy),
                **_write_setting(run, f"runs/{number}.toml", members),
            }
            for number, run in enumerate(runs)
        ],
        **_write_setting(project, "case.toml", members),
        "selected": runs.index(project.selected) if project.selected in runs else None,
        "compared": [runs.index(run) for run in project.compared if run in runs],
    }
    colours = {quantity: asdict(colours) for quantity, colours in project.colours.items()}
    others = [_write_setting(other, f"cases/{n}.toml", members) for n, other in enumerate(project.other_cases)]
    optional = {"colours": colours, "other_cases": others}
    return json.dumps(index | {key: given for key, given in optional.items() if given}, indent=1)


def load_project(source: str | Path | bytes, *, name: str | None = None) -> Project:
    """Read a project file.

    Parameters
    ----------
    source : str, pathlib.Path or bytes
        The path of the file, or its content.
    name : str, optional
        What messages call the file. By default, its path.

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
    try:
        content = source if isinstance(source, bytes) else Path(source).read_bytes()
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Check the path.") from error
    return project_from(unzip(content, name), name)


def project_from(members: dict[str, bytes], name: str, allowance: float = MAX_UNPACKED_BYTES) -> Project:
    """`allowance` is for all members together, which may be compressed once more."""
    if INDEX not in members and "case.toml" in members:
        raise InputError(f"{name}: is not a project of pjpi, but holds a case file. Unpack it, and use case.toml.")
    try:
        return _Reader(members, allowance).project()
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{name}: is not a project of pjpi, or is damaged ({error!r}).") from error


class _Zipped:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._written: dict[str, list[Any]] = {}

    def text(self, member: str, text: str) -> str:
        self._archive.writestr(member, text)
        return member

    def dataset(self, folder: str, item: Any, pack: Callable[[Any], xr.Dataset]) -> str:
        written = self._written.setdefault(folder, [])
        number = next((n for n, other in enumerate(written) if other is item and folder != "runs"), len(written))
        if number == len(written):
            written.append(item)
            self._archive.writestr(f"{folder}/{number}.nc", netcdf_bytes(pack(item)))
        return f"{folder}/{number}.nc"


def _write_setting(owner: Project | Run, member: str, members: Members) -> dict[str, Any]:
    """What a project and a run both have."""
    case, truth = owner.case, owner.true_model
    if isinstance(case, LayeredCase):
        parts: dict[str, Any] = {
            "settings": members.text(member, toml.render({"layers": to_table(case.layers)})),
            "curves": [members.dataset("curves", each, lambda one: curves_dataset([one])) for each in curves_in(case)],
        }
    else:
        parts = _write_section(case, member, members)
    return parts | {
        "scheme": owner.scheme,
        "case_name": owner.case_name,
        "true_model": None if truth is None else members.dataset("true_models", truth, xr.Dataset.copy),
    }


def _write_section(case: Case, member: str, members: Members) -> dict[str, Any]:
    if case.rock is not None and type(case.rock) is not ROCK_LAWS.get(case.rock.model):
        raise InputError(
            f"The rock law {type(case.rock).__name__} is Python code, which a project cannot hold. "
            "Make it with TabulatedLaw.from_functions."
        )
    surveys, mesh = {method: getattr(case, method).survey for method in METHODS}, case.mesh.given
    return {
        "mesh": None if mesh is None else members.text(member.replace(".toml", "-mesh.json"), mesh_text(mesh)),
        "settings": members.text(member, toml.render(case.settings())),
        "surveys": {m: members.dataset("surveys", s, pack_survey) for m, s in surveys.items() if s is not None},
        "later": {m: [members.dataset("surveys", s, pack_survey) for s in getattr(case, m).later] for m in METHODS},
    }


class _Reader:
    def __init__(self, members: dict[str, bytes], allowance: float) -> None:
        self._members = members
        self._allowance = allowance
        self._shared: dict[tuple[str, str], Any] = {}

    def project(self) -> Project:
        index = json.loads(self._members[INDEX])
        if (version := index["format_version"]) != FORMAT_VERSION:
            raise InputError(f"has format version {version}; this pjpi reads version {FORMAT_VERSION}. Upgrade pjpi.")
        runs = []
        for entry in index["runs"]:
            if ("run", entry["result"]) not in self._shared:
                self._shared["run", entry["result"]] = self._dataset(entry["result"])
            result = self._shared["run", entry["result"]]
            check_run(result, entry["result"])
            if is_layered(result) != ("curves" in entry):
                raise ValueError(f"{entry['result']} is not a result of its case")
            runs.append(Run(title=entry["title"], result=result, finished=True, **self._setting(entry)))
        colours = {quantity: Colours(**entry) for quantity, entry in index.get("colours", {}).items()}
        for chosen in colours.values():
            chosen.palette()  # Refuses an unknown colour map.
        return Project(
            **self._setting(index),
            runs=runs,
            selected=None if index["selected"] is None else runs[index["selected"]],
            compared=[runs[number] for number in index["compared"]],
            colours=colours,
            other_cases=[Project(**self._setting(entry)) for entry in index.get("other_cases", [])],
        )

    def _setting(self, entry: dict[str, Any]) -> dict[str, Any]:
        layered = "curves" in entry
        if (truth := entry["true_model"]) is not None and ("truth", truth) not in self._shared:
            self._shared["truth", truth] = self._dataset(truth)
            (check_layers if layered else check_section)(self._shared["truth", truth], truth)
        tables = toml.parse(self._members.pop(entry["settings"]).decode())
        if entry["scheme"] not in ALL_SCHEMES:
            scheme_named(entry["scheme"])
        return {
            "case": (self._layered_case if layered else self._section_case)(entry, tables),
            "case_name": str(entry["case_name"]),
            "scheme": entry["scheme"],
            "true_model": self._shared.get(("truth", truth)),
        }

    def _layered_case(self, entry: dict[str, Any], tables: dict[str, Any]) -> LayeredCase:
        case = LayeredCase(**tables.get("layers", {}))
        for member in entry["curves"]:
            if ("curve", member) not in self._shared:
                self._shared["curve", member] = curves_of(self._dataset(member), member)
            case.curves |= self._shared["curve", member]
        return case

    def _section_case(self, entry: dict[str, Any], tables: dict[str, Any]) -> Case:
        later = entry.get("later", {})
        for member in chain(entry["surveys"].values(), *later.values()):
            if ("survey", member) not in self._shared:
                self._shared["survey", member] = unpack_survey(self._dataset(member))
        case = Case(**{method: self._shared["survey", member] for method, member in entry["surveys"].items()})
        for method in METHODS:
            getattr(case, method).later = [self._shared["survey", member] for member in later.get(method, [])]
        case.apply(tables)
        if (mesh := entry.get("mesh")) is not None:
            case.mesh.given = parse_mesh(self._members.pop(mesh), mesh)
        return case

    def _dataset(self, member: str) -> xr.Dataset:
        dataset = read_netcdf(self._members.pop(member), member, self._allowance)
        self._allowance -= dataset.nbytes
        return dataset
