"""Where each quantity of a result is resolved, given what each method sees."""

import numpy as np

from pjpi_core.appraisal.visibility import visibility
from pjpi_core.arrays import Floats
from pjpi_core.inversion.stage import Snapshot
from pjpi_core.properties import OF_ROCK_LAWS


def resolved_areas(snapshot: Snapshot, margins: dict[tuple[str, str], Floats]) -> dict[str, Floats]:
    """Variables of the result. `margins` are by method and property, and above 1 in the cells that are resolved."""
    problem, site = snapshot.problem, snapshot.problem.site
    seen: dict[str, Floats] = {}
    for (method, name), margin in margins.items():
        seen[name] = np.maximum(seen.get(name, 0.0), visibility(site.domain, method, margin))
    if problem.scheme.law != "nowhere":
        # Untrusted cells are shown grey wherever either method sees them.
        of_law = {name: own for name, own in seen.items() if name in OF_ROCK_LAWS}
        either, both = np.max(list(of_law.values()), axis=0), np.min(list(of_law.values()), axis=0)
        if len(site.given_law.fields) > 1:  # then one method's view of a cell does not fix the other's property
            seen["fractions"] = both
        else:
            trusted = problem.unknowns.trusted(snapshot.point.x)
            seen |= {name: np.where(trusted, either, own) for name, own in of_law.items()}
        seen["saturation"] = either
    return {
        **{f"{name}_resolved": share >= 0.5 for name, share in seen.items()},
        **{f"{name}_visibility": share.astype(np.float32) for name, share in seen.items()},
    }
