"""The values per cell as text that other programs read."""

import csv
import io
import re

import numpy as np
import xarray as xr

from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.dimension import axes_in
from pjpi_core.results.readings import map_line_of
from pjpi_core.results.series import step_labels
from pjpi_core.survey.map_line import on_map

VTK_TRIANGLE, VTK_HEXAHEDRON = 5, 12
# VTK has reversed the order of a wedge's corners, so a wedge is inside out either in 9.5 or in 9.7. A hexahedron with
# one upright edge twice is the same prism, and right in both.
_PRISM_AS_HEXAHEDRON = [0, 2, 1, 1, 3, 5, 4, 4]


def cell_variables(result: xr.Dataset) -> dict[str, xr.DataArray]:
    """A forecast is one for each of its times."""
    found = {}
    for name, values in result.data_vars.items():
        if values.dims in (("cell",), ("time", "cell")):
            found[str(name)] = values
        elif values.dims == ("forecast_time", "cell"):
            found |= {f"{name}_at_{float(each.forecast_time):.6g}": each.reset_coords(drop=True) for each in values}
    return found


def spreadsheet_text(text: str) -> str:
    """Text that no spreadsheet takes for a formula, whether it splits at commas, semicolons or tabs."""
    text = " ".join(text.replace(";", ",").split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def column_title(name: str, values: xr.DataArray) -> str:
    units = str(values.attrs.get("units", "1"))
    return name if units == "1" else f"{name} ({units})"


def axis_names(result: xr.Dataset) -> list[str]:
    """A slice names its own."""
    return str(result.attrs.get("axes", " ".join(axes_in(result)))).split()


def csv_text(result: xr.Dataset) -> str:
    """One row per cell and time step, with its centre and its area or volume. Missing values are empty."""
    mesh, steps = mesh_of(result), result.sizes.get("time", 1)
    columns = {f"{axis} (m)": values for axis, values in zip(axis_names(result), mesh.centres.T, strict=True)}
    columns["area (m2)" if mesh.dimension == 2 else "volume (m3)"] = mesh.volumes
    if (line := map_line_of(result)) is not None:
        columns |= dict(zip(("easting (m)", "northing (m)"), on_map(line, mesh.centres[:, 0]).T, strict=True))
    if labels := step_labels(result):
        dates, files = (
            [label.when if label.date else "" for label in labels],
            [label.files.values() for label in labels],
        )
        named = {"date": dates, "file": [spreadsheet_text(" ".join(names)) for names in files]}
        of_steps = {"time": result["time"].values} | {
            key: np.array(texts) for key, texts in named.items() if any(texts)
        }
        columns = {key: values[:, None] for key, values in of_steps.items()} | columns
    for name, values in cell_variables(result).items():
        columns[column_title(name, values)] = values.values
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(spreadsheet_text, columns))
    for row in zip(
        *(_cells(np.broadcast_to(column, (steps, len(mesh))).ravel()) for column in columns.values()), strict=True
    ):
        writer.writerow("" if isinstance(value, float) and np.isnan(value) else value for value in row)
    return text.getvalue()


def vtk_bytes(result: xr.Dataset) -> bytes:
    """A legacy VTK grid; a section lies in the x-z plane. Binary, because VTK's text reader stops at NaN.

    Time steps are arrays of their own, such as `resistivity_step_00`, and the field `step_times` holds their times.
    """
    mesh = mesh_of(result)
    flat = mesh.dimension == 2
    cells = mesh.cells if flat else mesh.cells[:, _PRISM_AS_HEXAHEDRON]
    count, corners = cells.shape
    blocks = [
        (
            f"POINTS {len(mesh.nodes)} double",
            (np.insert(mesh.nodes, 1, 0.0, axis=1) if flat else mesh.nodes).astype(">f8"),
        ),
        (f"CELLS {count} {(corners + 1) * count}", np.insert(cells, 0, corners, axis=1).astype(">i4")),
        (f"CELL_TYPES {count}", np.full(count, VTK_TRIANGLE if flat else VTK_HEXAHEDRON, dtype=">i4")),
    ]
    if "time" in result.dims:
        times = result["time"].values
        blocks.insert(0, (f"FIELD FieldData 1\nstep_times 1 {len(times)} double", times.astype(">f8")))
    opening = f"CELL_DATA {count}\n"
    for name, values in cell_variables(result).items():
        word = re.sub(r"[^A-Za-z0-9_]", "_", name)
        for step, row in enumerate(np.atleast_2d(values.values)):
            title = f"{word}_step_{step:02d}" if "time" in values.dims else word
            blocks.append((f"{opening}SCALARS {title} double 1\nLOOKUP_TABLE default", row.astype(">f8")))
            opening = ""
    title = "section; x and z" if flat else "volume; x, y and z"
    header = f"# vtk DataFile Version 3.0\npjpi {title} in m\nBINARY\nDATASET UNSTRUCTURED_GRID\n".encode()
    return header + b"".join(f"{title}\n".encode() + array.tobytes() + b"\n" for title, array in blocks)


def _cells(column: np.ndarray) -> list[float | str]:
    return (column.astype(int) if column.dtype == bool else column).tolist()
