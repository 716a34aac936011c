"""The per-cell variables of results, and reading them at points that lie on another mesh."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from xarray import Dataset

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.prisms import mesh_from
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.readings import positions_in

STANDARD_ROWS = ("saturation", "resistivity", "velocity")
FLOW_ROWS = ("hydraulic_conductivity", "concentration")
READ_SATURATIONS = ("saturation_from_resistivity", "saturation_from_velocity")
PROFILE_POINTS = 500


def variables_of(models: Iterable[Dataset]) -> dict[str, str]:
    """The name and meaning of everything that some model holds per cell, the standard rows first."""
    found = {name: name.capitalize() for name in STANDARD_ROWS}
    for model in models:
        for name, variable in model.variables.items():
            if variable.dims == ("cell",):
                found.setdefault(str(name), variable.attrs.get("long_name", str(name)))
    return found


def variable_for(model: Dataset, row: str) -> str | None:
    """What stands for `row` in a model. Without a saturation of its own, that is one read through the law."""
    candidates: tuple[str, ...]
    if row == "saturation":
        candidates = (row, *READ_SATURATIONS)
    else:
        is_truth = "scheme" not in model.attrs
        candidates = (row, "saturation") if is_truth and row in READ_SATURATIONS else (row,)
    return next((name for name in candidates if name in model), None)


def shared_mesh(model: Dataset) -> Mesh:
    """One object for equal meshes, so that its search tree is built once and not at each iteration."""
    nodes, cells = positions_in(model, "node").astype(float), model["cell_nodes"].values.astype(np.int64)
    return _mesh(nodes.tobytes(), cells.tobytes(), nodes.shape[1], cells.shape[1])


@lru_cache(maxsize=16)
def _mesh(nodes: bytes, cells: bytes, axes: int, corners: int) -> Mesh:
    return mesh_from(np.frombuffer(nodes).reshape(-1, axes), np.frombuffer(cells, dtype=np.int64).reshape(-1, corners))


@lru_cache(maxsize=32)
def cells_under(target: Mesh, source: Mesh) -> Ints:
    """The cell of `source` under each centre of `target`; -1 outside it."""
    return np.arange(len(target)) if target is source else source.locate(target.centres)


def resample(model: Dataset, variable: str, mesh: Mesh, *, blank_unresolved: bool = True) -> tuple[Floats, Mask]:
    """As `cell_values`, at the centres of another mesh. Ground outside the model is blank."""
    values, grey = cell_values(model, variable, blank_unresolved=blank_unresolved)
    cells = cells_under(mesh, shared_mesh(model))
    return np.where(cells >= 0, values[cells], np.nan), grey[cells] & (cells >= 0)


def difference(
    model: Dataset, reference: Dataset, row: str, *, log: bool, blank_unresolved: bool = True
) -> tuple[Floats, Mask] | None:
    """Model minus reference on the model's mesh, or log10 of their ratio; None if either lacks the row.

    A cell is blank where either is blank, and otherwise grey where either is grey.
    """
    own_name, other_name = variable_for(model, row), variable_for(reference, row)
    if own_name is None or other_name is None:
        return None
    own, own_grey = cell_values(model, own_name, blank_unresolved=blank_unresolved)
    other, other_grey = resample(reference, other_name, shared_mesh(model), blank_unresolved=blank_unresolved)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = np.log10(own / other) if log else own - other
    shown = (own_grey | ~np.isnan(own)) & (other_grey | ~np.isnan(other))
    return np.where(np.isfinite(values), values, np.nan), shown & (own_grey | other_grey)


def profile(model: Dataset, variable: str, *place: float, blank_unresolved: bool = True) -> tuple[Floats, Floats]:
    """Heights z (m), from the top down, and the values below x, or in 3D x and y (m); NaN where there is none."""
    z, cells = _vertical(shared_mesh(model), place)
    values, _ = cell_values(model, variable, blank_unresolved=blank_unresolved)
    return z, np.where(cells >= 0, values[cells], np.nan)


@lru_cache(maxsize=16)
def _vertical(mesh: Mesh, place: tuple[float, ...]) -> tuple[Floats, Ints]:
    z = np.linspace(mesh.nodes[:, -1].max(), mesh.nodes[:, -1].min(), PROFILE_POINTS)
    return z, mesh.locate(np.column_stack([np.tile(place, (len(z), 1)), z]))
