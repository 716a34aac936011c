"""A run's history as one xarray Dataset."""

import json
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.mesh import GivenMesh
from pjpi_core.mesh.operators import gradients
from pjpi_core.mesh.prisms import mesh_from
from pjpi_core.mesh.triangle import mesher
from pjpi_core.methods import METHODS
from pjpi_core.properties import OF_ROCK_LAWS, PROPERTIES
from pjpi_core.results.readings import position_variables, positions_in, survey_variables
from pjpi_core.results.record import Record
from pjpi_core.results.variables import described
from pjpi_core.results.verdict import note_attributes
from pjpi_core.rock.four_phase import FRACTIONS
from pjpi_core.rock.zones import CellLaws
from pjpi_core.settings import toml
from pjpi_core.survey.map_line import on_map

FORMAT_VERSION = 1
_LASTING = ("robust", "keep_negative", "aligned", "water_level", "water_resistivity")
_REPLAYED = ("saturation", "porosity", "ice_share", *FRACTIONS, "trusted", "hydraulic_conductivity", "concentration")


def mesh_of(result: xr.Dataset) -> Mesh:
    """The triangles that a result's values lie on, or in 3D the prisms.

    Parameters
    ----------
    result : xarray.Dataset
        A result or a true model.

    Returns
    -------
    Mesh
        It has `nodes` (x and z in m) and `cells` (three node indices each), and for each cell `centres` (m) and
        `areas` (m²). In 3D, nodes have x, y and z, cells have six of them, and `volumes` are in m³.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import mesh_of
    >>> truth = pjpi_core.examples.true_model("aquifer")
    >>> mesh = mesh_of(truth)
    >>> len(mesh) == truth.sizes["cell"], round(float(mesh.areas.sum()))
    (True, 1536)
    """
    return mesh_from(positions_in(result, "node"), result.cell_nodes.values)


def at_iteration(result: xr.Dataset, iteration: int) -> xr.Dataset:
    """The result with the models and residuals of an earlier iteration in place of the last ones.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a run.
    iteration : int
        From 0, the start model, to ``result.attrs["iterations"]``.

    Returns
    -------
    xarray.Dataset
        Laid out like `result`. Standard deviations and resolution belong to the last model, so an earlier one has none.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import at_iteration
    >>> result = pjpi_core.examples.load("hillside").invert("tt")
    >>> start = at_iteration(result, 0)
    >>> [round(float((each.traveltime_residual**2).mean())) for each in (start, result)]  # χ²
    [8, 1]
    """
    last = result.attrs["iterations"]
    if not -last - 1 <= iteration <= last:
        raise InputError(f"the result has no iteration {iteration}: it has 0 to {last}.")
    if iteration in (last, -1):
        return result
    names = [name for name in _replayed() if f"{name}_history" in result]
    # What is worked out only for the last model would not go with an earlier one.
    final = [n for n in map(str, result) if n.endswith(("_std", "_resolution", "_draws", "_factor")) or "_shift_" in n]
    final += [name for name in ("ray_x", "ray_y", "ray_z") if name in result]
    return result.drop_vars(final).assign(
        {name: result[f"{name}_history"].isel(iteration=iteration, drop=True) for name in names}
    )


def section(mesh: Mesh, cells: dict[str, Floats]) -> xr.Dataset:
    """Values per cell on their mesh."""
    return described(xr.Dataset(_section_variables(mesh, cells), attrs={"format_version": FORMAT_VERSION}))


def build_result(history: Sequence[Record]) -> xr.Dataset:
    last = history[-1]
    variables = _section_variables(last.mesh, last.cells | _derived(last))
    dimension_of = dict.fromkeys(last.cells, "cell")
    for method, survey in last.surveys.items():
        variables |= survey_variables(survey)
        for name in (name for name in last.readings if name.startswith(f"{method}_")):
            dimension_of[name] = METHODS[method].names.reading
            variables[name] = (dimension_of[name], last.readings[name])
    for name in dict.fromkeys(name for record in reversed(history) for name in record.numbers):
        variables[name] = ("iteration", [record.numbers.get(name, np.nan) for record in history])
    if last.rays is not None:
        variables |= position_variables("ray", last.rays, "ray_point")
    # Iterations from before a change of the regions are shown on the last mesh.
    older = {record.mesh for record in history} - {last.mesh}
    cells_in: dict[Mesh, Any] = {last.mesh: slice(None)} | {mesh: mesh.nearest(last.mesh.centres) for mesh in older}
    for name in (name for name in _replayed() if name in dimension_of):
        if dimension_of[name] == "cell":
            # A stage without trusted cells has no porosity.
            frames = [r.cells.get(name, np.full(len(r.mesh), np.nan))[cells_in[r.mesh]] for r in history]
        else:
            frames = [record.readings[name] for record in history]
        stacked = np.array(frames, dtype=bool if name == "trusted" else np.float32)
        variables[f"{name}_history"] = (("iteration", dimension_of[name]), stacked)

    # The stored surveys are the prepared ones, so their preparation must not be repeated.
    settings = {title: table for title, table in last.settings.items() if title not in METHODS}
    for method in last.surveys:
        kept = {key: value for key, value in last.settings[method].items() if key in _LASTING and value is not False}
        settings |= {method: kept} if kept else {}
    attributes: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "scheme": last.scheme,
        "iterations": len(history) - 1,
        "case": toml.render(settings),
        "preparation": toml.render({method: last.settings[method] for method in last.surveys}),
        "dropped": json.dumps({method: survey.dropped for method, survey in last.surveys.items()}),
        **note_attributes(last.notes),
        "versions": _versions(),
        **last.attributes,
    }
    if (line := next((survey.line for survey in last.surveys.values() if survey.line is not None), None)) is not None:
        easting, northing = on_map(line, last.mesh.nodes[:, 0]).T
        variables |= {"node_easting": ("node", easting), "node_northing": ("node", northing)}
        attributes["map_line"] = line.ravel()
    if isinstance(last.mesh, GivenMesh):
        attributes["mesh"] = "given"
    if last.law is not None:
        attributes["fluid"] = last.law.fluid
    return described(xr.Dataset(variables, coords={"iteration": np.arange(len(history))}, attrs=attributes))


def _replayed() -> list[str]:
    return [*PROPERTIES, *_REPLAYED, *(f"{method}_residual" for method in METHODS)]


def _section_variables(mesh: Mesh, cells: dict[str, Floats]) -> dict[str, Any]:
    return {
        **position_variables("node", mesh.nodes),
        "cell_nodes": (("cell", "corner"), mesh.cells.astype(np.int32)),
        **{name: ("cell" if values.ndim == 1 else ("draw", "cell"), values) for name, values in cells.items()},
    }


def _derived(record: Record) -> dict[str, Floats]:
    properties = {name: record.cells[name] for name in OF_ROCK_LAWS if name in record.cells}
    derived = {}
    if record.law is not None and properties:
        laws = CellLaws.at(record.law, record.mesh.centres)
        for name, values in properties.items() if laws.fields == ("saturation",) else ():
            read = laws.call(f"saturation_from_{name}", values, bounds=record.bounds["saturation"])
            derived[f"saturation_from_{name}"] = np.where(
                record.cells["trusted"], record.cells.get("saturation", read), read
            )
        if "saturation" in record.cells and "porosity" not in record.cells:
            derived["porosity"] = np.where(record.cells["trusted"], laws.constant("porosity"), np.nan)
        if record.law.zones:
            derived["zone"] = laws.zone.astype(np.int32)
    if len(properties) == 2:
        first, second = ([axis @ np.log(values) for axis in _gradients(record.mesh)] for values in properties.values())
        if len(first) == 2:
            derived["cross_gradient"] = first[0] * second[1] - first[1] * second[0]
        else:
            derived["cross_gradient"] = np.linalg.norm(np.cross(first, second, axis=0), axis=0)
    return derived


@lru_cache(maxsize=2)
def _gradients(mesh: Mesh) -> tuple[sparse.csr_array, ...]:
    return gradients(mesh, np.ones(len(mesh.neighbours)))


@cache
def _versions() -> str:
    return ", ".join(f"{name} {_version(name)}" for name in ("pjpi", mesher(), "numpy", "scipy", "numba"))


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:  # as when it was built from source and put on the path
        return "unknown"
