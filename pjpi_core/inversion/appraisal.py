"""How sure the image is: standard deviations, resolution, and which cells count as resolved."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.inversion.coverage import averaged, sensor_distance
from pjpi_core.inversion.normal_equations import NormalEquations
from pjpi_core.inversion.posterior import Posterior
from pjpi_core.inversion.stage import Stage
from pjpi_core.inversion.unknowns import PROPERTY_OF, Field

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
    for name in names + ["saturation"] * (problem.scheme.law != "nowhere"):
        diagonal = np.where(trusted, resolution_of("saturation"), resolution_of(name))
        density = np.maximum(averaged(domain.mesh, diagonal / domain.mesh.areas, passes=3), 1e-12)
        cells[f"{name}_resolution"] = diagonal
        cells[f"{name}_resolved"] = 1 / np.sqrt(np.pi * density) < reach
    for name in names:
        cells[f"{name}_std"] = unknowns.property(name, x) * np.sqrt(
            unknowns.log_derivative(name, x).power(2) @ spread**2
        )
    if problem.scheme.law != "nowhere":
        known, draws = np.where(trusted, 1.0, np.nan), np.zeros((len(trusted), DRAWS))
        cells["saturation_std"] = np.zeros(len(trusted))
        if "saturation" in unknowns.fields:
            to_cells = unknowns.spread("saturation", unknowns.fields["saturation"].span)
            cells["saturation_std"] = to_cells @ spread
            draws = to_cells @ (posterior.draws(DRAWS) * noise[:, None])
        cells["saturation_std"] *= known
        cells["saturation_draws"] = (draws.T * known).astype(np.float32)
        # Untrusted cells are shown grey wherever either method sees them.
        cells["saturation_resolved"] = np.any([cells[f"{name}_resolved"] for name in names], axis=0)
        cells["saturation_resolution"] *= known
    return cells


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
