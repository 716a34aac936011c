"""A case is of a section, of a volume or of flat layers."""

from contextlib import suppress

from xarray import Dataset

from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.layered.case import LayeredCase
from pjpi_core.methods import METHODS
from pjpi_core.results.layers import is_layered
from pjpi_core.survey.preparation.space import in_one_dimension

AnyCase = Case | LayeredCase
SECTION, VOLUME, LAYERS = "Sections", "3D models", "Flat layers"


def kind_of(case: AnyCase | None) -> str:
    if not isinstance(case, Case):
        return SECTION if case is None else LAYERS
    surveys = {method: survey for method in METHODS if (survey := getattr(case, method).survey) is not None}
    with suppress(InputError):  # The pages tell of that.
        surveys = in_one_dimension(surveys)
    return VOLUME if any(survey.dimension == 3 for survey in surveys.values()) else SECTION


def not_side_by_side(kinds: set[str], verb: str) -> str:
    first, second, *_ = (kind for kind in (SECTION, VOLUME, LAYERS) if kind in kinds)
    return f"{first} and {second.replace('Flat', 'flat')} are not {verb} side by side."


def case_of(result: Dataset) -> AnyCase:
    return (LayeredCase if is_layered(result) else Case).from_result(result)


def time_steps(case: AnyCase | None) -> int:
    return case.time_steps if isinstance(case, Case) else 1
