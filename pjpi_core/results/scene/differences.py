"""One model minus another."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from xarray import Dataset

from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.scene.fields import resample, shared_mesh, variable_for
from pjpi_core.results.scene.scales import scale_for


def differences(model: Dataset, reference: Dataset, rows: Iterable[str], *, blank_unresolved: bool = True) -> Dataset:
    """`model` with "{row}_difference" for each row that both have: model minus reference, or log10 of their ratio.

    A cell is unresolved where either is blank, and otherwise grey where either is grey.
    """
    added: dict[str, Any] = {}
    for row in rows:
        if (own_name := variable_for(model, row)) and (other_name := variable_for(reference, row)):
            own, own_grey = cell_values(model, own_name, blank_unresolved=blank_unresolved)
            other, other_grey = resample(reference, other_name, shared_mesh(model), blank_unresolved=blank_unresolved)
            with np.errstate(divide="ignore", invalid="ignore"):
                values = np.log10(own / other) if scale_for(row).colours.log else own - other
            grey = (own_grey | ~np.isnan(own)) & (other_grey | ~np.isnan(other)) & (own_grey | other_grey)
            about = model[own_name].attrs | {"of": own_name}
            added[f"{row}_difference"] = ("cell", np.where(np.isfinite(values), values, np.nan), about)
            added[f"{row}_difference_resolved"] = ("cell", np.isfinite(values) | grey)
    return model.assign(added)
