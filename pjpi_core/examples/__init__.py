"""Synthetic surveys that pjpi simulates itself, on a finer mesh than it inverts on."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, overload

from pjpi_core.errors import InputError, suggestion
from pjpi_core.examples import aquifer, co2, flood, fracture, hillside, layers, monitoring, permafrost, storage, tracer
from pjpi_core.examples.example import Example

if TYPE_CHECKING:
    import xarray as xr

    from pjpi_core.case import Case
    from pjpi_core.layered.case import LayeredCase

__all__ = ["EXAMPLES", "load", "true_model"]

EXAMPLES: dict[str, Example] = {
    "co2": co2.EXAMPLE,
    "hillside": hillside.EXAMPLE,
    "fracture-zone": fracture.EXAMPLE,
    "permafrost": permafrost.EXAMPLE,
    "aquifer": aquifer.EXAMPLE,
    "moving-body": monitoring.MOVING_BODY,
    "growing-plume": monitoring.GROWING_PLUME,
    "water-flood": flood.EXAMPLE,
    "tracer": tracer.EXAMPLE,
}
"""Those of sections."""
VOLUME_EXAMPLES = {"storage-3d": storage.EXAMPLE}
LAYERED_EXAMPLES = {"layers": layers.EXAMPLE}
ALL_EXAMPLES: dict[str, Example | layers.LayeredExample] = {**EXAMPLES, **VOLUME_EXAMPLES, **LAYERED_EXAMPLES}


@overload
def load(name: Literal["layers"], seed: int = 0) -> LayeredCase: ...  # type: ignore[overload-overlap]
@overload
def load(name: str, seed: int = 0) -> Case: ...
def load(name: str, seed: int = 0) -> Case | LayeredCase:
    """Simulate a built-in example, and give it as a case that is ready to run.

    Parameters
    ----------
    name : str
        One of "co2", "hillside", "fracture-zone", "permafrost" and "aquifer", or of the time-lapse examples
        "moving-body", "growing-plume", "water-flood" and "tracer" (ERT alone); or "storage-3d"; or "layers".
    seed : int, default 0
        The seed of the noise. The same seed gives the same data.

    Returns
    -------
    Case or LayeredCase
        A new case with noisy ERT and traveltime data, and the example's rock law and regions. For "layers", one
        with three curves.

    Raises
    ------
    InputError
        If there is no example of that name.

    Examples
    --------
    >>> import pjpi_core
    >>> case = pjpi_core.examples.load("hillside")
    >>> len(case.ert.survey), len(case.traveltime.survey), case.rock.model
    (825, 528, 'archie-wyllie')
    """
    if name in LAYERED_EXAMPLES:
        return LAYERED_EXAMPLES[name].simulate(seed)
    from pjpi_core.examples.simulate import simulate

    return simulate(_named(name), seed)


def true_model(name: str) -> xr.Dataset:
    """The ground that an example's data come from, laid out like a result.

    Parameters
    ----------
    name : str
        The example, as for `load`.

    Returns
    -------
    xarray.Dataset
        The mesh and, per cell, `resistivity` (ohm m), `velocity` (m/s), `trusted` and the quantities of any rock law,
        such as `saturation`. Those of a time-lapse example have a leading `time` dimension. Flat layers have their
        values along `layer`.

    Raises
    ------
    InputError
        If there is no example of that name.

    Examples
    --------
    >>> import pjpi_core
    >>> truth = pjpi_core.examples.true_model("hillside")
    >>> float(truth.velocity.max())  # the bedrock
    3800.0
    """
    if name in LAYERED_EXAMPLES:
        return LAYERED_EXAMPLES[name].true_model()
    from pjpi_core.examples.simulate import true_section

    return true_section(_named(name))


def _named(name: str) -> Example:
    if name not in (examples := EXAMPLES | VOLUME_EXAMPLES):
        raise InputError(f"unknown example '{name}'. {suggestion(name, ALL_EXAMPLES)}")
    return examples[name]
