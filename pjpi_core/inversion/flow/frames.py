"""Each later survey as its ratio to the first, in which what the first image leaves unexplained cancels."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.flow.grid import Grid
from pjpi_core.inversion.site import Site
from pjpi_core.linalg.jacobian import DataJacobian
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.bumps import bumps
from pjpi_core.methods import METHODS
from pjpi_core.survey.data import Survey

_FREE_CHANGE = 0.5  # the standard deviation of log resistivity at each of two scales
_MOST_BUMPS = 300


@dataclass(frozen=True, eq=False)
class LaterSurvey:
    """
    Attributes
    ----------
    survey : corrected by the first survey's misfit, with the errors of both.
    twin : each reading's place in the first survey, or -1.
    shared : the part of each error that comes from there, over the whole.
    """

    site: Site
    survey: Survey
    twin: Ints
    shared: Floats

    @classmethod
    def of(cls, site: Site, first: Survey, predicted: Floats) -> "LaterSurvey":
        survey = site.surveys["ert"]
        assert survey.errors is not None and first.errors is not None
        _, names = np.unique(np.vstack([first.indices, survey.indices]), axis=0, return_inverse=True)
        earlier, own = np.split(names.ravel(), [len(first)])
        counts = np.bincount(earlier, minlength=names.max() + 1)
        misfit, variance = (
            (np.bincount(earlier, each, len(counts)) / np.maximum(counts, 1) ** power)[own]
            for each, power in ((METHODS["ert"].residual(first.values, predicted)[0], 1), (first.errors**2, 2))
        )
        place = np.full(len(counts), -1)
        place[earlier] = np.arange(len(first))
        errors = np.sqrt(survey.errors**2 + variance)
        corrected = replace(survey, values=survey.values / np.exp(misfit), errors=errors)
        return cls(site, corrected, place[own], np.sqrt(variance) / errors)

    def predict(self, resistivity: Floats) -> Floats:
        return self.site.forwards["ert"](resistivity).values

    def residual(self, predicted: Floats) -> Floats:
        return METHODS["ert"].residual(self.survey.values, predicted)[0] / self.survey.errors

    def jacobian(self, resistivity: Floats) -> DataJacobian:
        """By the log resistivity of the cells. The response is computed again, as all frames' would not fit."""
        response = self.site.forwards["ert"](resistivity)
        slope = METHODS["ert"].residual(self.survey.values, response.values)[1] / self.survey.errors
        chain = sparse.eye_array(len(resistivity), len(self.site.mesh), format="csr")
        return DataJacobian(response.sensitivity(), chain).weighted(slope)


def averaging(mesh: Mesh, grid: Grid) -> sparse.csr_array:
    """(cell of the mesh, flow cell): the mean over each triangle, of which a part may lie outside the flow model."""
    parts, owner = [], np.arange(len(mesh))
    corners, least = mesh.nodes[mesh.cells], grid.volumes.min() / 6
    for level in range(6):
        small = (mesh.areas[owner] / 4**level < least) & (level > 0) | (level == 5)
        cells = grid.locate(corners[small].mean(axis=1))
        entries = np.full(np.count_nonzero(cells >= 0), 4.0**-level), (owner[small][cells >= 0], cells[cells >= 0])
        parts.append(sparse.csr_array(entries, shape=(len(mesh), len(grid))))
        points = np.hstack([corners[~small], (corners[~small] + np.roll(corners[~small], -1, axis=1)) / 2])
        corners = points[:, [[0, 3, 5], [1, 4, 3], [2, 5, 4], [3, 4, 5]]].reshape(-1, 3, 2)
        owner = owner[~small].repeat(4)
    return sum(parts[1:], parts[0])


def free_changes(site: Site) -> Floats:
    """(cell, unknown): changes of log resistivity in the untrusted cells, for unknowns with a variance of 1."""
    layout, untrusted = site.domain.layout, ~site.drawn_trusted
    length = max(layout.spacing, np.sqrt(site.mesh.areas[untrusted].sum() / _MOST_BUMPS))
    scales = [bumps(site.mesh.centres, layout.imaged_corners, each) for each in (length, 4 * length)]
    fields = (sparse.diags_array(_FREE_CHANGE * untrusted) @ sparse.hstack(scales)).tocsc()
    return fields[:, np.flatnonzero(fields.sum(axis=0) > 0)].toarray()
