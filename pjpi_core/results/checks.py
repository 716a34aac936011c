"""Whether a Dataset from a file holds together, so that nothing trips over it later."""

import json

import numpy as np
import xarray as xr

from pjpi_core.errors import InputError
from pjpi_core.results.layers import is_layered
from pjpi_core.results.readings import NAMES
from pjpi_core.results.series import at_time
from pjpi_core.settings.schemes import SCHEMES


def check_section(section: xr.Dataset, name: str) -> None:
    """The mesh of a result or of a true model."""
    if is_layered(section):
        raise InputError(f"{name}: holds flat layers, and no section. Draw it with pjpi export.")
    for key in ("node_x", "node_z"):
        _require(_has(section, key, "node") and np.isfinite(section[key].values).all(), name, key)
    sound = _has(section, "cell_nodes", "cell", "corner") and section.sizes["corner"] == 3
    _require(sound and _indexes(section.cell_nodes, 0, section.sizes["node"]), name, "cell_nodes")


def check_run(result: xr.Dataset, name: str) -> None:
    """The mesh, the readings and the attributes of a result."""
    check_section(result, name)
    if "time" in result.dims:
        _require(_has(result, "time", "time"), name, "time")
        for method, names in NAMES.items():
            for key in (names.rows, f"{method}_chi2_by_time") if names.values in result else ():
                _require(key in result and result[key].ndim == 2 and result[key].dims[0] == "time", name, key)
        for step in range(result.sizes["time"]):
            check_run(at_time(result, step), name)
        return
    for key in ("scheme", "case", "stop_reason"):
        _require(isinstance(result.attrs.get(key), str), name, key)
    for key, kind in (("warnings", list), ("calibration", dict)):
        _require(key not in result.attrs or isinstance(_parsed(result.attrs[key]), kind), name, key)
    if result.attrs["scheme"] not in SCHEMES:
        raise InputError(f"{name}: has the unknown scheme '{result.attrs['scheme']}'. Upgrade pjpi.")
    _require(
        np.array_equal(result.attrs.get("iterations", -2), result.sizes.get("iteration", 0) - 1), name, "iterations"
    )
    methods = {method: names for method, names in NAMES.items() if names.values in result}
    _require(methods, name, "readings")
    for method, names in methods.items():
        for key in (f"{names.sensor}_x", f"{names.sensor}_z"):
            _require(_has(result, key, names.sensor), name, key)
        ground = f"{names.sensor}_ground"
        for key in (f"{ground}_x", f"{ground}_z") if f"{ground}_z" in result else ():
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
