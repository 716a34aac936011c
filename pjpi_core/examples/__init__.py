"""Synthetic surveys that pjpi simulates itself, on a finer mesh than it inverts on."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pjpi_core.errors import InputError, suggestion
from pjpi_core.examples import aquifer, co2, fracture, hillside, monitoring, permafrost
from pjpi_core.examples.example import Example

if TYPE_CHECKING:
    import xarray as xr

    from pjpi_core.case import Case

__all__ = ["EXAMPLES", "load", "true_model"]

EXAMPLES: dict[str, Example] = {
    "co2": co2.EXAMPLE,
    "hillside": hillside.EXAMPLE,
    "fracture-zone": fracture.EXAMPLE,
    "permafrost": permafrost.EXAMPLE,
    "aquifer": aquifer.EXAMPLE,
    "moving-body": monitoring.MOVING_BODY,
    "growing-plume": monitoring.GROWING_PLUME,
}


def load(name: str, seed: int = 0) -> Case:
    """A case that is ready to run, with noise drawn from `seed`."""
    from pjpi_core.examples.simulate import simulate

    return simulate(_named(name), seed)


def true_model(name: str) -> xr.Dataset:
    """The ground that an example's data come from, laid out like a result."""
    from pjpi_core.examples.simulate import true_section

    return true_section(_named(name))


def _named(name: str) -> Example:
    if name not in EXAMPLES:
        raise InputError(f"unknown example '{name}'. {suggestion(name, EXAMPLES)}")
    return EXAMPLES[name]
