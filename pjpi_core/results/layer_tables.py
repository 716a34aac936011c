"""Flat layers as tables, and their curves as the files of a case."""

import csv
import io
from pathlib import Path

import numpy as np
import xarray as xr

from pjpi_core.files import write_whole
from pjpi_core.own_files import check_replaceable
from pjpi_core.results.layers import CURVE_LAYOUTS, QUANTITIES, as_read, check_curves
from pjpi_core.settings import toml

# Release 0.1 wrote no mark, but these headers.
_OWN_CURVE = (
    rb"\A# pjpi curve|"
    rb"\A(frequency \(Hz\),mode,velocity|offset \(m\),time \(s\)|ab2 \(m\),mn2 \(m\),rhoa).*\n\d+\.\d"
)


def filled(result: xr.Dataset) -> list[str]:
    names = [f"{layout.property}_thickness" for layout in CURVE_LAYOUTS.values()] + list(QUANTITIES)
    return [name for name in names if name in result and result[name].dims == ("layer",) and result[name].count()]


def layers_csv(result: xr.Dataset) -> str:
    keys = [name + part for name in filled(result) for part in ("", "_std", "_low", "_high")]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["layer", *(f"{key} ({result[key].units})".removesuffix(" (1)") for key in keys)])
    for layer, *row in zip(result.layer.values, *(result[key].values for key in keys), strict=True):
        writer.writerow([layer, *("" if np.isnan(value) else f"{value:.6g}" for value in row)])
    return text.getvalue()


def layers_text(result: xr.Dataset) -> str:
    """Each value with its 95 % interval, a line for each layer."""

    def words(values: xr.Dataset, name: str) -> str:
        return f"{name.replace('_', ' ')} {with_interval(values, name, result[name].units)}"

    shown = [name for name in filled(result) if name not in ("depth", "density")]
    lines = ["Layers from the top, with 95 % intervals:"]
    for layer in result.layer.values:
        own = result.sel(layer=layer)
        lines.append(f"  {layer}: {', '.join(words(own, name) for name in shown if own[name].notnull())}")
    return "\n".join(lines + ([f"  {words(result, 'vs30')}"] if "vs30" in result else []))


def with_interval(values: xr.Dataset, name: str, unit: str = "1", to: str = " to ") -> str:
    """Of a Dataset with one layer, to three digits."""
    value, low, high = (f"{float(f'{float(values[name + part]):.3g}'):.12g}" for part in ("", "_low", "_high"))
    return value + f" {unit}" * (unit != "1") + f" ({low}{to}{high})" * (low != high)


def write_layered_case(dataset: xr.Dataset, path: Path) -> None:
    """The settings in the attribute `case`, and beside them a table of each curve."""
    tables, files = {}, {}
    for kind, about in check_curves(dataset, "the case").items():
        layout, name = CURVE_LAYOUTS[kind], f"{path.stem}-{kind}.csv"
        units = {layout.x.name: layout.x.unit, **layout.branch, layout.y.name: layout.y.unit}
        columns = {label: as_read(dataset, kind, label) for label in units}
        if np.isfinite(errors := as_read(dataset, kind, "file_error")).any():
            columns["error"], units["error"] = errors, layout.y.unit
        lines = [",".join(f"{label} ({unit})".removesuffix(" (1)") for label, unit in units.items())]
        for row in zip(*(column.tolist() for column in columns.values()), strict=True):
            lines.append(",".join("" if np.isnan(value) else repr(value) for value in row))
        files[path.with_name(name)] = "\n".join(["# pjpi curve", *lines, ""]).encode()
        tables[kind] = {"file": name} | {key: about[key] for key in ("error", "remove_points") if about[key]}
    for file in files:
        check_replaceable(file, _OWN_CURVE)
    for file, content in files.items():
        write_whole(file, content)
    write_whole(path, toml.render(tables | toml.parse(dataset.attrs["case"])).encode())
