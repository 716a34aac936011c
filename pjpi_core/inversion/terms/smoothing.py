"""Smoothing of each field: of its squared gradient, or of its total variation for sharp edges."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.terms.shared_edges import smoothing_left
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import Field, Unknowns
from pjpi_core.mesh.operators import differences, typical_slope
from pjpi_core.mesh.regions import smoothing_share
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.choice import Convergence
from pjpi_core.solver.gauss_newton import Point
from pjpi_core.solver.terms import Linear

_VERTICAL_FROM_SURFACE = 0.4  # weathering and water tables make layers, which a surface line sees poorly
# Wet and dry cells side by side mimic a rock that the law does not allow, and single cells at electrodes soak up
# bad readings. So fields also pay for second differences, which cost little in structure of a few cells.
_CHEQUER_WEIGHT = 1.2
_FLAT = 0.04  # of the typical slope; below it, total variation is rounded off
# An edge stays blurred at an α that only just fits, and goes on sharpening after the fit has settled.
_SHARP = Convergence(closer_fit=1.02, model_change=0.07)


def smoothing(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    share = smoothing_share(site.mesh, site.settings.regions)
    return [part for name in unknowns.fields for part in _parts(site, scheme, unknowns, name, share)]


def vertical_smoothing(site: Site, given: float | None) -> float:
    return given or (1.0 if site.domain.layout.underground.any() else _VERTICAL_FROM_SURFACE)


def total_variation_weights(slopes: Floats, typical: float, flat: float) -> Floats:
    """They turn a squared slope into the slope, down to the share `flat` of the typical one."""
    return (typical**2 / (slopes**2 + (flat * typical) ** 2)) ** 0.25


def linked_pairs(site: Site, field: Field, share: Floats) -> Mask:
    """The neighbours between which a field is smoothed."""
    neighbours = site.mesh.neighbours
    pairs = np.isin(neighbours, field.cells).all(axis=1) & (share > 0)
    return pairs if field.groups is None else pairs & np.equal(*field.groups[neighbours.T])


def _parts(site: Site, scheme: Scheme, unknowns: Unknowns, name: str, share: Floats) -> list[Part]:
    mesh, key = site.mesh, ("smoothing", name)
    pairs = linked_pairs(site, unknowns.fields[name], share)
    matrix = (differences(mesh)[pairs] @ unknowns.spread(name)).tocsr()
    touches = abs(differences(mesh)[pairs])
    coupling = smoothing_left(site, scheme, unknowns, name, pairs)

    @lru_cache(maxsize=1)
    def edge_weights(vertical: float | None) -> Floats:
        return (site.domain.smoothing_weights(vertical_smoothing(site, vertical)) * share)[pairs]

    def sharpening(point: Point, tuning: Tuning) -> Floats:
        """Per cell, the weight that turns the squared slope into the slope, and is 1 at a typical edge."""
        if not tuning.sharp:
            return np.ones(len(mesh))
        squares = (edge_weights(tuning.vertical) * point.evaluations[key].residual) ** 2
        slopes = np.sqrt(squares @ touches / 2 / mesh.volumes)
        typical = typical_slope(slopes, mesh.volumes)
        if typical < 1e-6 / site.domain.layout.spacing:
            return np.ones(len(mesh))
        return total_variation_weights(slopes, typical, _FLAT)

    def weigh(point: Point, tuning: Tuning) -> Floats:
        sharpened = np.sqrt(touches @ sharpening(point, tuning) ** 2 / 2)
        return tuning.smoothing[name] * edge_weights(tuning.vertical) * sharpened * coupling(point.x)

    def weigh_chequer(point: Point, tuning: Tuning) -> Floats:
        loosest = np.ones(len(mesh))
        np.minimum.at(loosest, mesh.neighbours[pairs], coupling(point.x)[:, None])
        return _CHEQUER_WEIGHT * tuning.smoothing[name] * sharpening(point, tuning) * loosest

    def convergence(tuning: Tuning) -> Convergence:
        return _SHARP if tuning.sharp else Convergence()

    second = differences(mesh)[pairs].T @ sparse.diags_array(share[pairs]) @ matrix
    reference = site.reference or (site.start if unknowns.fields[name].trending else None)
    rest = np.zeros(unknowns.size) if reference is None else unknowns.pack(reference)
    return [
        Part(key, Linear(matrix, matrix @ rest), weigh, convergence),
        Part(("chequer", name), Linear(second.tocsr(), second @ rest), weigh_chequer),
    ]
