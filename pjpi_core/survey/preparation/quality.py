"""Quality control: which readings are inverted, and with what errors."""

from dataclasses import replace
from typing import Any

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, joined, key, section
from pjpi_core.settings.section import Section
from pjpi_core.survey.data import ErtSurvey, Survey, TraveltimeSurvey
from pjpi_core.survey.polarity import upright
from pjpi_core.survey.preparation.steps import REMOVALS, among
from pjpi_core.survey.reciprocals import LEAST_PAIRS, fit_reciprocals, reciprocal_errors

ASSUMED_RELATIVE_ERROR = 0.03
LEAST_FILE_ERROR = 0.005  # instruments report repeatability, which can be far better than any 2D model
_FILTERS = (
    *REMOVALS,
    *("apparent_resistivity_range", "max_geometric_factor", "max_file_error", "max_reciprocal_error"),
    *("time_range", "offset_range", "apparent_velocity_range", "value_range"),
)


def filtered(survey: Survey, settings: Section) -> Survey:
    """Without the readings that the settings leave out, each counted under the first reason that applies."""
    rows = len(survey) + sum(survey.dropped.values())
    sensors = len(survey.sensors)
    counts = {"sensors": sensors, "shots": sensors, "rows": max(rows, int(survey.rows.max())), "readings": sensors}
    for what, count in counts.items():
        name = key(f"{survey.kind}.remove_{what}")
        listed = getattr(settings, f"remove_{what}", [])
        if what == "readings" and any(len(row) != survey.indices.shape[1] for row in listed):
            words = "{name} must give {count} sensors for each reading."
            raise InputError(Message("removed-reading", words, name=name, count=survey.indices.shape[1]))
        if (highest := int(np.max(listed, initial=0))) > count:
            words = "{name} names number {highest}, but the survey has only {count}."
            raise InputError(Message("removed-number", words, name=name, highest=highest, count=count))
    faults: dict[str, Any] = {
        "sensor removed": np.isin(survey.indices + 1, settings.remove_sensors).any(axis=1),
        "row removed": np.isin(survey.rows, settings.remove_rows),
        "reading removed": among(survey, settings.remove_readings),
    }
    if isinstance(survey, ErtSurvey):
        survey = upright(survey)
        faults |= _ert_faults(survey, settings)
    elif isinstance(survey, TraveltimeSurvey):
        faults |= {
            "shot removed": np.isin(survey.indices[:, 0] + 1, settings.remove_shots),
            "time out of range": _outside(survey.values, settings.time_range),
            "offset out of range": _outside(survey.offsets, settings.offset_range),
            "apparent velocity out of range": _outside(survey.apparent_velocity, settings.apparent_velocity_range),
        }
    faults["value out of range"] = _outside(survey.values, getattr(settings, "value_range", None))
    left = np.ones(len(survey), dtype=bool)
    for reason, faulty in faults.items():
        survey, left = survey.without(faulty[left], reason), left & ~faulty
    if len(survey) == 0:
        reasons = ", ".join(f"{reason}: {count}" for reason, count in survey.dropped.items())
        used = joined(" or ", [key(f"{survey.kind}.{name}") for name in settings.changed() if name in _FILTERS])
        words = "the filters of {title} leave no reading ({reasons})." + " Change {used}." * bool(used)
        raise InputError(Message("nothing-left", words, title=section(survey.kind), reasons=reasons, used=used))
    return survey


def with_errors(survey: Survey, settings: Section) -> Survey:
    """Errors as the settings give them, else the file's, else assumed ones."""
    is_ert, error_key = isinstance(survey, ErtSurvey), key(f"{survey.kind}.error")
    errors = survey.errors if settings.error is None else np.full(len(survey), float(settings.error))
    if is_ert and settings.reciprocal_errors:
        model = fit_reciprocals(survey)
        if model is None:
            words = (
                "{name} needs at least {least} pairs of reciprocal readings, and the survey has fewer. Turn it off "
                "and give {error}."
            )
            name = key("ert.reciprocal_errors")
            raise InputError(Message("few-reciprocals", words, name=name, least=LEAST_PAIRS, error=error_key))
        errors = model.relative + model.absolute / np.abs(survey.values) + (settings.error or 0.0)
        survey = survey.noting(
            f"{len(model.resistances)} reciprocal pairs give errors of {model.relative:.2%} + {model.absolute:.2g} ohm."
        )
    if errors is None and not is_ert and settings.relative_error:
        errors = np.zeros(len(survey))
    if errors is None:
        error = ASSUMED_RELATIVE_ERROR * (1.0 if is_ert else float(np.median(np.abs(survey.values))))
        factor, unit = survey.error_unit or (1, survey.unit)
        errors, assumed = np.full(len(survey), error), f"{error:.0%}" if is_ert else f"{error * factor:.2g} {unit}"
        words = "The file gives no errors, so {assumed} is assumed. Set {error}."
        survey = survey.noting(Message("errors-assumed", words, assumed=assumed, error=error_key))
    if not is_ert:
        errors = errors + settings.relative_error * np.abs(survey.values)
        if len(rows := survey.rows[~((errors > 0) & np.isfinite(errors + survey.values))]):
            words = "row {row} of {title} needs a value, and an error above 0. Set {error}, or remove the row."
            raise InputError(Message("no-error", words, row=int(rows[0]), title=section(survey.kind), error=error_key))
        return replace(survey, errors=errors)
    if settings.error is None and survey.format != "arrays" and (small := np.sum(errors < LEAST_FILE_ERROR)):
        errors = np.maximum(errors, LEAST_FILE_ERROR)
        words = "{count} errors are raised to {least:.1%}. Set {error} to choose others."
        survey = survey.noting(Message("errors-raised", words, count=small, least=LEAST_FILE_ERROR, error=error_key))
    return replace(survey, errors=errors + settings.absolute_error / np.abs(survey.values))


def _ert_faults(survey: ErtSurvey, settings: Section) -> dict[str, Mask]:
    apparent = survey.apparent_resistivity
    faults = {
        "negative apparent resistivity": (apparent < 0) & (not settings.keep_negative),
        "apparent resistivity out of range": _outside(apparent, settings.apparent_resistivity_range),
        "geometric factor too large": np.abs(apparent / survey.values) > (settings.max_geometric_factor or np.inf),
    }
    if settings.max_file_error is not None:
        if survey.errors is None:
            words = "{limit} is set, but the file gives no errors. Remove that limit."
            raise InputError(Message("idle-filter", words, limit=key("ert.max_file_error")))
        faults["error in the file too large"] = survey.errors > settings.max_file_error
    if settings.max_reciprocal_error is not None:
        differences = reciprocal_errors(survey)
        if np.isnan(differences).all():
            words = "{limit} is set, but no reading has a reciprocal. Remove that limit."
            raise InputError(Message("idle-filter", words, limit=key("ert.max_reciprocal_error")))
        faults["reciprocal error too large"] = differences > settings.max_reciprocal_error
    return faults


def _outside(values: Floats, limits: tuple[float, float] | None) -> Mask:
    lower, upper = limits or (-np.inf, np.inf)
    return (values < lower) | (values > upper)
