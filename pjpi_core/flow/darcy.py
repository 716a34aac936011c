"""Steady saturated flow."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from pjpi_core.arrays import Floats
from pjpi_core.flow.aquifer import Aquifer


class Darcy:
    """`head` per cell in m, and `flux` through each face in m³/s, for conductivities in m/s and the `water` added."""

    def __init__(self, aquifer: Aquifer, conductivity: Floats, water: Floats) -> None:
        self._aquifer, faces, difference = aquifer, aquifer.faces, aquifer.difference
        self._resistances = faces.reach / conductivity[faces.cells]
        conductance = faces.areas / self._resistances.sum(axis=1)
        self._of_heads = sparse.diags_array(conductance) @ difference
        self._factor = splu(
            (difference.T @ self._of_heads).tocsc(),
            "MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
        level = aquifer.heads[~faces.inner].mean()  # heads above sea level would cost digits
        push = conductance * (aquifer.heads - level) * ~faces.inner
        rise = self._factor.solve(water + difference.T @ push)
        self.head, self.flux = level + rise, self._of_heads @ rise - push

    def slopes(self, logs: sparse.csr_array) -> tuple[Floats, Floats]:
        """The derivatives of head and flux, given those of the log conductivities as (cell, unknown)."""
        direct = self.flux[:, None] * (self._shares @ logs).toarray()
        head = -self._factor.solve(self._aquifer.difference.T @ direct)
        return head, direct + self._of_heads @ head

    @cached_property
    def _shares(self) -> sparse.csr_array:
        first, second = (self._resistances / np.sum(self._resistances, axis=1, keepdims=True)).T
        return self._aquifer.faces.weighing(first, second, len(self._aquifer.grid))
