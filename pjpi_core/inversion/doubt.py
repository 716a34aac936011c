"""How far doubt about the law's constants moves the saturation."""

from dataclasses import replace

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.inversion.iteration import iterate
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.stage import Stage
from pjpi_core.results.variables import ENDS, law_variance, shift_name

_ITERATIONS = 4


def law_shifts(stage: Stage, saturation_std: Floats) -> dict[str, Floats]:
    """Invert again with each constant at each end of its range, and compare."""
    ranges = stage.problem.site.case.doubt.ranges
    if not ranges:
        return {}
    stage.point.release()
    baseline = _saturation_with(stage, {})
    cells: dict[str, Floats] = {}
    variance = np.zeros(len(baseline))
    for key, values in ranges.items():
        low, high = (_saturation_with(stage, {key: value}) - baseline for value in values)
        cells |= {shift_name(key, end): shift for end, shift in zip(ENDS, (low, high), strict=True)}
        variance += law_variance(low, high)
    return cells | {
        "saturation_law_std": np.sqrt(variance),
        "saturation_total_std": np.sqrt(variance + saturation_std**2),
    }


def _saturation_with(stage: Stage, constants: dict[str, float]) -> Floats:
    """From the final model, with the final weights."""
    site, x = stage.problem.site, stage.point.x
    case = site.case.copy()
    case.rock.param.update(constants)
    problem = Problem(replace(site, case=case), stage.problem.scheme, stage.problem.unknowns.trusted(x))
    tuning = replace(
        stage.tuning, automatic=frozenset(), caution={m: min(c, 1) for m, c in stage.tuning.caution.items()}
    )
    point = problem.start(stage.model_on(site.mesh))
    for _ in range(_ITERATIONS):
        point, _ = iterate(problem, point, problem.weights(point, tuning), tuning, problem.unknowns.step_limits)
    return problem.model(point.x)["saturation"]
