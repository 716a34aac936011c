"""Putting a project together from its members. Each of them may be damaged, and then fails alone."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from xarray import Dataset

from pjpi_app.project.archive import MAX_MEMBERS, MAX_UNPACKED_BYTES
from pjpi_app.project.content import Project
from pjpi_app.project.runs import Run, StoredResult
from pjpi_app.project.surveys import unpack_survey
from pjpi_app.project.writing import FORMAT_VERSION, INDEX
from pjpi_core.case import Case, study_of
from pjpi_core.errors import InputError
from pjpi_core.layered.case import LayeredCase
from pjpi_core.layered.stored import curves_of
from pjpi_core.mesh.file import parse_mesh
from pjpi_core.methods import METHODS
from pjpi_core.results.checks import check_layers, check_run, check_section
from pjpi_core.results.colours import Colours
from pjpi_core.results.hdf5 import read_netcdf
from pjpi_core.results.layers import is_layered
from pjpi_core.settings import toml
from pjpi_core.settings.schemes import ALL_SCHEMES, scheme_named
from pjpi_core.study import Study

UNSOUND = (ValueError, LookupError, TypeError, AttributeError, RecursionError)
_PARSED_SIZE = 30  # Settings take about this many times the room of their text.

Entry = dict[str, Any]


def project_from(
    members: Mapping[str, bytes],
    name: str,
    allowance: float = MAX_UNPACKED_BYTES,
    *,
    partly: bool = False,
    stored: Callable[[str], StoredResult | None] = lambda member: None,
) -> Project:
    """`allowance` is for all members together, which may be compressed once more.

    `stored` gives the results that are known to be sound, and so can be read later.
    """
    try:
        project = _Reader(members, allowance, partly, stored).project()
    except UNSOUND as error:
        raise _as_fault(error).within(name) from error
    return replace(project, notes=[f"{name}: {note}" for note in project.notes])


def _as_fault(error: Exception) -> InputError:
    return error if isinstance(error, InputError) else InputError("is not a project of pjpi, or is damaged.")


class _Reader:
    def __init__(
        self, members: Mapping[str, bytes], allowance: float, partly: bool, stored: Callable[[str], StoredResult | None]
    ) -> None:
        self._members, self._allowance, self._partly, self._stored = members, allowance, partly, stored
        self._shared: dict[tuple[str, str], Any] = {}
        self._notes: list[str] = []
        self._runs: dict[int, Run] = {}

    def project(self) -> Project:
        index = json.loads(self._members[INDEX])
        if (version := index["format_version"]) != FORMAT_VERSION:
            raise InputError(f"has format version {version}; this pjpi reads version {FORMAT_VERSION}. Upgrade pjpi.")
        others = index.get("other_cases", [])
        if len(index["runs"]) + len(others) > MAX_MEMBERS:
            raise InputError(f"lists more than {MAX_MEMBERS:,} runs and cases.")
        for number, entry in enumerate(index["runs"]):
            with self._forgiving(f"The run '{entry['title']}' is left out"):
                self._runs[number] = self._run(entry)
        claimed = {number for entry in others for number in entry.get("runs", [])}
        cases = []
        for entry in (index | {"runs": sorted(self._runs.keys() - claimed)}, *others):
            with self._forgiving(f"The case '{entry['case_name']}' is left out"):
                cases.append(self._case(entry, len(index["runs"])))
        if not cases:
            raise InputError(f"holds no case that can be read. {' '.join(self._notes)}")
        if unfinished := index.get("unfinished"):
            self._notes.append(f"These runs were still to come, so start them again: {'; '.join(unfinished)}.")
        return replace(cases[0], runs=list(self._runs.values()), other_cases=cases[1:], notes=self._notes)

    @contextmanager
    def _forgiving(self, consequence: str) -> Iterator[None]:
        try:
            yield
        except UNSOUND as error:
            if not self._partly:
                raise
            cause = error if isinstance(error, InputError) else "a part of it is missing or damaged."
            self._notes.append(f"{consequence}: {cause}")

    def _run(self, entry: Entry) -> Run:
        result = self._once("run", entry["result"], lambda member: self._stored(member) or self._result(member))
        if isinstance(result, Dataset) and is_layered(result) != ("curves" in entry):
            raise ValueError(f"{entry['result']} is not a result of its case")
        run = Run(title=entry["title"], result=result, finished=True, **self._setting(entry))
        with self._forgiving(f"The run '{run.title}' has its settings and readings from its result"):
            run.case = self._study(entry)
        if run.case is None:
            run.case = study_of(run.result)
        return run

    def _case(self, entry: Entry, run_count: int) -> Project:
        def among_runs(numbers: list[int]) -> list[Run]:
            return [self._runs[place] for number in numbers if (place := range(run_count)[number]) in self._runs]

        runs, name, case = among_runs(entry.get("runs", [])), entry["case_name"], None
        if own := [run for run in runs if run.case_name == name]:
            with self._forgiving(f"The case '{name}' is as it was for the run '{own[-1].title}'"):
                case = self._study(entry)
        colours = {quantity: Colours(**chosen) for quantity, chosen in entry.get("colours", {}).items()}
        for chosen in colours.values():
            chosen.palette()  # Refuses an unknown colour map.
        files = {}
        for file_name, member in entry.get("files", {}).items():
            with self._forgiving(f"To read {file_name} in another way, drop it again"):
                files[file_name] = self._once("file", member, self._members.__getitem__)
        selected = among_runs([] if entry.get("selected") is None else [entry["selected"]])
        return Project(
            case or (own[-1].case.copy() if own else self._study(entry)),
            **self._setting(entry),
            runs=runs,
            selected=next(iter(selected), None),
            compared=among_runs(entry.get("compared", [])),
            colours=colours,
            files=files,
        )

    def _setting(self, entry: Entry) -> dict[str, Any]:
        """What a case and a run both have."""
        if entry["scheme"] not in ALL_SCHEMES:
            scheme_named(entry["scheme"])
        truth = None
        if entry["true_model"] is not None:
            with self._forgiving("A true model is left out"):
                truth = self._once("truth", entry["true_model"], partial(self._truth, layered="curves" in entry))
        return {"case_name": str(entry["case_name"]), "scheme": entry["scheme"], "true_model": truth}

    def _study(self, entry: Entry) -> Study:
        text = self._members[entry["settings"]]
        self._take_room(_PARSED_SIZE * len(text))
        case: Any
        if "curves" in entry:
            case = LayeredCase()
            for member in entry["curves"]:
                case.curves |= self._once("curve", member, lambda member: curves_of(self._dataset(member), member))
        else:
            survey = partial(self._once, "survey", read=lambda member: unpack_survey(self._dataset(member)))
            if unknown := [method for method in entry["surveys"] if method not in METHODS]:
                raise InputError(f"it has data of the method '{str(unknown[0])[:40]}'. Register that first.")
            case = Case(**{method: survey(member) for method, member in entry["surveys"].items()})
            for method in METHODS:
                getattr(case, method).later = [survey(member) for member in entry.get("later", {}).get(method, [])]
            if (mesh := entry.get("mesh")) is not None:
                case.mesh.given = self._once("mesh", mesh, lambda member: parse_mesh(self._members[member], member))
        case.apply(toml.parse(text.decode()))
        study: Study = case
        return study

    def _once(self, kind: str, member: str, read: Callable[[str], Any]) -> Any:
        """What several runs share is read once, and so is a member that fails."""
        if (kind, member) not in self._shared:
            try:
                self._shared[kind, member] = read(member)
            except UNSOUND as error:
                self._shared[kind, member] = error
        if isinstance(item := self._shared[kind, member], Exception):
            raise item
        return item

    def _result(self, member: str) -> Dataset:
        check_run(result := self._dataset(member), member)
        return result

    def _truth(self, member: str, *, layered: bool) -> Dataset:
        (check_layers if layered else check_section)(truth := self._dataset(member), member)
        return truth

    def _dataset(self, member: str) -> Dataset:
        dataset = read_netcdf(self._members[member], member, self._allowance)
        self._take_room(dataset.nbytes)
        return dataset

    def _take_room(self, size: float) -> None:
        self._allowance -= size
        if self._allowance < 0:
            raise InputError("is too large to open here. Open it with `pjpi serve PROJECT`.")
