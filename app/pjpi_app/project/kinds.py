"""A case is of a section or of flat layers."""

from xarray import Dataset

from pjpi_core.case import Case
from pjpi_core.layered.case import LayeredCase
from pjpi_core.results.layers import is_layered

AnyCase = Case | LayeredCase


def case_of(result: Dataset) -> AnyCase:
    return (LayeredCase if is_layered(result) else Case).from_result(result)


def time_steps(case: AnyCase | None) -> int:
    return case.time_steps if isinstance(case, Case) else 1
