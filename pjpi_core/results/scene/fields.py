"""The per-cell variables of results, and reading them at points that lie on another mesh."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from xarray import Dataset

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.prisms import mesh_from
from pjpi_core.properties import quantities
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.readings import positions_in

FLOW_ROWS = ("hydraulic_conductivity", "concentration")
READ_SATURATIONS = ("saturation_from_resistivity", "saturation_from_velocity")


def variables_of(models: Iterable[Dataset]) -> dict[str, str]:
    """The name and meaning of everything that some model holds per cell, the standard rows first."""
    found = {name: name.replace("_", " ").capitalize() for name in quantities()}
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
