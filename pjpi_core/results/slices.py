"""Slices and fences through a 3D result. Each is laid out like a section, so whatever draws a section draws it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.methods import METHODS
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.readings import positions_in
from pjpi_core.results.scene.fields import shared_mesh
from pjpi_core.results.scene.space import FENCE, Plane, cut_through, laid_out, space_of
from pjpi_core.settings import toml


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
    if not is_volume(result):
        raise InputError("Only a 3D result has slices, and this one is a section already.")
    if len(given) != 1:
        raise InputError("Give one of x, y, z, depth and fence to say where the slice lies.")
    space, [(key, at)] = space_of(result), given.items()
    if fence is None:
        plane, title = Plane(space, {"x": "yz", "y": "xz"}.get(key, "xy"), key, cast(float, at)), f"{key} = {at:.8g} m"
    else:
        plane, title = Plane(replace(space, fence=_posts(fence)), FENCE, FENCE, 0.0), "Fence"
    cut = cut_through(shared_mesh(result), plane)
    if len(cut.cells) == 0:
        ends = zip("xyz", *space.imaged.round(2), strict=True)
        spans = ", ".join(f"{axis} from {low:.10g} to {high:.10g} m" for axis, low, high in ends)
        raise InputError(
            f"The slice misses the imaged ground, which has {spans}." + " Depths are positive." * (key == "depth")
        )
    places = {"node": cut.mesh.nodes}
    for kind in (method.names.sensor for method in METHODS.values() if f"{method.names.sensor}_x" in result):
        sensors, near = plane.project(positions_in(result, kind))
        places[kind] = np.unique(sensors[near | (plane.axes == "xy")], axis=0)
    attrs = {"axes": " ".join(plane.names), "slice": title, "frame": plane.frame.corners.ravel()}
    attrs |= {} if fence is None else {"posts": plane.posts, "post_holes": plane.post_holes}
    if "case" in result.attrs:  # Outlines and points are in other coordinates than the slice's.
        attrs["case"] = toml.render(toml.parse(result.attrs["case"]) | {"regions": {}, "points": {}})
    return laid_out(result, cut, places, ("cell", "time", "iteration")).assign_attrs(attrs)


def borehole_fence(model: xr.Dataset) -> list[list[float]]:
    """Posts at the middles of the boreholes, once round them. None where there are fewer than two."""
    return list(space_of(model).fence.tolist())


def _posts(fence: Sequence[Sequence[float]]) -> Floats:
    try:
        posts = np.array(fence, dtype=float).reshape(len(fence), 2)
    except (ValueError, TypeError) as error:
        raise InputError("A fence must be a list of [x, y] points.") from error
    if not np.isfinite(posts).all() or len(np.unique(posts, axis=0)) < 2:
        raise InputError("A fence needs two different [x, y] points.")
    return posts
