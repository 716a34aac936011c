"""What a result keeps of the earlier run that it started from."""

import xarray as xr

from pjpi_core.results.dataset import at_iteration

START = "start"
"""The attribute that holds, as JSON, what a run took over besides its start model. A run from scratch has none."""
SCATTER = "scatter"
"""The attribute that holds, as JSON, the last values of the unknowns of the scatter of porosity."""


def start_of(result: xr.Dataset) -> xr.Dataset | None:
    """The `start` that repeats a run: its result before the first iteration. None if it needs none."""
    if START not in result.attrs:
        return None
    first = at_iteration(result, 0).isel(iteration=slice(1))
    later = ("verdict", "warnings", "warnings_data", "stop_reason_data")
    attributes = {name: value for name, value in result.attrs.items() if name not in later}
    first.attrs = attributes | {"iterations": 0, "stop_reason": "The start of a run."}
    return first
