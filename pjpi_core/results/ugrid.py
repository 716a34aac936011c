"""The UGRID conventions, by which xugrid, QGIS and others find the mesh in a result."""

import numpy as np
import xarray as xr

from pjpi_core.results.dimension import is_volume

TOPOLOGY = "mesh2d"
_CONVENTIONS = "CF-1.8 UGRID-1.0"
_OF_VARIABLES: dict[str, dict[str, object]] = {
    TOPOLOGY: {
        "cf_role": "mesh_topology",
        "long_name": "The section, with z as its second coordinate",
        "units": "1",
        "topology_dimension": np.int32(2),
        "node_coordinates": "node_x node_z",
        "face_node_connectivity": "cell_nodes",
        "face_dimension": "cell",
    },
    "cell_nodes": {"cf_role": "face_node_connectivity", "start_index": np.int32(0)},
    "node_x": {"standard_name": "projection_x_coordinate"},
    "node_z": {"standard_name": "projection_y_coordinate"},
}


def with_ugrid(result: xr.Dataset) -> xr.Dataset:
    """A copy that names its mesh, and says of each value per cell that it lies on it. Readers know no prisms."""
    if is_volume(result):
        return result
    result = result.assign({TOPOLOGY: np.int32(0)}).assign_attrs(Conventions=_CONVENTIONS).copy()
    for name, variable in result.variables.items():
        on_cells = {"mesh": TOPOLOGY, "location": "face"} if variable.dims in (("cell",), ("time", "cell")) else {}
        variable.attrs.update(_OF_VARIABLES.get(str(name), on_cells))
    return result


def for_qgis(dataset: xr.Dataset) -> xr.Dataset:
    """A copy to be written, which xarray reads back unchanged.

    QGIS reads text attributes only as characters, and gives up on a mesh that has single bytes per cell.
    """
    flags = {
        name: (variable.dims, variable.values.astype(np.int32), variable.attrs | {"dtype": "bool"})
        for name, variable in dataset.data_vars.items()
        if variable.dtype == bool and "mesh" in variable.attrs
    }
    dataset = dataset.assign(flags).copy()
    for variable in dataset.variables.values():
        for key, value in variable.attrs.items():
            if isinstance(value, str) and value and value.isascii():
                variable.attrs[key] = np.bytes_(value)
    return dataset
