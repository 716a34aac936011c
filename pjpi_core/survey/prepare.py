"""From a survey as it was read to the survey that is inverted."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.survey.data import Survey

if TYPE_CHECKING:
    from pjpi_core.settings import DataSettings

ASSUMED_RELATIVE_ERROR = 0.03


def prepare(method: str, settings: DataSettings) -> Survey:
    """Shift the sensors and give every reading an error."""
    survey: Survey = settings.survey
    if survey.kind != method:
        raise InputError(f"[{method}] names a file that holds {survey.kind} data. Are the two files swapped?")
    survey = replace(survey, sensors=survey.sensors + np.asarray(settings.shift, dtype=float))
    if settings.error is not None:
        return replace(survey, errors=np.full(len(survey), float(settings.error)))
    if survey.errors is not None:
        return survey
    error = ASSUMED_RELATIVE_ERROR * (1.0 if method == "ert" else float(np.median(survey.values)))
    assumed = f"{error:.0%}" if method == "ert" else f"{error * 1000:.2g} ms"
    note = f"The file gives no errors, so {assumed} is assumed. Set {method}.error to change that."
    return replace(survey, errors=np.full(len(survey), error), notes=(*survey.notes, note))
