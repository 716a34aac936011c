"""What holds the law's constants and the scatter of porosity: their prior, and a pull that undoes the smoothing's.

A steeper law explains the same data by a flatter image, so the smoothing would drive the constants to wherever the law
is steepest. The pull cancels the smoothing's gradient along the change of the image that makes up for a change of a
constant. What is left to fix the constants is the shape of the law's curve, its ends, and values from boreholes.
"""

import numpy as np
from scipy import sparse

from pjpi_core.appraisal.coverage import coverage_margin, coverages, first_columns
from pjpi_core.arrays import Floats
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import CALIBRATION, Unknowns
from pjpi_core.linalg.jacobian import DataJacobian
from pjpi_core.mesh.contours import averaged
from pjpi_core.properties import OF_ROCK_LAWS
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.choice import Convergence
from pjpi_core.solver.gauss_newton import Point, Weights
from pjpi_core.solver.terms import Linear

PRIOR, PULL = ("calibration", "prior"), ("calibration", "pull")
RIGID = 1e4
"""The weight that makes one set of the calibration's unknowns equal to another."""
_SMOOTHING = ("smoothing", "chequer", "time")
# A pull is the square of the distance to a point this far below or above the range, so it hardly varies within it.
_FAR = 20.0
_PRICE_OF_GAS = 0.8  # per unit of saturation and sensor spacing squared of covered ground
_TRACE = 0.03  # of saturation's range; a cell with much less has no gas left to give up
# On simulated sites, cancelling all of it leaves the law too flat, and cancelling none too steep.
_CANCELLED = 0.55


def calibration(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    if (own := unknowns.calibration) is None:
        return []
    pick = sparse.eye_array(own.size, unknowns.size, k=unknowns.law_place.start, format="csr")
    readings = {method: len(site.surveys[method]) for method in unknowns.fields[unknowns.law_fields[0]].methods}
    count = len(own.constants)

    def weigh(point: Point, tuning: Tuning) -> Floats:
        """What an image leaves unexplained, or is still too smooth to explain, must not be taken for the rock."""
        chi2 = {method: max(np.mean(point.evaluations["misfit", method].residual ** 2), 1.0) for method in readings}
        return own.prior_weights * tuning.residual_rms(chi2, readings) * tuning.excess[unknowns.law_fields[0]]

    ending = Convergence(rivalled=frozenset(unknowns.law_fields))
    pulled = Linear(sparse.vstack([pick[:count]] * 2, format="csr"), np.repeat([0.5 - _FAR, 0.5 + _FAR], count))
    parts = [Part(PRIOR, Linear(pick, 0.5), weigh, lambda tuning: ending), Part(PULL, pulled, lambda *_: 0.0)]
    if site.reference is not None:  # changes from a baseline are in the same rock
        parts.append(Part(("anchor", "calibration"), Linear(pick, site.reference[CALIBRATION]), lambda *_: RIGID))
    return parts


def smoothing_gradient(point: Point, weights: Weights) -> Floats:
    """Half the gradient of all terms that favour a flat image."""
    return np.sum([point.evaluations[key].gradient(weights[key]) for key in weights if key[0] in _SMOOTHING], axis=0)


def pull_weights(site: Site, unknowns: Unknowns, point: Point, tuning: Tuning, gradient: Floats) -> Floats:
    """The weights of the term `PULL`, given the `smoothing_gradient`."""
    if unknowns.calibration is None or not unknowns.calibration.constants:
        return np.zeros(0)
    fields = [name for name in unknowns.law_fields if name not in site.given_law.anchored]
    places, cells = np.array([unknowns.places[name] for name in fields]), unknowns.fields[fields[0]].cells
    covers, chains = [], []
    for method in unknowns.fields[fields[0]].methods:
        jacobian = point.evaluations["misfit", method].jacobian
        assert isinstance(jacobian, DataJacobian)
        for name, cover in coverages(site.domain, method, jacobian).items():
            if name in OF_ROCK_LAWS:
                seen = tuning.data[method] * averaged(site.mesh, cover, passes=3)[cells]
                covers.append(cover)
                chains.append(
                    sparse.diags_array(seen) @ jacobian.chain[first_columns(site.domain, method)[name] + cells]
                )
    patches = ((coverage_margin(site.domain, np.max(covers, axis=0)) > 1) * site.domain.cell_weights**2)[cells]
    # In early iterations the smoothing is far too strong for its gradient to tell anything.
    pushes = _CANCELLED * gradient[places] / tuning.excess[fields[0]]
    if site.given_law.fluid != "water":
        # Some gas everywhere looks like another rock. Of the two, take the one with the least gas.
        gas = point.x[places[0]]
        pushes[0] -= _PRICE_OF_GAS * patches * unknowns.fields[fields[0]].span * gas / (gas + _TRACE)
    constants = unknowns.law_place.start + np.arange(len(unknowns.calibration.constants))
    pull = np.einsum("fc,cfk->k", pushes, _look_alikes(chains, places, constants))
    return np.sqrt(np.concatenate([np.maximum(pull, 0), np.maximum(-pull, 0)]) / _FAR)


def _look_alikes(chains: list[sparse.csr_array], places: np.ndarray, constants: np.ndarray) -> Floats:
    """(cell, field, constant): the change of a cell's fields that the data would take for a change of a constant."""
    slopes = np.transpose([[chain[:, field].diagonal() for field in places] for chain in chains], (2, 0, 1))
    shifts = np.stack([chain[:, constants].toarray() for chain in chains], axis=1)
    normal = slopes.mT @ slopes
    ridge = 1e-3 * np.sum(shifts**2, axis=(1, 2)) + 1e-9 * np.trace(normal, axis1=1, axis2=2) + 1e-30
    return np.linalg.solve(normal + ridge[:, None, None] * np.eye(len(places)), slopes.mT @ shifts)
