"""Case files: TOML, with paths relative to the file."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from fnmatch import fnmatch
from glob import glob
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pjpi_core.errors import InputError, suggestion
from pjpi_core.files import atomic_path
from pjpi_core.inputs import Inputs, data_of
from pjpi_core.mesh.file import mesh_named, write_beside
from pjpi_core.messages import Message, joined, key, message_of
from pjpi_core.methods import METHODS
from pjpi_core.settings.tables import from_table
from pjpi_core.settings.times import elapsed
from pjpi_core.settings.toml import parse, render
from pjpi_core.survey import Survey, join_lines
from pjpi_core.survey.formats.write import save_unified
from pjpi_core.survey.order import UnclearOrder, dates_of, listed, name_order, time_order
from pjpi_core.survey.preparation.settings import DataSettings
from pjpi_core.survey.preparation.steps import Removed, steps_in
from pjpi_core.survey.preparation.topography import with_topography
from pjpi_core.survey.tables.options import OPTION_NAMES, check_names
from pjpi_core.survey.tables.points import read_numbered_points

Filled = TypeVar("Filled", bound=Inputs)

_LINE_KEYS = ("file", "files", "sensors", "read", "start", "end", "topography", "distance", "topography_distance")
_LABEL_KEYS = {"name": "names", "stamp": "dates"}  # what a saved series keeps of the files that it came from


class _Source(NamedTuple):
    """What a table says about its files. `given` holds the key `file`, `files` or `lines`."""

    given: dict[str, Any]
    sensors: str | None
    options: dict[str, Any]
    notes: list[str]
    labels: dict[str, Any]


def load(case: Filled, path: Path, fetch: Callable[[str], bytes] | None = None, known: Iterable[str] = ()) -> Filled:
    """Fill `case`. With `fetch`, every file comes from that function by its name, and none from the disk.

    A pattern in `files` is then matched against the `known` names.
    """
    try:
        tables = read_tables(path, fetch)
        if _names_layers(tables):
            raise InputError("is a case of flat layers. Load it with LayeredCase.load.")
        files = {
            method: _take_sources(tables[method], method, path.parent, fetch)
            for method in METHODS
            if isinstance(tables.get(method), dict)
        }
        mesh_file = tables["mesh"].pop("file", None) if isinstance(tables.get("mesh"), dict) else None
        case.apply(tables)
        case.mesh.given = mesh_named(mesh_file, path.parent, fetch)
        if not files:
            raise InputError("names no data. Add [ert] or [traveltime] with the key 'file'.")
        for method, source in files.items():
            _, sensors, options, notes, _ = source
            offered, names, times = list(known) if fetch else None, [], case.timelapse.times
            if "lines" in source.given:
                first, *later = _read_lines(source, method, path.parent, fetch, offered, times)
            else:
                names = _file_names(source.given, method, path.parent, offered)
                first, *later = _as_series(
                    _read(names, source, method, path.parent, fetch), names, source, method, times
                )
            getattr(case, method).param.update(
                survey=replace(first, notes=(*first.notes, *notes)),
                later=later,
                file=None if fetch or later or not names else str((path.parent / names[0]).resolve()),
                sensors_file=str((path.parent / sensors).resolve()) if sensors and not fetch else None,
                read_options={} if fetch or not names else options,
            )
        case.surveys()
    except InputError as error:
        raise error.within(path) from error
    return case


def _as_series(surveys: list[Survey], paths: list[str], source: _Source, title: str, times: list[Any]) -> list[Survey]:
    """In the order of time, under the names that the steps have had. A list of files states its own order."""
    if len({survey.name for survey in surveys}) < len(set(paths)):  # Their folders tell them apart.
        surveys = [replace(survey, name=Path(path).as_posix()) for survey, path in zip(surveys, paths, strict=True)]
    for field, texts in source.labels.items():
        if not (isinstance(texts, list) and len(texts) == len(paths) and all(isinstance(t, str) for t in texts)):
            raise InputError(f"{title}.{_LABEL_KEYS[field]} must list one text in quotes for each file.")
        surveys = [replace(survey, **{field: text}) for survey, text in zip(surveys, texts, strict=True)]
    if len(surveys) == 1:
        return surveys
    notes = []
    if isinstance(source.given["files"], str):
        try:
            order = time_order(surveys, times)
        except UnclearOrder as error:
            words = '{error} List the files, the earliest first: {files} = ["...", "..."].'
            raise InputError(Message("step-order", words, error=error, files=key(f"{title}.files"))) from error
        surveys = [surveys[place] for place in order]
        if list(order) != sorted(order):
            notes.append(f"The time steps are taken in this order: {listed([survey.name for survey in surveys])}.")
    dates = dates_of(surveys)
    if dates != sorted(dates):
        notes.append("The dates of the files do not rise. The time steps are taken as they are listed.")
    elif dates and not times and np.ptp(gaps := np.diff(elapsed(dates))) > gaps.min():
        words = "The files' dates are unevenly spaced, but the steps are taken as even. To use them, give {times}."
        notes.append(Message("uneven-dates", words, times=key("timelapse.times")))
    return [replace(surveys[0], notes=(*surveys[0].notes, *notes)), *surveys[1:]]


def _read(
    names: list[str], source: _Source, title: str, folder: Path, fetch: Callable[[str], bytes] | None
) -> list[Survey]:
    sensors, options, read = source.sensors, source.options, METHODS[title.partition(".")[0]].read
    try:
        return [
            read(fetch(name), name=name, sensors=fetch(sensors) if sensors else None, **options)
            if fetch
            else read(folder / name, sensors=folder / sensors if sensors else None, **options)
            for name in names
        ]
    except InputError as error:
        if not set(message_of(error).settings) & set(OPTION_NAMES):
            raise
        raise InputError(
            joined(" ", [message_of(error), f"In a case file, options stand under [{title}.read]."])
        ) from error


def _read_lines(
    source: _Source,
    method: str,
    folder: Path,
    fetch: Callable[[str], bytes] | None,
    known: list[str] | None,
    times: list[Any],
) -> list[Survey]:
    """The joined lines, one survey per time step."""
    tables, title = source.given["lines"], f"{method}.lines"
    if len(source.given) > 1 or source.sensors:
        raise InputError(f"[{method}] has 'lines' beside a file or sensors of its own. Give those in each line.")
    if not (isinstance(tables, list) and tables and all(isinstance(table, dict) for table in tables)):
        raise InputError(f"{title} must be sections, each written [[{title}]].")
    series, ends = [], []
    for number, table in enumerate(tables, 1):
        try:
            if ("start" in table) != ("end" in table):
                raise InputError("give both 'start' and 'end', or neither.")
            ends.append([table.pop("start"), table.pop("end")] if "start" in table else None)
            series.append(_read_line(table, source.options, title, folder, fetch, known, times))
        except InputError as error:
            raise error.within(f"[[{title}]] number {number}") from error
    if len(counts := {len(steps) for steps in series}) > 1:
        raise InputError(f"[[{title}]] have {min(counts)} to {max(counts)} files. Give each line one per time step.")
    try:
        return [
            replace(join_lines(lines, ends), name=" + ".join(line.name for line in lines), stamp=lines[0].stamp)
            for lines in zip(*series, strict=True)
        ]
    except InputError as error:
        raise error.within(f"[[{title}]]") from error


def _read_line(
    table: dict[str, Any],
    shared: dict[str, Any],
    title: str,
    folder: Path,
    fetch: Callable[[str], bytes] | None,
    known: list[str] | None,
    times: list[Any],
) -> list[Survey]:
    """One line's time steps, on its own topography. Its reading options add to the `shared` ones."""
    for name in table:
        if name not in (*_LINE_KEYS, "electrodes", "layout"):
            raise InputError(f"unknown key '{name}'. {suggestion(name, _LINE_KEYS)}")
    source = _take_sources(table, title, folder, fetch)
    source = source._replace(options=shared | source.options)
    own = from_table(DataSettings, title, table)
    names = _file_names(source.given, title, folder, known)
    steps = _as_series(_read(names, source, title, folder, fetch), names, source, title, times)
    if not own.topography and own.distance == "horizontal":
        return steps
    if any(step.dimension == 3 for step in steps):
        raise InputError("its file is 3D, so it has no topography or distance of its own. Remove those keys.")
    return [
        with_topography(
            replace(step, notes=(*step.notes, *source.notes)), own.topography, own.distance, own.topography_distance
        )
        for step in steps
    ]


def read_tables(path: Path, fetch: Callable[[str], bytes] | None = None) -> dict[str, Any]:
    return parse(_read_text(path, fetch))


def is_layered_file(path: Path, fetch: Callable[[str], bytes] | None = None) -> bool:
    try:
        return _names_layers(read_tables(path, fetch))
    except InputError:  # loading it names the fault
        return False


def _names_layers(tables: dict[str, Any]) -> bool:
    return bool({"dispersion", "refraction", "sounding", "layers"} & set(tables)) and not set(METHODS) & set(tables)


def _take_sources(table: dict[str, Any], method: str, folder: Path, fetch: Callable[[str], bytes] | None) -> _Source:
    """Take a section's files and reading options out of it, and read its topography, with notes on that."""
    if "sensors" in table and "electrodes" in table:
        raise InputError(f"[{method}] has both 'sensors' and 'electrodes', which mean the same. Keep one.")
    sensors, options = table.pop("sensors", table.pop("electrodes", None)), table.pop("read", {})
    if sensors is not None and not (sensors and isinstance(sensors, str)):
        raise InputError(f"{method}.sensors must be the path of a table, in quotes.")
    if not isinstance(options, dict):
        raise InputError(f"{method}.read must be a section, written [{method}.read].")
    check_names(options, f"[{method}.read]")
    # People look for this one beside the other keys that place the sensors.
    options |= {"layout": table.pop("layout")} if "layout" in table else {}
    notes: list[str] = []
    if isinstance(name := table.get("topography"), str):
        points = read_numbered_points(fetch(name), name) if fetch else read_numbered_points(folder / name)
        table["topography"], notes = (
            points.positions.tolist(),
            [joined(": ", ["Topography table", note]) for note in points.notes],
        )
        notes += ["Topography table: Column y is read as the elevation."] * (points.named == ("x", "y"))
    given: dict[str, Any] = {name: table.pop(name) for name in ("file", "files", "lines") if name in table}
    labels = {field: table.pop(name) for field, name in _LABEL_KEYS.items() if name in table}
    return _Source(given, sensors, options, notes, labels)


def _file_names(given: dict[str, Any], method: str, folder: Path, known: list[str] | None) -> list[str]:
    """One name, or one per time step."""
    if len(given) > 1:
        raise InputError(f"[{method}] has both 'file' and 'files'. Keep one.")
    if "files" not in given:
        if not isinstance(given.get("file"), str):
            raise InputError(f"[{method}] needs the key 'file', with the survey's path in quotes.")
        return [given["file"]]
    names = pattern = given["files"]
    if isinstance(pattern, str):
        last_part = pattern.replace("\\", "/").rpartition("/")[2]
        found = glob(pattern, root_dir=folder) if known is None else [n for n in known if fnmatch(n, last_part)]
        if not (names := sorted(found, key=name_order)):
            raise InputError(f"{method}.files = {pattern!r} matches no file.")
    if not (isinstance(names, list) and names and all(isinstance(name, str) for name in names)):
        raise InputError(f'{method}.files must be a pattern such as "line-*.dat", or a list of paths.')
    return names


def save(case: Inputs, path: Path) -> None:
    tables = case.settings()
    for method, data in data_of(case).items():
        suffix = METHODS[method].file_suffix
        if data.survey is None:
            tables.pop(method, None)
            continue
        steps, from_file = steps_in(data), data.file is not None and Path(data.file).is_absolute() and not data.later
        if data.remove_rows and not from_file and any(step.rows[-1] != len(step) for step in steps):
            # The files that are written lack the rows that were dropped in reading.
            removed = Removed(data).values()
            tables[method] = {name: value for name, value in (tables[method] | removed).items() if value != []}
        if data.later:
            names = [f"{path.stem}-{method}-{step}{suffix}" for step in range(len(steps))]
            for name, survey in zip(names, steps, strict=True):
                save_unified(survey, path.with_name(name))
            labels = {name: [getattr(step, field) for step in steps] for field, name in _LABEL_KEYS.items()}
            tables[method] = {
                "files": names,
                **{name: each for name, each in labels.items() if any(each)},
                **tables[method],
            }
            continue
        if from_file:
            source = Path(data.file)
            if data.sensors_file is not None:
                tables[method]["sensors"] = _relative(Path(data.sensors_file), path.parent)
            if options := {key: value for key, value in data.read_options.items() if value is not None}:
                tables[method]["read"] = options
        else:
            source = path.with_name(f"{path.stem}-{method}{suffix}")
            save_unified(data.survey, source)
        tables[method] = {"file": _relative(source, path.parent), **tables[method]}
    if case.mesh.given is not None:
        tables["mesh"]["file"] = write_beside(path, case.mesh.given)
    with atomic_path(path) as scratch:
        scratch.write_text(render(tables), encoding="utf-8")


def _relative(source: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(source.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive, on Windows
        return source.as_posix()


def _read_text(path: Path, fetch: Callable[[str], bytes] | None) -> str:
    try:
        content = fetch(str(path)) if fetch else path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}).") from error
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError("is not a text file in UTF-8. Save the case file as UTF-8.") from error
