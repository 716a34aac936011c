"""How far doubt about the law's constants moves saturation and porosity."""

from dataclasses import replace

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.inversion.iteration import iterate
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.stage import Stage
from pjpi_core.results.variables import ENDS, law_variance, shift_name

_ITERATIONS = 4


def law_shifts(stage: Stage, appraisal: dict[str, Floats]) -> dict[str, Floats]:
    """Invert again with each constant at each end of its range, and compare."""
    case = stage.problem.site.case
    if not case.doubt.ranges:
        return {}
    stage.point.release()
    baseline = _model_with(stage, {})
    models = {key: [_model_with(stage, {key: end}) for end in ends] for key, ends in case.doubt.ranges.items()}
    cells: dict[str, Floats] = {}
    # An amount needs the shifts of porosity too, unless that is one number.
    for name in ["saturation"] + ["porosity"] * ("porosity" in appraisal or bool(case.rock.zones)):
        variance = np.zeros(len(baseline[name]))
        for key, pair in models.items():
            shifts = [model[name] - baseline[name] for model in pair]
            cells |= {shift_name(key, end, name): shift for end, shift in zip(ENDS, shifts, strict=True)}
            variance += law_variance(*shifts)
        if f"{name}_std" in appraisal:
            cells[f"{name}_law_std"] = np.sqrt(variance)
            cells[f"{name}_total_std"] = np.sqrt(variance + appraisal[f"{name}_std"] ** 2)
    return cells


def _model_with(stage: Stage, constants: dict[str, float]) -> dict[str, Floats]:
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
    model, laws = problem.model(point.x), problem.unknowns.laws
    assert laws is not None
    return {"porosity": np.where(problem.unknowns.trusted(x), laws.constant("porosity"), np.nan)} | model
