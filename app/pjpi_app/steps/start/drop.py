"""Reading what was dropped, telling each file's kind by its content. Nothing here touches the state.

The files stay in memory, and their names are never used as paths. Each fails alone.
"""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

from xarray import Dataset

from pjpi_app.project import Project, load_project
from pjpi_app.project.archive import ZIP_SIGNATURE, unzip
from pjpi_app.project.file import is_project
from pjpi_app.steps.start.field_file import FieldFile, Files, guarded, with_sensor_tables
from pjpi_core.case import open_study, study_of
from pjpi_core.errors import InputError
from pjpi_core.messages import message_of
from pjpi_core.results import load_result
from pjpi_core.results.checks import check_run
from pjpi_core.study import Study

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


@dataclass
class Drop:
    """`waiting` holds a case file and what came with it, while the file `missing` is still to come."""

    projects: dict[str, Project] = field(default_factory=dict)
    cases: dict[str, Study] = field(default_factory=dict)
    results: dict[str, tuple[Dataset, Study]] = field(default_factory=dict)
    files: list[FieldFile] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    waiting: Files = field(default_factory=dict)
    missing: str = ""

    @contextmanager
    def alone(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.faults.append(message_of(error))


def bare_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2]


def read_drop(files: Files, before: Drop, held: list[FieldFile], own: list[FieldFile]) -> Drop:
    """`held` and `own` are as for `with_sensor_tables`."""
    drop, loose = Drop(), {}
    files = {bare_name(name): content for name, content in files.items()}
    if before.missing in files and not any(map(_is_case_file, files)):
        files = before.waiting | files
    for name, content in files.items():
        with drop.alone():
            if not _is_archive(content):
                loose[name] = content
            elif is_project(content):
                drop.projects[name] = load_project(content, name=name, partly=True)
            else:
                members = unzip(content, name)
                unpacked = {bare_name(member): each for member, each in members.items()}
                if len(unpacked) < len(members) or not members or unpacked.keys() & (files.keys() | loose.keys()):
                    raise InputError(f"{name}: is empty, or holds a file whose name is taken. Unpack it, and choose.")
                loose |= unpacked
    for name in [name for name, content in loose.items() if content.startswith(HDF5_SIGNATURE)]:
        with drop.alone():
            drop.results[name] = _result(name, loose.pop(name))
    if not (case_files := list(filter(_is_case_file, loose))):
        drop.files = with_sensor_tables([FieldFile(name, content).read() for name, content in loose.items()], held, own)
        return drop
    with drop.alone():
        if len(case_files) > 1:
            raise InputError(f"{' and '.join(case_files)} are each a case file. Choose one, with its data files.")
        _read_case(drop, case_files[0], loose)
    return drop


def _result(name: str, content: bytes) -> tuple[Dataset, Study]:
    result = load_result(content, name=name)
    check_run(result, name)
    try:
        return result, study_of(result)
    except InputError as error:
        raise error.within(f"{name}: its settings cannot be read") from error


def _read_case(drop: Drop, name: str, files: Files) -> None:
    try:
        drop.cases[name], used = guarded(partial(_case_among, name, files), name, sum(map(len, files.values())))
    except InputError as error:
        if (missing := getattr(error, "missing", "")) != "":
            drop.waiting, drop.missing = files, missing
        raise InputError(str(error)) from error  # With keys, since it is the file that has to be mended.
    drop.unused = [other for other in files if other not in used]


def _case_among(name: str, files: Files) -> tuple[Study, list[str]]:
    asked: list[str] = []

    def fetch(path: str) -> bytes:
        asked.append(wanted := bare_name(path))
        if wanted not in files:
            raise InputError(f"names the file '{wanted}', which has not been uploaded. Upload it now.")
        return files[wanted]

    try:
        return open_study(name, fetch, [other for other in files if other != name]), asked
    except InputError as error:
        vars(error)["missing"] = "" if asked[-1] in files else asked[-1]
        raise


def _is_archive(content: bytes) -> bool:
    """A workbook is a zip file too."""
    if not content.startswith(ZIP_SIGNATURE):
        return False
    try:
        return "xl/workbook.xml" not in zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return True


def _is_case_file(name: str) -> bool:
    return name.lower().endswith(".toml")
