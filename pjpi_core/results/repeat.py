"""The inputs of a run, from its result, so that it can be repeated."""

import zipfile
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import xarray as xr

from pjpi_core import casefile
from pjpi_core.errors import InputError
from pjpi_core.inputs import Inputs
from pjpi_core.results.checks import check_run
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.layer_tables import write_layered_case
from pjpi_core.results.layers import is_layered
from pjpi_core.results.netcdf import save_result
from pjpi_core.results.readings import surveys_of
from pjpi_core.results.series import at_time, step_labels
from pjpi_core.results.start import start_of
from pjpi_core.settings import toml


def filled_from(result: xr.Dataset, case: casefile.Filled) -> casefile.Filled:
    if is_layered(result):
        raise InputError("the result holds flat layers. Use LayeredCase.from_result.")
    steps = [surveys_of(at_time(result, step)) for step in range(result.sizes.get("time", 1))]
    for surveys, label in zip(steps, step_labels(result), strict=False):
        stamp = f"{label.date:%Y-%m-%d %H:%M:%S}" if label.date else ""
        surveys |= {m: replace(each, name=label.files.get(m, ""), stamp=stamp) for m, each in surveys.items()}
    for method, survey in steps[0].items():
        getattr(case, method).param.update(survey=survey, later=[step[method] for step in steps[1:]])
    case.apply(toml.parse(result.attrs["case"]))
    if result.attrs.get("mesh") == "given":
        case.mesh.given = mesh_of(result)
    return case


def write_repeat(result: xr.Dataset, path: Path) -> None:
    check_run(result, "the result")  # Also keeps anything but a known scheme out of the command.
    with TemporaryDirectory() as folder, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        if is_layered(result):
            write_layered_case(result, Path(folder) / "case.toml")
        else:
            casefile.save(filled_from(result, Inputs()), Path(folder) / "case.toml")
        if (start := start_of(result)) is not None:
            save_result(start, Path(folder) / "start.nc")
        flag = "" if start is None else " --start start.nc"
        for file in sorted(Path(folder).iterdir()):
            archive.write(file, file.name)
        archive.writestr(
            "README.txt",
            "To repeat the run, in this folder:\n\n"
            f"pjpi run case.toml --scheme {result.attrs['scheme']}{flag} --out result.nc\n\n"
            "The data are the readings as they were inverted. Settings that were changed during the run have their\n"
            f"last values throughout. Computed with {result.attrs.get('versions', 'pjpi')}.\n",
        )
