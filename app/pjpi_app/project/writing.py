"""Taking a project apart into members and their index. A saved project and kept work are written alike."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

from pjpi_app.project.content import Project, final_result
from pjpi_app.project.runs import Run, StoredResult
from pjpi_app.project.surveys import pack_survey
from pjpi_core.errors import InputError
from pjpi_core.layered.case import LayeredCase, curves_in
from pjpi_core.layered.stored import curves_dataset
from pjpi_core.mesh.file import mesh_text
from pjpi_core.methods import METHODS
from pjpi_core.results.netcdf import netcdf_bytes
from pjpi_core.rock import ROCK_LAWS
from pjpi_core.settings import toml

FORMAT_VERSION = 1
INDEX = "project.json"

Put = Callable[[str, Any, Callable[[], bytes]], str]
"""Gets a name with {} for a number, an item and its content. Stores each item once, and returns where it is."""


def write_members(project: Project, put: Put) -> str:
    """Store every part, and return the text of the index."""
    runs = [run for run in project.runs if run.has_result]

    def places(chosen: list[Run]) -> list[int]:
        return [runs.index(run) for run in chosen if run in runs]

    def case_entry(each: Project, member: str) -> dict[str, Any]:
        optional = {
            "colours": {quantity: asdict(colours) for quantity, colours in each.colours.items()},
            "files": {name: put("files/{}", content, partial(bytes, content)) for name, content in each.files.items()},
        }
        return {
            **_setting(each, member, put),
            "selected": runs.index(each.selected) if each.selected in runs else None,
            "compared": places(each.compared),
            **{key: given for key, given in optional.items() if given},
        }

    index = {
        "format_version": FORMAT_VERSION,
        "runs": [
            {"title": run.title, "result": _result(run, put), **_setting(run, "runs/{}.toml", put)} for run in runs
        ],
        **case_entry(project, "case.toml"),
    }
    others = [case_entry(other, "cases/{}.toml") | {"runs": places(other.runs)} for other in project.other_cases]
    unfinished = [run.title for run in project.runs if not run.has_result]
    optional = {"other_cases": others, "unfinished": unfinished}
    return json.dumps(index | {key: given for key, given in optional.items() if given}, indent=1)


def _result(run: Run, put: Put) -> str:
    result = final_result(run)
    stored = isinstance(result, StoredResult)
    return put("runs/{}.nc", result, result.path.read_bytes if stored else lambda: netcdf_bytes(result.copy()))


def _setting(owner: Project | Run, member: str, put: Put) -> dict[str, Any]:
    """What a case and a run both have."""

    def arrays(folder: str, item: Any, pack: Callable[[Any], Any] = pack_survey) -> str:
        return put(f"{folder}/{{}}.nc", item, lambda: netcdf_bytes(pack(item)))

    case: Any = owner.case
    entry = {
        "settings": put(member, case, lambda: toml.render(case.settings()).encode()),
        "scheme": owner.scheme,
        "case_name": owner.case_name,
        "true_model": None if (truth := owner.true_model) is None else arrays("true_models", truth, type(truth).copy),
    }
    if isinstance(case, LayeredCase):
        return entry | {
            "curves": [arrays("curves", each, lambda one: curves_dataset([one])) for each in curves_in(case)]
        }
    if case.rock is not None and type(case.rock) is not ROCK_LAWS.get(case.rock.model):
        raise InputError(
            f"The rock law {type(case.rock).__name__} is Python code, which a project cannot hold. "
            "Make it with TabulatedLaw.from_functions."
        )
    data, mesh = {method: getattr(case, method) for method in METHODS}, case.mesh.given
    return entry | {
        "mesh": None if mesh is None else put("meshes/{}.json", mesh, lambda: mesh_text(mesh).encode()),
        "surveys": {method: arrays("surveys", each.survey) for method, each in data.items() if each.survey is not None},
        "later": {
            method: [arrays("surveys", survey) for survey in each.later] for method, each in data.items() if each.later
        },
    }
