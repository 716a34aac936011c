"""The weights of a stage's last iteration, under the keys that would give them again."""

import numpy as np

from pjpi_core.inversion.stage import Snapshot, Stage
from pjpi_core.inversion.terms import cross_gradient, relation
from pjpi_core.inversion.terms.restraint import restrained
from pjpi_core.inversion.terms.smoothing import vertical_smoothing
from pjpi_core.methods import METHODS
from pjpi_core.results.weights import GIVEN
from pjpi_core.settings import Weights
from pjpi_core.settings.inversion import BASELINE, CHOSEN


def weight_numbers(stage: Stage) -> dict[str, float]:
    """Variables of the result. Only a weight that has acted says whether it was given."""
    values, acting = weight_values(stage)
    numbers = {} if stage.baseline is None else weight_numbers(stage.baseline)
    numbers = {name: value for name, value in numbers.items() if name.startswith(BASELINE)} | values
    for key in acting if stage.schedule.iterations else ():
        name = BASELINE + key if stage.role == "baseline" and key in CHOSEN else key
        numbers |= {name: values[key], name + GIVEN: float(getattr(stage.given, key, None) is not None)}
    if (law := stage.problem.site.law) is not None and "alpha_saturation" in numbers:
        numbers[f"alpha_{law.fields[0]}"] = numbers.pop("alpha_saturation")
    return numbers


def weight_values(stage: Stage | Snapshot) -> tuple[dict[str, float], list[str]]:
    """Also names those that act. The others are stand-ins, which results have always had."""
    tuning, given, scheme, unknowns = stage.tuning, stage.given, stage.problem.scheme, stage.problem.unknowns
    values: dict[str, float] = {}
    acting = []

    def add(key: str, value: float, acts: object = True) -> None:
        values[key] = float(value)
        acting.extend([key] if acts and key in Weights.param else [])

    for method in scheme.methods:
        suffix = METHODS[method].weight_suffix
        if len(scheme.methods) > 1 and f"{suffix}_weight" in Weights.param:
            add(f"{suffix}_weight", tuning.data[method])
        in_law = getattr(given, f"alpha_{suffix}", None) is not None and given.alpha_saturation is None
        add(f"alpha_{suffix}", tuning.alpha[method], in_law or METHODS[method].properties[0] in unknowns.fields)
        # Automatic damping is of another kind than β, so there is no number that would give it.
        add(f"beta_{suffix}", tuning.beta[method], getattr(given, f"beta_{suffix}", None) is not None)
        add(f"marquardt_{suffix}", tuning.marquardt[method])
        if method in restrained(unknowns):
            add(f"extra_smoothing_{suffix}", tuning.restraint[method])
    for field in (field for field in unknowns.fields.values() if not field.owners):
        add(field.alpha_key, tuning.smoothing[field.name])
    if unknowns.law_fields:
        add("alpha_saturation", unknowns.shared(tuning.smoothing)[unknowns.law_fields[0]])
    elif scheme.law != "nowhere":
        add("alpha_saturation", np.nan, False)
    if unknowns.calibration is not None:
        add("calibration_weight", tuning.excess[unknowns.law_fields[0]])
    for key, term, wanted in (
        ("delta", cross_gradient.KEY, scheme.cross_gradients),
        ("relation_weight", relation.KEY, scheme.relation),
    ):
        if wanted:
            found = [weight for name, weight in stage.weights.items() if name[:2] == term]
            add(key, float(found[0]) if found else getattr(given, key) or 0.0, found)
    add("vertical_smoothing", vertical_smoothing(stage.problem.site, tuning.vertical))
    add("regularisation", Weights.param.regularisation.objects.index(given.regularisation))
    return values, acting
