"""Telling the result of a section from that of a volume."""

import xarray as xr

from pjpi_core.arrays import axes_of


def is_volume(model: xr.Dataset) -> bool:
    return "node_y" in model


def axes_in(model: xr.Dataset) -> str:
    return axes_of(2 + is_volume(model))
