"""pyGIMLi's data containers and meshes, in and out.

Whatever comes in is copied to NumPy at once: a column that outlives its container crashes Python.
"""

from typing import Any, Unpack

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.errors import InputError
from pjpi_core.mesh.file import checked_mesh
from pjpi_core.mesh.mesh import Mesh
from pjpi_core.optional import require_pygimli
from pjpi_core.results.cells import cell_variables
from pjpi_core.results.dataset import mesh_of
from pjpi_core.survey.build import build_survey
from pjpi_core.survey.data import Survey, TraveltimeSurvey
from pjpi_core.survey.geometry import geometric_factors
from pjpi_core.survey.tables.options import ReadKeywords, check_names
from pjpi_core.survey.tables.raw import ERT_ROLES, TRAVELTIME_ROLES, RawTable, ReadOptions

_ERT_VALUES = ("r", "u", "i", "rhoa", "k", "err", "valid")
_TRAVELTIME_VALUES = ("t", "err", "valid")
_DISTINCT = 1e-12  # m; by default, pyGIMLi merges sensors within 1 mm


def from_pygimli(obj: Any, **keywords: Unpack[ReadKeywords]) -> Survey | Mesh:
    """Copy a pyGIMLi data container or 2D mesh.

    Parameters
    ----------
    obj : pygimli.DataContainer or pygimli.Mesh
        An ERT or traveltime container in 2D or 3D, or a mesh of triangles and quadrilaterals, in m.
    **keywords
        For a container, options of `read_survey` such as ``layout``, ``vertical`` and ``time_unit``.

    Returns
    -------
    Survey or Mesh
        A survey, checked as `read_survey` checks a file. Or a mesh for ``case.mesh.given``, without its
        background region and with each quadrilateral cut in two.

    Raises
    ------
    InputError
        If pyGIMLi is not installed, or the object is empty or of another kind.

    Examples
    --------
    >>> import pygimli
    >>> import pjpi_core
    >>> mesh = pjpi_core.from_pygimli(pygimli.createGrid(x=[0, 1, 2, 3], y=[-2, -1, 0]))
    >>> len(mesh), float(mesh.areas.sum())
    (12, 6.0)
    """
    require_pygimli("from_pygimli", "Read the survey's file with read_survey")
    import pygimli

    if isinstance(obj, pygimli.DataContainer):
        return _survey_from(obj, keywords)
    if isinstance(obj, pygimli.Mesh):
        return _mesh_from(obj)
    raise InputError(f"from_pygimli takes a pyGIMLi data container or mesh, not {type(obj).__name__}.")


def to_pygimli(obj: Survey | Mesh | xr.Dataset) -> Any:
    """Copy a survey, a result or a mesh for pyGIMLi. In 2D the elevation becomes y, as in its meshes.

    Parameters
    ----------
    obj : Survey, xarray.Dataset or Mesh
        What to copy.

    Returns
    -------
    pygimli.DataContainer or pygimli.Mesh
        For ERT a container with ``a b m n``, ``r`` (ohm), ``k`` (m), ``rhoa`` (ohm m) and any ``err`` (relative). For
        traveltimes one with ``s g``, ``t`` and any ``err`` (s). For a result, a mesh with every value per cell.

    Raises
    ------
    InputError
        If pyGIMLi is not installed, or the object is of another kind.

    Examples
    --------
    >>> import pjpi_core
    >>> data = pjpi_core.to_pygimli(pjpi_core.examples.load("hillside").ert.survey)
    >>> data.size(), data.sensorCount(), data.haveData("rhoa")
    (825, 48, True)
    """
    require_pygimli("to_pygimli", "Write files for it with case.save or export_result")
    if isinstance(obj, Survey):
        return _container_of(obj)
    if isinstance(obj, Mesh):
        return _mesh_with(obj, {})
    if isinstance(obj, xr.Dataset) and "cell_nodes" in obj:
        return _mesh_with(mesh_of(obj), {name: values.values for name, values in cell_variables(obj).items()})
    raise InputError(f"to_pygimli takes a survey, a result or a mesh of pjpi, not {type(obj).__name__}.")


def _survey_from(data: Any, keywords: ReadKeywords) -> Survey:
    name = "the pyGIMLi container"
    if data.size() == 0 or data.sensorCount() == 0:
        raise InputError(f"{name}: holds {data.size()} readings and {data.sensorCount()} sensors. Fill in both.")
    if data.exists("s") and data.exists("g"):
        roles, values = list(TRAVELTIME_ROLES), list(_TRAVELTIME_VALUES)
    elif data.exists("a") and data.exists("m"):
        roles, values = [role for role in ERT_ROLES if data.exists(role)], list(_ERT_VALUES)
    else:
        raise InputError(f"{name}: has neither the columns a b m n of ERT nor s g of traveltimes. Add them.")
    positions = np.array([[sensor[0], sensor[1], sensor[2]] for sensor in data.sensorPositions()])
    table = RawTable(
        format="pygimli",
        coordinates=dict(zip("xyz", positions.T, strict=True)),
        columns={key: np.array(data.get(key), dtype=float) for key in roles + values if data.exists(key)},
        # pyGIMLi counts from 0 only the columns that it knows to be sensors; others stay as in their file.
        first_index=0 if all(data.isSensorIndex(role) for role in roles) else None,
    )
    check_names(keywords, name)
    if not table.coordinates["z"].any():  # In 2D, y is the elevation.
        del table.coordinates["z"]
    return build_survey(table, ReadOptions(name=name, **keywords))


def _container_of(survey: Survey) -> Any:
    import pygimli

    roles: tuple[str, ...]
    if isinstance(survey, TraveltimeSurvey):
        from pygimli.physics.traveltime import DataContainerTT

        data, roles, columns = DataContainerTT(), TRAVELTIME_ROLES, {"t": survey.values}
    else:
        factors = geometric_factors(survey.sensors, survey.indices, survey.ground)
        data, roles = pygimli.DataContainerERT(), ERT_ROLES
        columns = {"r": survey.values, "k": factors, "rhoa": survey.values * factors}
    valid = np.isfinite(list(columns.values())).all(axis=0)
    if survey.errors is not None:
        columns["err"] = survey.errors
    # Sensors at one place become one, so each takes the number that pyGIMLi gives it. The last is REMOTE's.
    numbers = [data.createSensor(pygimli.Pos(*point), _DISTINCT) for point in survey.sensors.tolist()]
    indices = np.array([*numbers, -1])[survey.indices]
    data.resize(len(survey))
    for key, values in {**dict(zip(roles, indices.T, strict=True)), **columns, "valid": valid}.items():
        data.set(key, pygimli.Vector(np.array(values, dtype=float)))
    return data


def _mesh_from(mesh: Any) -> Mesh:
    name = "the pyGIMLi mesh"
    if mesh.dim() != 2 or mesh.cellCount() == 0:
        raise InputError(
            f"{name}: is {mesh.dim()}D with {mesh.cellCount()} cells. Give a 2D mesh with cells, as "
            "pygimli.meshtools.createMesh makes of a geometry."
        )
    positions = np.array(mesh.positions())
    if np.ptp(positions[:, 2]) > 0 and np.ptp(positions[:, 1]) > 0:
        raise InputError(f"{name}: spreads in x, y and z. Give the distance as x and the elevation as y.")
    nodes = positions[:, [0, 2 if np.ptp(positions[:, 2]) > 0 else 1]]
    triangles: list[list[int]] = []
    markers = []
    for cell in mesh.cells():
        corners = [cell.node(corner).id() for corner in range(cell.nodeCount())]
        if len(corners) not in (3, 4):
            raise InputError(f"{name}: has cells with {len(corners)} nodes. Give the mesh from before createP2.")
        parts = [corners] if len(corners) == 3 else _halves(nodes, corners)
        triangles += parts
        markers += [cell.marker()] * len(parts)
    cells = np.array(triangles)
    return checked_mesh(nodes, cells[~_background(nodes[cells], np.array(markers))], name)


def _halves(nodes: Floats, corners: list[int]) -> list[list[int]]:
    """A quadrilateral cut along the diagonal that lies inside it; the shorter one if both do."""
    a, b, c, d = corners

    def cost(halves: list[list[int]]) -> tuple[bool, float]:
        turns = [np.linalg.det(nodes[half[1:]] - nodes[half[0]]) for half in halves]
        return turns[0] * turns[1] <= 0, float(np.linalg.norm(nodes[halves[0][0]] - nodes[halves[0][2]]))

    return min([[a, b, c], [a, c, d]], [[b, c, d], [b, d, a]], key=cost)


def _background(corners: Floats, markers: Ints) -> Mask:
    """The region that reaches beyond all others to the left, to the right and below, if there is one."""
    reach = np.column_stack([-corners[..., 0].min(axis=1), corners[..., 0].max(axis=1), -corners[..., 1].min(axis=1)])
    outer = markers == markers[reach[:, 2].argmax()]
    wraps = not outer.all() and (reach[outer].max(axis=0) > reach[~outer].max(axis=0)).all()
    return outer & wraps


def _mesh_with(mesh: Mesh, values: dict[str, Floats]) -> Any:
    import pygimli

    copy = pygimli.Mesh(mesh.dimension)
    for place in np.pad(mesh.nodes, ((0, 0), (0, 3 - mesh.dimension))).tolist():
        copy.createNode(*place)
    for corners in mesh.cells.tolist():
        copy.createCell(corners)
    copy.createNeighborInfos()
    for name, column in values.items():
        copy[name] = np.array(column, dtype=float)
    return copy
