"""Whether a Dataset from a file holds together, so that nothing trips over it later."""

import json
from collections.abc import Container

import numpy as np
import xarray as xr

from pjpi_core.errors import InputError
from pjpi_core.mesh.prisms import Prisms
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.dimension import axes_in
from pjpi_core.results.layers import CURVE_LAYOUTS, QUANTITIES, bases_of, check_curves, is_layered
from pjpi_core.results.readings import names_in
from pjpi_core.results.series import at_time
from pjpi_core.settings.schemes import LAYERED_SCHEMES, SCHEMES


def check_section(section: xr.Dataset, name: str) -> None:
    """The mesh of a result or of a true model."""
    if is_layered(section):
        raise InputError(f"{name}: holds flat layers, and no section.")
    axes = axes_in(section)
    for key in (f"node_{axis}" for axis in axes):
        _require(_has(section, key, "node") and np.isfinite(section[key].values).all(), name, key)
    sound = _has(section, "cell_nodes", "cell", "corner") and section.sizes["corner"] == 3 * (len(axes) - 1)
    _require(sound and _indexes(section.cell_nodes, 0, section.sizes["node"]), name, "cell_nodes")
    _require(not isinstance(mesh := mesh_of(section), Prisms) or mesh.is_sound(), name, "cell_nodes")


def check_layers(model: xr.Dataset, name: str) -> None:
    """The layers of a result or of a true model."""
    _require(is_layered(model), name, "thickness")
    for key in map(str, model):
        _require(model[key].dtype.kind in "fiu", name, key)
    for key in (key for key in QUANTITIES if key in model and key not in ("vs30", "shift")):
        _require(_has(model, key, "layer"), name, key)
    for key in (layout.property for layout in CURVE_LAYOUTS.values()):
        for part in (part for part in ("", "_equivalent") if key + part in model and model[key + part].count()):
            _require(bases_of(model, key, part).shape == model[key + part].shape, name, f"depth{part}")


def _check_layered_run(result: xr.Dataset, name: str) -> None:
    check_layers(result, name)
    _check_attributes(result, name, LAYERED_SCHEMES)
    _require(kinds := check_curves(result, name), name, "curves")
    for key, kind in ((f"{kind}_{part}", kind) for kind in kinds for part in ("predicted", "residual")):
        _require(_has(result, key, f"{kind}_reading"), name, key)
    for key in (key for key in map(str, result) if f"{key}_std" in result):
        _require(all(f"{key}_{end}" in result for end in ("low", "high")), name, f"{key}_low")


def _check_attributes(result: xr.Dataset, name: str, schemes: Container[str]) -> None:
    for key in ("scheme", "case", "stop_reason"):
        _require(isinstance(result.attrs.get(key), str), name, key)
    for key, kind in (("warnings", list), ("calibration", dict)):
        _require(key not in result.attrs or isinstance(_parsed(result.attrs[key]), kind), name, key)
    if result.attrs["scheme"] not in schemes:
        raise InputError(f"{name}: has the unknown scheme '{result.attrs['scheme']}'. Upgrade pjpi, or register it.")


def check_run(result: xr.Dataset, name: str) -> None:
    """The mesh or the layers, the readings and the attributes of a result."""
    if is_layered(result):
        _check_layered_run(result, name)
        return
    check_section(result, name)
    if "time" in result.dims:
        _require(_has(result, "time", "time"), name, "time")
        for method, names in names_in(result).items():
            for key in (names.rows, f"{method}_chi2_by_time"):
                _require(key in result and result[key].ndim == 2 and result[key].dims[0] == "time", name, key)
        for step in range(result.sizes["time"]):
            check_run(at_time(result, step), name)
        return
    _check_attributes(result, name, SCHEMES)
    _require(
        np.array_equal(result.attrs.get("iterations", -2), result.sizes.get("iteration", 0) - 1), name, "iterations"
    )
    methods = names_in(result)
    _require(methods, name, "readings")
    for method, names in methods.items():
        axes = axes_in(result)
        for key in (f"{names.sensor}_{axis}" for axis in axes):
            _require(_has(result, key, names.sensor), name, key)
        ground = f"{names.sensor}_ground"
        for key in (f"{ground}_{axis}" for axis in axes) if f"{ground}_z" in result else ():
            _require(_has(result, key, ground), name, key)
        for key in (names.values, names.errors, names.rows, f"{method}_residual"):
            _require(_has(result, key, names.reading), name, key)
        sound = _has(result, names.indices, names.reading, names.role)
        _require(sound and _indexes(result[names.indices], -1, result.sizes[names.sensor]), name, names.indices)


def _parsed(text: object) -> object:
    try:
        return json.loads(str(text))
    except (ValueError, RecursionError):
        return None


def _has(dataset: xr.Dataset, key: str, *dimensions: str) -> bool:
    return key in dataset and dataset[key].dims == dimensions and dataset[key].size > 0


def _indexes(array: xr.DataArray, lowest: int, count: int) -> bool:
    return array.dtype.kind in "iu" and lowest <= array.values.min() and array.values.max() < count


def _require(condition: object, name: str, key: str) -> None:
    if not condition:
        raise InputError(f"{name}: '{key}' is missing or damaged. Use the file as pjpi wrote it.")
