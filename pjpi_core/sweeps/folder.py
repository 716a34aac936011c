"""The folder of a sweep: which results it holds, and their summary."""

import csv
import hashlib
import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.files import atomic_path
from pjpi_core.results.cells import spreadsheet_text
from pjpi_core.results.hdf5 import read_netcdf
from pjpi_core.results.netcdf import save_result
from pjpi_core.settings.schemes import scheme_named
from pjpi_core.sweeps.grid import KEYS, trade_off
from pjpi_core.sweeps.member import Member

FORMAT_VERSION = 1
SUMMARY = "summary.csv"
FIGURES = ("misfit", "ert_chi2", "traveltime_chi2", "roughness")
COLUMNS = ("file", *KEYS, "realisation", *FIGURES, "iterations", "stop_reason", "error")
Row = dict[str, Any]


class Folder:
    """Results of one case and scheme. `rows` holds the summary by file name."""

    def __init__(self, path: Path, case: Case, scheme: str, planned: list[Member]) -> None:
        self.path = path
        self.fingerprint = fingerprint(case, scheme)
        self.rows: dict[str, Row] = {}
        if path.exists() and not path.is_dir():
            raise InputError(f"{path}: is a file. Name a folder for the sweep.")
        names = {member.file for member in planned}
        for file in sorted(path.glob("*.nc")):
            if not file.name.startswith("."):
                self._adopt(file, file.name in names)
        summary = path / SUMMARY
        if summary.is_file() and not summary.read_bytes().startswith(",".join(COLUMNS[:5]).encode()):
            raise InputError(f"{summary}: is not the summary of a sweep, so it is not replaced. Choose another folder.")

    def create(self) -> None:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be created ({error.strerror}). Choose another folder.") from error
        self._write_summary()

    def add(self, member: Member, outcome: xr.Dataset | str) -> Row:
        """Keep a result, or the reason why there is none."""
        if not isinstance(outcome, str):
            stamp = {"format_version": FORMAT_VERSION, "case": self.fingerprint, **vars(member)}
            save_result(outcome.assign_attrs(sweep=json.dumps(stamp)), self.path / member.file)
        self.rows[member.file] = _row(member, outcome)
        self._write_summary()
        return self.rows[member.file]

    def _adopt(self, file: Path, planned: bool) -> None:
        try:
            result = read_netcdf(file, str(file), math.inf)
        except InputError as error:
            if planned and file.is_file():
                return  # damaged, so it is run again
            raise InputError(f"{error} Move it away, or choose another folder.") from error
        try:
            stamp = json.loads(result.attrs["sweep"])
            member = Member(stamp["weights"], stamp["realisation"])
            ours = (stamp["format_version"], stamp["case"]) == (FORMAT_VERSION, self.fingerprint)
        except (KeyError, TypeError, ValueError):
            ours = False
        if not ours:
            raise InputError(
                f"{file}: is not from a sweep of this case: the data, settings or scheme differ. "
                "Nothing was changed. Choose another folder."
            )
        if member.file != file.name:
            raise InputError(f"{file}: was saved as {member.file}. Give it that name again, or move it away.")
        self.rows[file.name] = _row(member, result)

    def _write_summary(self) -> None:
        rows = sorted(self.rows.values(), key=lambda row: [row[key] or 0 for key in (*KEYS, "realisation")])
        with atomic_path(self.path / SUMMARY) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(columns := dict.fromkeys([*COLUMNS, *(name for row in rows for name in row)]))
            for row in rows:
                writer.writerow(spreadsheet_text(v) if isinstance(v, str) else v for v in map(row.get, columns))


def fingerprint(case: Case, scheme: str) -> str:
    """A digest of what decides a result. File names, threads and the memory limit do not."""
    settings = case.settings()
    settings["solver"] = {key: value for key, value in settings["solver"].items() if key not in ("threads", "memory")}
    if case.time_steps == 1:
        del settings["timelapse"]
    # Through text and back, so that 2 and 2.0 are the same setting.
    described = json.loads(json.dumps([scheme, settings, type(case.rock).__name__], default=str), parse_int=float)
    digest = hashlib.sha256(json.dumps(described, sort_keys=True).encode())
    steps = [case.at_time(step).surveys() for step in range(case.time_steps)]
    surveys = [survey for step in steps for method, survey in step.items() if method in scheme_named(scheme).methods]
    arrays = [array for survey in surveys for array in (survey.sensors, survey.indices, survey.values, survey.errors)]
    if case.mesh.given is not None:
        arrays += [case.mesh.given.nodes, case.mesh.given.cells]
    for array in arrays:
        numbers = np.asarray(array, dtype="<f8")
        digest.update(str(numbers.shape).encode() + numbers.tobytes())
    return digest.hexdigest()


def _row(member: Member, outcome: xr.Dataset | str) -> Row:
    row: Row = dict.fromkeys(COLUMNS) | member.weights | {"realisation": member.realisation}
    if isinstance(outcome, str):
        return row | {"error": outcome}
    ending = {"iterations": int(outcome.attrs["iterations"]), "stop_reason": outcome.attrs["stop_reason"]}
    return row | {"file": member.file} | trade_off(outcome) | ending
