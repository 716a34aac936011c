"""The weights that a run used, from its result alone."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from pjpi_core.errors import InputError
from pjpi_core.settings import Weights, toml

GIVEN = "_given"
"""Ends the name of the variable that says of a weight: 1 given, 0 automatic, NaN not used in this iteration."""


class Used(NamedTuple):
    value: float | str
    automatic: bool


def used_weights(result: xr.Dataset, iteration: int = -1) -> dict[str, Used]:
    """The weights that an iteration used. To give them all is to repeat the run's last image.

    Parameters
    ----------
    result : xarray.Dataset
        Of a run, finished or not.
    iteration : int
        The last one by default. The start model, 0, has used none.

    Returns
    -------
    dict
        By key of ``[weights]``, the `value` and whether it was `automatic`. Keys that did not act are left out. So is
        an automatic β: that damping changes the way to the image, and not the image.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import used_weights
    >>> case = pjpi_core.examples.load("hillside")
    >>> used = used_weights(case.invert("tt"))
    >>> used["vertical_smoothing"]
    Used(value=0.4, automatic=True)
    >>> case.apply({"weights": {key: each.value for key, each in used.items()}})
    """
    count = result.sizes.get("iteration", 0)
    if count and not -count <= iteration < count:
        raise InputError(f"the result has no iteration {iteration}: it has 0 to {count - 1}.")
    if not count or iteration % count == 0:
        return {}
    numbers = {str(name): each.values[iteration] for name, each in result.items() if each.dims == ("iteration",)}
    if "alpha_porosity" in numbers:
        numbers["alpha_saturation"] = numbers["alpha_porosity"]
    if not any(name.endswith(GIVEN) for name in numbers):
        numbers |= _from_settings(result, numbers)
    used = {}
    for key in Weights.param:
        if np.isfinite([numbers.get(key, np.nan), given := numbers.get(key + GIVEN, np.nan)]).all():
            choices = getattr(Weights.param[key], "objects", None)
            used[key] = Used(choices[int(numbers[key])] if choices else float(numbers[key]), not given)
    return used


def _from_settings(result: xr.Dataset, numbers: dict[str, float]) -> dict[str, float]:
    """Released results and those of flow runs do not say what was given, but have the last iteration's settings."""
    tables = toml.parse(result.attrs.get("case", ""))
    given = {"relation_weight": tables.get("relation", {}).get("weight")} | tables.get("weights", {})
    flags = {key: float(given.get(key) is not None) for key in Weights.param if key in numbers or key in given}
    all_trusted = "trusted" in result and bool(result.trusted.all()) and result.attrs.get("scheme") != "flow"
    idle = ("beta_ert", "beta_tt", *(("alpha_ert", "alpha_tt") if all_trusted else ()))
    edges = Weights.param.regularisation.objects.index(given.get("regularisation", "smooth"))
    return {"regularisation": edges} | {key + GIVEN: flag for key, flag in flags.items() if flag or key not in idle}
