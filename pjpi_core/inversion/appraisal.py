"""How sure the image is: standard deviations, resolution, and which cells count as resolved."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.inversion.coverage import averaged, sensor_distance
from pjpi_core.inversion.normal_equations import NormalEquations
from pjpi_core.inversion.posterior import Posterior
from pjpi_core.inversion.stage import Stage
from pjpi_core.inversion.unknowns import PROPERTY_OF, Field, Unknowns

DRAWS = 200
_UNIFORM_PRECISION = 12.0  # of a value about which only its bounds are known
_FINEST = 2.5  # about the cells in a sensor spacing
_LEAST_VARIATION = 0.1, 0.035  # in a logarithm, and in a saturation


def appraise(stage: Stage) -> dict[str, Floats]:
    """Variables of the result, per cell."""
    problem, unknowns, x = stage.problem, stage.problem.unknowns, stage.point.x
    domain, trusted = problem.site.domain, unknowns.trusted(x)
    posterior = posterior_of(stage)
    noise = _noise(stage)
    # No prior can be vaguer than the bounds alone.
    spread = np.minimum(np.sqrt(posterior.variance) * noise, _UNIFORM_PRECISION**-0.5)
    reach = 2.5 * domain.layout.spacing + 0.5 * sensor_distance(domain)

    def resolution_of(name: str) -> Floats:
        return unknowns.spread(name) @ posterior.resolution if name in unknowns.fields else np.zeros(len(trusted))

    cells, names = {}, [PROPERTY_OF[method] for method in problem.scheme.methods]
    fields = problem.site.case.rock.fields if problem.scheme.law != "nowhere" else ()
    of_law = np.max([resolution_of(name) for name in fields], axis=0) if fields else 0.0
    draws = posterior.draws(DRAWS) * noise[:, None] if unknowns.law_fields else np.zeros((unknowns.size, DRAWS))

    def deviation(derivative: sparse.csr_array) -> Floats:
        """The unknowns of one cell make up for each other, which only the draws know of."""
        if len(unknowns.law_fields) < 2:
            return np.sqrt(derivative.power(2) @ spread**2)
        largest, several = abs(derivative) @ spread, (derivative != 0).sum(axis=1) > 1
        return np.where(several, np.minimum(np.sqrt(np.mean((derivative @ draws) ** 2, axis=1)), largest), largest)

    for name in names:
        diagonal = np.where(trusted, of_law, resolution_of(name))
        density = np.maximum(averaged(domain.mesh, diagonal / domain.mesh.areas, passes=3), 1e-12)
        cells[f"{name}_resolution"] = diagonal
        cells[f"{name}_resolved"] = 1 / np.sqrt(np.pi * density) < reach
        cells[f"{name}_std"] = unknowns.property(name, x) * deviation(unknowns.log_derivative(name, x))
    if fields:
        known = np.where(trusted, 1.0, np.nan)
        for name, derivative in _quantity_derivatives(unknowns, x).items():
            cells[f"{name}_std"] = np.minimum(deviation(derivative), _UNIFORM_PRECISION**-0.5) * known
            if name in ("saturation", "porosity"):  # which amounts are made of
                cells[f"{name}_draws"] = ((derivative @ draws).T * known).astype(np.float32)
        cells |= {f"{name}_resolution": resolution_of(name) * known for name in fields}
        # Untrusted cells are shown grey wherever either method sees them.
        cells["saturation_resolved"] = np.any([cells[f"{name}_resolved"] for name in names], axis=0)
        if len(fields) > 1:
            cells["fractions_resolved"] = cells["saturation_resolved"]
    return cells


def _quantity_derivatives(unknowns: Unknowns, x: Floats) -> dict[str, sparse.csr_array]:
    """(cell, unknown) for each quantity of the law. As they are linear in each field, a difference is exact."""
    before = unknowns.quantities(x)
    derivatives = {name: sparse.csr_array((unknowns.cell_count, unknowns.size)) for name in before}
    for field in unknowns.law_fields:
        moved = x.copy()
        moved[unknowns.places[field]] += 1
        for name, after in unknowns.quantities(moved).items():
            derivatives[name] += unknowns.spread(field, (after - before[name])[unknowns.fields[field].cells])
    return derivatives


def posterior_of(stage: Stage) -> Posterior:
    problem, unknowns, areas = stage.problem, stage.problem.unknowns, stage.problem.site.mesh.areas
    # Uniform ground drives α without limit, which must not pass for knowing every cell of it.
    smoothing = {
        name: min(weight, _stiffest(unknowns.fields[name]) * _data_weight(stage, name))
        for name, weight in stage.tuning.smoothing.items()
    }
    weights = problem.weights(stage.point, replace(stage.tuning, smoothing=smoothing))
    # The image says nothing of structure finer than the sensor spacing, so that is left out of its error too.
    weights |= {key: _FINEST * weight for key, weight in weights.items() if key[0] == "chequer"}
    # An anchor picks one of many models that fit alike, which is no knowledge of the ground.
    weights = {key: weight for key, weight in weights.items() if key[0] != "anchor"}
    equations = NormalEquations.of({key: (stage.point.evaluations[key], weights[key]) for key in weights})
    level = np.full(unknowns.size, _UNIFORM_PRECISION)
    for name, field in unknowns.fields.items():
        level[unknowns.places[name]] *= areas[field.cells] / areas[field.cells].sum()
    return Posterior((equations.sparse_part + sparse.diags_array(level)).tocsr(), list(equations.data.values()))


def _stiffest(field: Field) -> float:
    return max(10.0, field.span / _LEAST_VARIATION[0]) if field.logarithmic else 1 / _LEAST_VARIATION[1]


def _data_weight(stage: Stage, name: str) -> float:
    return max(stage.tuning.data[method] for method in stage.problem.unknowns.fields[name].methods)


def _noise(stage: Stage) -> Floats:
    """Per unknown, the weighted residuals' root mean square, where that is more than their errors allow."""
    unknowns, chi2 = stage.problem.unknowns, stage.problem.misfit(stage.point)
    noise = np.ones(unknowns.size)
    for name, field in unknowns.fields.items():
        variances = [stage.tuning.data[method] ** 2 * max(chi2[method], 1.0) for method in field.methods]
        counts = [len(stage.problem.site.surveys[method]) for method in field.methods]
        noise[unknowns.places[name]] = np.sqrt(np.average(variances, weights=counts))
    return noise
