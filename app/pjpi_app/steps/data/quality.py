"""Which readings are inverted."""

from contextlib import suppress
from typing import Any

from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.methods import METHODS
from pjpi_core.survey.data import Survey
from pjpi_core.survey.preparation.prepare import prepare, prepare_all

PLACING_KEYS = ("survey", "shift", "reverse", "topography", "distance", "topography_distance", "topography_moves")
Outcome = Survey | InputError


def outcomes_of(case: Case | None) -> dict[str, Outcome]:
    """Like `case.surveys()`, but settings that are refused for one method leave the other as it is."""
    sections = _sections(case)
    with suppress(InputError):
        return dict(prepare_all(sections))
    return {method: _prepare_one(method, sections) for method in sections}


def kept_surveys(case: Case | None) -> dict[str, Survey]:
    return {method: outcome for method, outcome in outcomes_of(case).items() if isinstance(outcome, Survey)}


def placed_surveys(case: Case | None) -> dict[str, Survey]:
    """The surveys where they are inverted, before any filter or removal; as read, if they cannot be placed."""
    sections = {method: _unfiltered(settings) for method, settings in _sections(case).items()}
    placed = {}
    for method, settings in sections.items():
        outcome = _prepare_one(method, sections)
        if settings.survey.kind == method and len(settings.survey):
            placed[method] = outcome if isinstance(outcome, Survey) else settings.survey
    return placed


def _sections(case: Case | None) -> dict[str, Any]:
    return {m: getattr(case, m) for m in METHODS if case is not None and getattr(case, m).survey is not None}


def _unfiltered(settings: Any) -> Any:
    bare = type(settings)(**{key: getattr(settings, key) for key in PLACING_KEYS})
    if "keep_negative" in bare.param:
        bare.keep_negative = True
    return bare


def _prepare_one(method: str, sections: dict[str, Any]) -> Outcome:
    try:  # The other survey may give this one its line or its heights.
        return prepare_all({m: s if m == method else _unfiltered(s) for m, s in sections.items()})[method]
    except InputError as error:
        together = error
    alone = {m: _prepare_alone(m, s if m == method else _unfiltered(s)) for m, s in sections.items()}
    # If each is fine alone, the fault lies between them, and the second one is the one that is moved.
    between = method == list(alone)[-1] and all(isinstance(outcome, Survey) for outcome in alone.values())
    return together if between else alone[method]


def _prepare_alone(method: str, settings: Any) -> Outcome:
    try:
        return prepare(method, settings)
    except InputError as error:
        return error
