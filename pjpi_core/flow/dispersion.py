"""The flux of tracer through each face, as three coefficients times three values of the concentration.

The values are the mean of the two cells, their difference, and the gradient along the face. At a fixed head they are
the cell's own concentration, minus that of the water outside, and 0.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.flow.aquifer import Aquifer

_DIFFUSION = 1e-9  # m²/s
# Plain upwinding has a kink wherever a flux changes sign, at which an inversion stalls. So the flux along a face
# counts a little too.
_ROUNDING = 0.1
# Upwinding also widens a plume that runs aslant, and not one along the cells, so an inversion would bend the flow to
# widen it. Where the dispersivity is too small for the cells, the latter gets a part of that too.
_ASLANT = 0.3
_TINY_SPEED = 1e-18  # m/s
_STEP = 1e-40  # imaginary, which gives derivatives without cancellation


@lru_cache(maxsize=2)
def stencils(aquifer: Aquifer) -> tuple[sparse.csr_array, sparse.csr_array]:
    """(face, face) from fluxes to the Darcy velocity along each face, and (value and face, cell) to the values."""
    faces, count = aquifer.faces, len(aquifer.grid)
    halves = faces.weighing(0.5, 0.5 * faces.inner, count)
    on_x_faces, on_z_faces = (
        sparse.diags_array(faces.inner * faces.normal[:, axis]) @ halves @ halves.T * faces.normal[:, 1 - axis]
        for axis in range(2)
    )
    along = (on_x_faces + on_z_faces).tocsr()
    difference = sparse.diags_array(1.0 * faces.inner) @ aquifer.difference
    gradient = along @ sparse.diags_array(-1 / faces.reach.sum(axis=1)) @ difference
    values = sparse.vstack([faces.weighing(0.5, 0.5, count), difference, gradient], format="csr")
    return along @ sparse.diags_array(1 / faces.areas), values


class Coefficients:
    """`values` is (3, face)."""

    def __init__(self, aquifer: Aquifer, conductivity: Floats, dispersivity: float, flux: Floats) -> None:
        self._aquifer, self._along = aquifer, stencils(aquifer)[0]
        contrast = np.log(np.divide(*conductivity[aquifer.faces.cells].T))
        self._arguments = [flux, self._along @ flux, contrast, np.full(len(flux), np.log(dispersivity))]
        self.values = self._at(*self._arguments)

    def slopes(self, flux: Floats, logs: sparse.csr_array, log_dispersivity: Floats) -> Floats:
        """(face, 3, unknown), from the derivatives of the fluxes, the log conductivities and the log dispersivity."""
        contrast = self._aquifer.faces.weighing(1.0, -1.0, logs.shape[0]) @ logs
        changes = np.broadcast_arrays(flux, self._along @ flux, contrast.toarray(), log_dispersivity)
        return self._partials @ np.stack(changes, axis=1, dtype=np.float32)

    @cached_property
    def _partials(self) -> Floats:
        """(face, value, argument)."""
        moves = (
            [each + step for each, step in zip(self._arguments, steps, strict=True)] for steps in 1j * _STEP * np.eye(4)
        )
        return np.ascontiguousarray(np.transpose([self._at(*moved).imag / _STEP for moved in moves]), dtype=np.float32)

    def _at(self, flux: Floats, along: Floats, contrast: Floats, log_dispersivity: Floats) -> Floats:
        faces, flow = self._aquifer.faces, self._aquifer.flow
        distance, across = faces.reach.sum(axis=1), flux / faces.areas
        along = along / np.cosh(contrast / 2) ** 2  # the harmonic mean, or an aquifer would stir its aquitard
        scale = np.exp(log_dispersivity) / np.sqrt(across**2 + along**2 + _TINY_SPEED**2)
        physical = flow.effective_porosity * _DIFFUSION + scale * (across**2 + flow.transverse_ratio * along**2)
        unresolved = 1 / (1 + (2 * np.exp(log_dispersivity) / distance) ** 4)
        sideways = _ROUNDING + (_ASLANT - _ROUNDING) * unresolved
        upwind_squared = (distance / 2) ** 2 * (across**2 + (sideways * along) ** 2)
        # Central differences where the cells resolve the dispersion, and no more than upwinding where they do not.
        spreading = faces.areas / distance * np.sqrt(np.sqrt(physical**4 + upwind_squared**2))
        skew = -faces.areas * scale * (1 - flow.transverse_ratio) * across * along
        leaving = flux * (flux.real > 0)
        return np.where(faces.inner, [flux, spreading, skew], [leaving, leaving - flux, 0 * flux])
