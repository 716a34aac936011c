"""Slices and fences through a 3D result. Each is laid out like a section, so whatever draws a section draws it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.mesh.cuts import Cut, level_cut, place_along, upright_cut
from pjpi_core.mesh.prisms import Prisms
from pjpi_core.results.dataset import mesh_of
from pjpi_core.settings import toml
from pjpi_core.survey.geometry import borehole_labels
from pjpi_core.survey.shapes import distinct_gap

_SENSORS = ("electrode", "station")
_SPACINGS = 2.0  # how far past its last sensor an array sees
_FIRST_DEPTH = 1.0  # spacings, of the plan that is shown first under a surface survey


def slice_of(
    result: xr.Dataset,
    *,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    depth: float | None = None,
    fence: Sequence[Sequence[float]] | None = None,
) -> xr.Dataset:
    """A slice through a 3D result, which can be drawn and exported like a section. Give one of the keywords.

    Parameters
    ----------
    result : xarray.Dataset
        A 3D result or true model.
    x, y, z : float, optional
        The coordinate that is constant on the slice, in m.
    depth : float, optional
        For a plan that follows the top of the imaged ground, how far below that it lies, in m.
    fence : sequence of [x, y], optional
        The posts of an upright fence, in m, such as the boreholes.

    Returns
    -------
    xarray.Dataset
        The values per cell, on triangles, and the sensors near the slice. `node_x` runs to the right and `node_z`
        upwards in the picture; the attribute `axes` names them, as in "x y" or "distance z".

    Raises
    ------
    InputError
        If the result is not 3D, or the slice misses it.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import slice_of
    >>> plan = slice_of(pjpi_core.examples.true_model("storage-3d"), z=-20)
    >>> plan.attrs["axes"], plan.sizes["corner"], float(plan.saturation.max())
    ('x y', 3, 0.4)
    """
    given = {key: at for key, at in {"x": x, "y": y, "z": z, "depth": depth, "fence": fence}.items() if at is not None}
    if not isinstance(mesh := mesh_of(result), Prisms):
        raise InputError("Only a 3D result has slices, and this one is a section already.")
    if len(given) != 1:
        raise InputError("Give one of x, y, z, depth and fence to say where the slice lies.")
    (low, high), (seen_low, seen_high) = (mesh.nodes.min(axis=0), mesh.nodes.max(axis=0)), seen_box(result)
    sensors = {kind: sensors_in(result, (kind,)) for kind in _SENSORS if f"{kind}_x" in result}
    reach, [(key, at)] = distinct_gap(sensors_in(result)), given.items()
    if key in ("z", "depth"):
        heights = mesh.heights - (mesh.heights[0] if z is None else 0)
        cut, axes = level_cut(mesh, heights - (-float(depth or 0) if z is None else z)), "x y"
        marks, frame = {kind: points[:, :2] for kind, points in sensors.items()}, [seen_low[:2], seen_high[:2]]
    else:
        if fence is None:
            along = int(key == "x")
            path, start = np.full((2, 2), at, dtype=float), low[along]
            path[:, along] = start, high[along]
            axes, ends = f"{'xy'[along]} z", (seen_low[along], seen_high[along])
        else:
            path, start, axes = _posts(fence), 0.0, "distance z"
            ends = (-reach / 2, np.linalg.norm(np.diff(path, axis=0), axis=1).sum() + reach / 2)
        cut, marks = upright_cut(mesh, path, start), {}
        for kind, points in sensors.items():
            distance, aside = place_along(path, points)
            marks[kind] = np.column_stack([start + distance, points[:, 2]])[aside < 0.75 * reach]
        frame = [[ends[0], seen_low[2]], [ends[1], seen_high[2]]]
    if len(cut.cells) == 0:
        spans = ", ".join(
            f"{axis} from {round(a, 2):.10g} to {round(b, 2):.10g} m"
            for axis, a, b in zip("xyz", low, high, strict=True)
        )
        raise InputError(
            f"The slice misses the imaged ground, which has {spans}." + " Depths are positive." * (key == "depth")
        )
    title = "Fence" if fence is not None else f"{key} = {at:.8g} m"
    posts = {} if fence is None else _post_attributes(path, _hole_middles(result), reach)
    return _section(result, cut, marks).assign_attrs(axes=axes, slice=title, frame=np.ravel(frame), **posts)


def sensors_in(model: xr.Dataset, kinds: tuple[str, ...] = _SENSORS) -> Floats:
    """(sensor, 3) positions in m. A true model has none."""
    present = [np.column_stack([model[f"{kind}_{axis}"] for axis in "xyz"]) for kind in kinds if f"{kind}_x" in model]
    return np.vstack([np.empty((0, 3)), *present])


def seen_box(model: xr.Dataset) -> Floats:
    """The lowest and the highest corner of the ground that the sensors see; of the whole mesh, if there are none."""
    nodes, sensors = mesh_of(model).nodes, sensors_in(model)
    imaged = np.array([nodes.min(axis=0), nodes.max(axis=0)])
    if len(sensors) < 2:
        return imaged
    reach = _SPACINGS * distinct_gap(sensors)
    box = np.array([sensors.min(axis=0) - reach, sensors.max(axis=0) + reach])
    if _mostly_on_surface(model):
        box[0, 2] = -np.inf
    return box.clip(imaged[0] - reach / 8, imaged[1] + reach / 8)


def first_slices(model: xr.Dataset) -> dict[str, float]:
    """Keywords of `slice_of` for a plan and two upright slices that meet where the data see most."""
    (x, y, z), sensors = seen_box(model).mean(axis=0), sensors_in(model)
    plan = {"depth": _FIRST_DEPTH * distinct_gap(sensors)} if _mostly_on_surface(model) else {"z": z}
    return {key: round(float(value), 1) for key, value in (plan | {"y": y, "x": x}).items()}


def borehole_fence(model: xr.Dataset) -> list[list[float]]:
    """Posts at the middles of the boreholes, once round them. None where there are fewer than two."""
    if len(posts := _hole_middles(model)) < 2:
        return []
    posts = posts[np.argsort(np.arctan2(*(posts - posts.mean(axis=0)).T[::-1]))]
    return [*posts.tolist(), *posts[: len(posts) > 2].tolist()]


def holes_among(sensors: Floats, ground: Floats | None) -> Floats:
    """The middle of each borehole in plan, in the order of their numbers."""
    labels = borehole_labels(sensors, ground) if len(sensors) else np.empty(0, dtype=int)
    middles = [sensors[labels == hole, :2].mean(axis=0) for hole in range(labels.max(initial=-1) + 1)]
    return np.reshape(middles, (-1, 2))


def _hole_middles(model: xr.Dataset) -> Floats:
    return holes_among(np.unique(sensors_in(model), axis=0), None)


def _post_attributes(posts: Floats, holes: Floats, reach: float) -> dict[str, Any]:
    """How far along a fence each post stands, and the number of the borehole there, or 0."""
    apart = np.column_stack([np.full(len(posts), reach), np.linalg.norm(posts[:, None] - holes, axis=2)])
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(posts, axis=0), axis=1)))
    return {"posts": along, "post_holes": apart.argmin(axis=1)}


def _mostly_on_surface(model: xr.Dataset) -> bool:
    sensors = sensors_in(model)
    return len(sensors) > 0 and len(np.unique(sensors[:, :2], axis=0)) > 4 and _surface_share(model, sensors) > 0.3


def _surface_share(model: xr.Dataset, sensors: Floats) -> float:
    mesh = mesh_of(model)
    assert isinstance(mesh, Prisms)
    return float(np.mean(mesh.local_coordinates(sensors)[0] < len(mesh.plan)))


def _posts(fence: Sequence[Sequence[float]]) -> Floats:
    try:
        posts = np.array(fence, dtype=float).reshape(len(fence), 2)
    except (ValueError, TypeError) as error:
        raise InputError("A fence must be a list of [x, y] points.") from error
    if not np.isfinite(posts).all() or len(np.unique(posts, axis=0)) < 2:
        raise InputError("A fence needs two different [x, y] points.")
    return posts


def _section(result: xr.Dataset, cut: Cut, marks: dict[str, Floats]) -> xr.Dataset:
    kept = [name for name, each in result.data_vars.items() if set(each.dims) <= {"cell", "time", "iteration"}]
    variables: dict[str, Any] = {
        "node_x": ("node", cut.mesh.nodes[:, 0], result["node_x"].attrs),
        "node_z": ("node", cut.mesh.nodes[:, 1], result["node_z"].attrs),
        "cell_nodes": (("cell", "corner"), cut.mesh.cells.astype(np.int32), result["cell_nodes"].attrs),
    }
    for kind, points in marks.items():
        for axis, values in zip("xz", np.unique(points, axis=0).T, strict=True):
            variables[f"{kind}_{axis}"] = (kind, values, result[f"{kind}_{axis}"].attrs)
    section = result[kept].isel(cell=cut.cells).assign(variables)
    if "case" in section.attrs:  # Outlines and points are in other coordinates than the slice's.
        tables = toml.parse(section.attrs["case"])
        section = section.assign_attrs(case=toml.render(tables | {"regions": {}, "points": {}}))
    return section
