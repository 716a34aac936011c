"""Active time constraints: each cell is tied to itself in the step before, and less so where change is found."""

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.terms.calibration import RIGID
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import Field, Unknowns
from pjpi_core.mesh.contours import averaged
from pjpi_core.properties import PROPERTIES
from pjpi_core.settings.times import elapsed
from pjpi_core.solver.choice import Convergence
from pjpi_core.solver.gauss_newton import Point
from pjpi_core.solver.terms import Linear

_LENGTH = 0.2  # sensor spacings: a change costs as much as the same difference over this distance
_NOTICEABLE = 0.17  # of the largest change; at this size a change has lost half of its constraint
_ALWAYS_NOTICED = 0.15, 0.05  # of a property's contrast, and in a fraction, however large the largest
_LOOSEST = 0.01
_AT_FIRST = 0.2  # before any change can have been found
_ACTIVE = Convergence(model_change=0.15)  # the constraints follow the model, so it has to settle as well as the fit


class TimeConstraints:
    def __init__(self, site: Site, unknowns: Unknowns, steps: int) -> None:
        self._site, self._unknowns, self._steps = site, unknowns, steps
        intervals = np.diff(elapsed(site.settings.timelapse.times) or np.arange(steps))
        self._by_interval = np.sqrt(np.median(intervals) / intervals)  # change adds up like a random walk

    def parts(self) -> list[Part]:
        return [self._part(name) for name in self._unknowns.fields]

    def shares(self, x: Floats) -> Floats:
        """(interval, cell): how much of the constraint is left. A change that one field shows frees all of them."""
        mesh, changes = self._site.mesh, np.diff(x.reshape(self._steps, -1), axis=0)
        found = np.zeros((len(changes), len(mesh)))
        if not self._site.settings.timelapse.active:
            return found + 1
        if not changes.any():
            return found + _AT_FIRST
        sizes = {
            name: np.abs([averaged(mesh, self._unknowns.spread(name) @ change, passes=1) for change in changes])
            for name in self._unknowns.fields
        }
        for name, size in sizes.items():
            # Measured against all that the field's methods see, so that a quiet field's noise frees nothing.
            methods = set(self._unknowns.fields[name].methods)
            rivals = [other for other, field in self._unknowns.fields.items() if methods & set(field.methods)]
            largest = max(1e-6, *(np.percentile(sizes[other], 99.5) for other in rivals))
            field = self._unknowns.fields[name]
            found += (size / min(_NOTICEABLE * largest, _always_noticed(field) / field.span)) ** 2
        return np.maximum(1 / (1 + found), _LOOSEST)

    def _part(self, name: str) -> Part:
        site, cells, steps = self._site, self._unknowns.fields[name].cells, self._steps
        term = _changes(self._unknowns.spread(name)[cells], steps)
        size = site.domain.cell_weights[cells] / _LENGTH
        fixed = site.settings.timelapse.weight * np.outer(self._by_interval, size)

        def weigh(point: Point, tuning: Tuning) -> Floats:
            return (self._unknowns.shared(tuning.smoothing)[name] * fixed * self.shares(point.x)[:, cells]).ravel()

        return Part(
            ("time", name), term, weigh, lambda tuning: _ACTIVE if site.settings.timelapse.active else Convergence()
        )


def same_rock(unknowns: Unknowns, steps: int) -> Part:
    """Each step has a copy of the calibration's unknowns, and all copies are equal."""
    picked = sparse.eye_array(unknowns.size, format="csr")[unknowns.law_place]
    return Part(("calibration", "time"), _changes(picked, steps), lambda point, tuning: RIGID)


def _changes(picked: sparse.csr_array, steps: int) -> Linear:
    between = sparse.eye_array(steps - 1, steps, k=1) - sparse.eye_array(steps - 1, steps)
    return Linear(sparse.kron(between, picked, format="csr"))


def _always_noticed(field: Field) -> float:
    return _ALWAYS_NOTICED[0] * PROPERTIES[field.name].contrast if field.name in PROPERTIES else _ALWAYS_NOTICED[1]
