"""The kinds of data, one to a module."""

from collections.abc import Iterable

from pjpi_core.forward.base import Forward
from pjpi_core.mesh.domain import Domain
from pjpi_core.methods.base import Method
from pjpi_core.methods.ert import Ert
from pjpi_core.methods.traveltime import Traveltime
from pjpi_core.optional import require_backend
from pjpi_core.survey.data import Survey

METHODS: dict[str, Method] = {method.name: method for method in (Ert(), Traveltime())}


def sensed_by(methods: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Each property that these methods sense, and which of them do."""
    sensed: dict[str, tuple[str, ...]] = {}
    for method in methods:
        for name in METHODS[method].properties:
            sensed[name] = (*sensed.get(name, ()), method)
    return sensed


def owners_of(name: str, methods: Iterable[str]) -> tuple[str, ...]:
    """Those whose own property it is. Their α smooths it; a property without any has an α of its own."""
    return tuple(method for method in methods if METHODS[method].properties[0] == name)


def make_forward(domain: Domain, survey: Survey, backend: str = "fast") -> Forward:
    require_backend(backend)
    return METHODS[survey.kind].forward(domain, survey, backend)
