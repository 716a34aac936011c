"""How sure the image is: standard deviations, resolution, and which cells count as resolved."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from pjpi_core.appraisal.coverage import coverages, resolution_margin
from pjpi_core.appraisal.posterior import Posterior
from pjpi_core.arrays import Floats
from pjpi_core.inversion.report.resolved import resolved_areas
from pjpi_core.inversion.stage import Snapshot
from pjpi_core.inversion.terms.calibration import PULL
from pjpi_core.inversion.unknowns import Field, Unknowns
from pjpi_core.linalg.jacobian import DataJacobian
from pjpi_core.properties import OF_ROCK_LAWS, PROPERTIES
from pjpi_core.solver.normal_equations import NormalEquations

DRAWS = 200
_PULL_ERROR = 0.5  # of the pull on the law's constants, which is a rule of thumb and no measurement
_UNIFORM_PRECISION = 12.0  # of a value about which only its bounds are known
_FINEST = 2.5  # about the cells in a sensor spacing
_LEAST_VARIATION = 0.1, 0.035  # in a property's contrast, and in a saturation


def appraise(snapshot: Snapshot, posterior: Posterior | None = None) -> dict[str, Floats]:
    """Variables of the result, per cell."""
    problem, unknowns, x = snapshot.problem, snapshot.problem.unknowns, snapshot.point.x
    domain, trusted = problem.site.domain, unknowns.trusted(x)
    posterior = posterior or posterior_of(snapshot)
    noise = _noise(snapshot)
    # No prior can be vaguer than the bounds alone.
    spread = np.minimum(np.sqrt(posterior.variance) * noise, _UNIFORM_PRECISION**-0.5)

    def resolution_of(name: str) -> Floats:
        return unknowns.spread(name) @ posterior.resolution if name in unknowns.fields else np.zeros(len(trusted))

    cells, margins = {}, {}
    fields = problem.site.given_law.fields if problem.scheme.law != "nowhere" else ()
    of_law = np.max([resolution_of(name) for name in fields], axis=0) if fields else 0.0
    draws = posterior.draws(DRAWS) * noise[:, None] if unknowns.law_fields else np.zeros((unknowns.size, DRAWS))

    def deviation(derivative: sparse.csr_array) -> Floats:
        """The unknowns of one cell make up for each other, which only the draws know of."""
        if len(unknowns.law_fields) < 2 and unknowns.calibration is None:
            return np.sqrt(derivative.power(2) @ spread**2)
        largest, several = abs(derivative) @ spread, (derivative != 0).sum(axis=1) > 1
        return np.where(several, np.minimum(np.sqrt(np.mean((derivative @ draws) ** 2, axis=1)), largest), largest)

    for method in problem.scheme.methods:
        jacobian = snapshot.point.evaluations["misfit", method].jacobian
        assert isinstance(jacobian, DataJacobian)
        for name, cover in coverages(domain, method, jacobian).items():
            cells[f"{name}_resolution"] = diagonal = np.where(
                trusted & (name in OF_ROCK_LAWS), of_law, resolution_of(name)
            )
            margins[method, name] = resolution_margin(domain, cover, diagonal)
            slope = PROPERTIES[name].per_scale(unknowns.property(name, x))
            cells[f"{name}_std"] = slope * deviation(unknowns.derivative(name, x))
    if fields:
        known = np.where(trusted, 1.0, np.nan)
        for name, derivative in _quantity_derivatives(unknowns, x).items():
            cells[f"{name}_std"] = np.minimum(deviation(derivative), _UNIFORM_PRECISION**-0.5) * known
            if name in ("saturation", "porosity"):  # which amounts are made of
                cells[f"{name}_draws"] = ((derivative @ draws).T * known).astype(np.float32)
        cells |= {f"{name}_resolution": resolution_of(name) * known for name in fields}
    return cells | resolved_areas(snapshot, margins)


def constants_covariance(snapshot: Snapshot, posterior: Posterior) -> Floats:
    """Of the law's scaled constants."""
    unknowns = snapshot.problem.unknowns
    places = unknowns.law_place.start + np.arange(len(unknowns.calibration.constants) if unknowns.calibration else 0)
    return posterior.covariance(places) * _noise(snapshot)[places] ** 2


def _quantity_derivatives(unknowns: Unknowns, x: Floats) -> dict[str, sparse.csr_array]:
    """(cell, unknown) for each quantity of the law. As they are linear in each field, a difference is exact."""
    before = unknowns.quantities(x)
    derivatives = {name: sparse.csr_array((unknowns.cell_count, unknowns.size)) for name in before}
    for field in unknowns.law_fields:
        moved = x.copy()
        moved[unknowns.places[field]] += 1
        for name, after in unknowns.quantities(moved).items():
            derivatives[name] += unknowns.spread(field, (after - before[name])[unknowns.fields[field].cells])
    if unknowns.calibration is not None and unknowns.law_fields == ("saturation",):
        derivatives["porosity"] = unknowns.by_calibration(x, lambda laws: laws.constant("porosity"))
    return derivatives


def posterior_of(snapshot: Snapshot) -> Posterior:
    problem, unknowns, volumes = snapshot.problem, snapshot.problem.unknowns, snapshot.problem.site.mesh.volumes
    # Uniform ground drives α without limit, which must not pass for knowing every cell of it.
    smoothing = {
        name: min(weight, _stiffest(unknowns.fields[name]) * _data_weight(snapshot, name))
        for name, weight in snapshot.tuning.smoothing.items()
    }
    weights = problem.own_weights(snapshot.point, replace(snapshot.tuning, smoothing=smoothing))
    # The image says nothing of structure finer than the sensor spacing, so that is left out of its error too.
    weights |= {key: _FINEST * weight for key, weight in weights.items() if key[0] == "chequer"}
    # An anchor picks one of many models that fit alike, which is no knowledge of the ground.
    weights = {key: weight for key, weight in weights.items() if key[0] != "anchor"}
    equations = NormalEquations.of({key: (snapshot.point.evaluations[key], weights[key]) for key in weights})
    level = np.full(unknowns.size, _UNIFORM_PRECISION)
    for name, field in unknowns.fields.items():
        level[unknowns.places[name]] *= volumes[field.cells] / volumes[field.cells].sum()
    level[unknowns.law_place] = 0
    posterior = Posterior((equations.sparse_part + sparse.diags_array(level)).tocsr(), list(equations.data.values()))
    if PULL in snapshot.weights:
        pull = snapshot.point.evaluations[PULL].gradient(snapshot.weights[PULL])
        posterior.widen(_PULL_ERROR * pull / _noise(snapshot))
    return posterior


def _stiffest(field: Field) -> float:
    if field.name not in PROPERTIES:
        return 1 / _LEAST_VARIATION[1]
    return max(10.0, field.span / PROPERTIES[field.name].contrast / _LEAST_VARIATION[0])


def _data_weight(snapshot: Snapshot, name: str) -> float:
    return max(snapshot.tuning.data[method] for method in snapshot.problem.unknowns.fields[name].methods)


def _noise(snapshot: Snapshot) -> Floats:
    """Per unknown, the weighted residuals' root mean square, where that is more than their errors allow."""
    unknowns, chi2 = snapshot.problem.unknowns, snapshot.problem.misfit(snapshot.point)
    readings = {method: len(survey) for method, survey in snapshot.problem.site.surveys.items()}
    levels = [  # the first is that of the law's fields, if there are any
        snapshot.tuning.residual_rms({method: max(chi2[method], 1.0) for method in field.methods}, readings)
        for field in unknowns.fields.values()
    ]
    counts = [len(field.cells) for field in unknowns.fields.values()]
    return np.repeat([*levels, levels[0]], [*counts, unknowns.size - sum(counts)])
