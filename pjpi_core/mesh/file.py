"""A user's own mesh: checked, and kept in a file."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pjpi_core.errors import InputError
from pjpi_core.files import atomic_path
from pjpi_core.mesh.mesh import Mesh, cross
from pjpi_core.mesh.scatter import MAX_CELLS
from pjpi_core.messages import Message, key
from pjpi_core.own_files import check_replaceable

FORMAT_VERSION = 1
_LARGEST_COORDINATE = 1e9  # m, beyond any map projection


def checked_mesh(nodes: Any, cells: Any, name: str) -> Mesh:
    """The cells in their order, anticlockwise and without unused nodes, if they tile one area."""
    nodes, cells = np.asarray(nodes, dtype=float), np.asarray(cells)
    if not (
        nodes.shape[1:] == (2,)
        and cells.shape[1:] == (3,)
        and cells.dtype.kind in "iu"
        and (np.abs(nodes) < _LARGEST_COORDINATE).all()
        and 1 < len(cells) <= MAX_CELLS
        and 0 <= cells.min() <= cells.max() < len(nodes)
    ):
        raise InputError(f"{name}: needs nodes [x, z] in m, and 2 to {MAX_CELLS:,} cells of three node numbers each.")
    used, renumbered = np.unique(cells, return_inverse=True)
    nodes, cells = nodes[used], renumbered.reshape(-1, 3)
    turn = cross(nodes[cells[:, 1]] - nodes[cells[:, 0]], nodes[cells[:, 2]] - nodes[cells[:, 0]])
    if (turn == 0).any():
        raise InputError(f"{name}: cell {np.argmax(turn == 0) + 1} has no area. Make the mesh again.")
    mesh = Mesh(nodes, np.where(turn[:, None] > 0, cells, cells[:, ::-1]))
    ring = rim_of(mesh)
    outline = shapely.Polygon(nodes[ring] if len(ring) > 2 else None)
    if not (outline.is_valid and np.isclose(outline.area, mesh.areas.sum(), rtol=1e-6, atol=0)):
        raise InputError(
            f"{name}: has holes, overlaps or separate pieces. Give cells that fill one area, edge to edge."
        )
    return mesh


def rim_of(mesh: Mesh) -> list[int]:
    """The boundary nodes of anticlockwise cells, in order; none unless they form one ring."""
    on_rim = (mesh.edge_cells[:, 1] < 0)[mesh.cell_edges]
    following = dict(zip(mesh.cells[on_rim].tolist(), np.roll(mesh.cells, -1, axis=1)[on_rim].tolist(), strict=True))
    ring, node = [], next(iter(following), -1)
    while node in following:
        ring.append(node)
        node = following.pop(node)
    return ring if len(ring) == on_rim.sum() else []


def mesh_text(mesh: Mesh) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, "nodes": mesh.nodes.tolist(), "cells": mesh.cells.tolist()})


def parse_mesh(content: bytes, name: str) -> Mesh:
    """Read what `mesh_text` wrote. It never calls pyGIMLi, so the content may come from anyone."""
    try:
        table = json.loads(content)
        version, nodes, cells = table["format_version"], np.array(table["nodes"], dtype=float), np.array(table["cells"])
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{name}: is not a mesh file of pjpi, or is cut short. To convert a pyGIMLi mesh, set "
            "case.mesh.given = from_pygimli(pygimli.load(path)) in Python and save the case."
        ) from error
    if version != FORMAT_VERSION:
        raise InputError(f"{name}: has format version {version!r}; this pjpi reads {FORMAT_VERSION}. Upgrade pjpi.")
    return checked_mesh(nodes, cells, name)


def mesh_named(name: Any, folder: Path, fetch: Callable[[str], bytes] | None) -> Mesh | None:
    """The mesh that a case file's key `mesh.file` names. With `fetch`, it comes from there and not from the disk."""
    if name is None:
        return None
    if not isinstance(name, str) or "\0" in name:
        raise InputError(Message("mesh.file", "{file} must be the mesh's path in quotes.", file=key("mesh.file")))
    try:
        content = fetch(name) if fetch else (folder / name).read_bytes()
    except OSError as error:
        words = "{name}: cannot be read ({cause}). Check {file}."
        raise InputError(Message("mesh.file", words, name=name, cause=error.strerror, file=key("mesh.file"))) from error
    return parse_mesh(content, name)


def write_beside(case_path: Path, mesh: Mesh) -> str:
    """Write the mesh of a case file, and return its name."""
    path = case_path.with_name(f"{case_path.stem}-mesh.json")
    check_replaceable(path, rb'\A\{"format_version": \d+, "nodes"')
    with atomic_path(path) as scratch:
        scratch.write_text(mesh_text(mesh), encoding="utf-8")
    return path.name
