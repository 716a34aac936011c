"""Making sense of uploaded files. They stay in memory, and their names are never used as paths."""

import io
import zipfile
from pathlib import Path

from pjpi_app.project.archive import ZIP_SIGNATURE, unzip
from pjpi_app.project.file import INDEX, project_from
from pjpi_app.project.kinds import AnyCase, case_of
from pjpi_app.state import State
from pjpi_app.steps.start.field_files import FieldFiles
from pjpi_app.wording import METHOD_TITLES
from pjpi_core import casefile
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.layered import case as layered
from pjpi_core.results import load_result
from pjpi_core.results.checks import check_run
from pjpi_core.survey import Survey

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
Files = dict[str, bytes]


def bare_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2]


def describe_survey(survey: Survey) -> list[str]:
    """What was kept, what was dropped and what was assumed, a line each."""
    total = len(survey) + sum(survey.dropped.values())
    return [
        f"{METHOD_TITLES[survey.kind]}: {len(survey):,} of {total:,} readings kept, "
        f"on {len(survey.used_sensors):,} sensors ({survey.format})",
        *(f"{count:,} dropped: {reason}" for reason, count in survey.dropped.items()),
        f"Layout: {survey.layout}.",
        *survey.notes,
    ]


class Uploads:
    """Opens files in a state, telling their kind by their content."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.field = FieldFiles(state)
        self._waiting: Files = {}  # A case file whose data are still to come, from another folder perhaps.
        self._missing = ""

    def open(self, files: Files) -> list[str]:
        """Open what was chosen together, and say what was done."""
        files = {bare_name(name): content for name, content in files.items()}
        if self._missing in files and not any(map(_is_case_file, files)):
            files = self._waiting | files
        self._waiting, self._missing = {}, ""
        if archives := [name for name, content in files.items() if _is_archive(content)]:
            if len(files) > 1:
                raise InputError(f"{archives[0]}: a project or zip file is opened on its own. Choose only that file.")
            return self._open_archive(archives[0], unzip(files[archives[0]], archives[0]))
        return self._open_loose(files)

    def _open_archive(self, name: str, members: Files) -> list[str]:
        if INDEX in members:
            project = project_from(members, name)
            self._state.open_project(project)
            return [f"Opened the project {name}, with {len(project.runs)} run{'s' * (len(project.runs) != 1)}."]
        files = {bare_name(member): content for member, content in members.items()}
        if len(files) < len(members) or not files:
            raise InputError(f"{name}: is empty, or holds two files of one name. Unpack it and choose the files.")
        return self._open_loose(files)

    def _open_loose(self, files: Files) -> list[str]:
        results = {}
        for name in [name for name, content in files.items() if content.startswith(HDF5_SIGNATURE)]:
            results[name] = load_result(files.pop(name), name=name)
            check_run(results[name], name)
            try:
                case_of(results[name])
            except InputError as error:
                raise InputError(f"{name}: its settings cannot be read: {error}") from error
        case_files = list(filter(_is_case_file, files))
        if len(case_files) > 1:
            raise InputError(f"{' and '.join(case_files)} are each a case file. Choose one, with its data files.")
        report = self._open_case(case_files[0], files) if case_files else self.field.add(files) if files else []
        for name, result in results.items():
            report.append(
                f"Added {name} as the run '{self._state.add_result(result, name.removesuffix('.nc')).title}'."
            )
        return report

    def _open_case(self, name: str, files: Files) -> list[str]:
        unused = dict(files)

        def fetch(path: str) -> bytes:
            wanted = bare_name(path)
            if wanted not in files:
                self._waiting, self._missing = files, wanted
                raise InputError(f"names the file '{wanted}', which has not been uploaded. Upload it now.")
            unused.pop(wanted, None)
            return files[wanted]

        case: AnyCase
        if casefile.is_layered_file(Path(name), fetch):
            case = layered.load(layered.LayeredCase(), Path(name), fetch)
        else:
            case = casefile.load(Case(), Path(name), fetch, [other for other in files if other != name])
        self._state.open_case(case, name)
        return [f"Opened {name}.", *(f"{other} was not used: the case file does not name it." for other in unused)]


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
