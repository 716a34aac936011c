"""Which readings are inverted, and removing some of them reversibly."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from pjpi_app.steps.common.values import assign
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.methods import METHODS
from pjpi_core.survey.data import Survey
from pjpi_core.survey.preparation.prepare import prepare, prepare_all

PLACING_KEYS = ("survey", "shift", "reverse", "topography", "distance", "topography_distance")
REMOVAL_KEYS = ("remove_sensors", "remove_shots", "remove_rows")
Outcome = Survey | InputError
Lists = dict[str, dict[str, list[int]]]
"""By method, then by one of `REMOVAL_KEYS`."""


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
    between = method == list(METHODS)[-1] and all(isinstance(outcome, Survey) for outcome in alone.values())
    return together if between else alone[method]


def _prepare_alone(method: str, settings: Any) -> Outcome:
    try:
        return prepare(method, settings)
    except InputError as error:
        return error


class Removals:
    """Edits a case's lists of removed sensors, shots and rows, and remembers how they were."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self._history: list[Lists] = []

    @property
    def lists(self) -> Lists:
        sections: dict[str, Any] = {method: getattr(self.case, method) for method in METHODS}
        return {
            method: {key: list(getattr(section, key)) for key in REMOVAL_KEYS if key in section.param}
            for method, section in sections.items()
        }

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    @property
    def can_restore(self) -> bool:
        return any(numbers for lists in self.lists.values() for numbers in lists.values())

    def remove_rows(self, rows: Mapping[str, Iterable[int]]) -> None:
        """Add data rows, by method, to those that are removed."""
        self.replace({m: {"remove_rows": sorted({*self.lists[m]["remove_rows"], *rows[m]})} for m in rows})

    def restore_rows(self, rows: Mapping[str, Iterable[int]]) -> None:
        self.replace({m: {"remove_rows": sorted({*self.lists[m]["remove_rows"]} - {*rows[m]})} for m in rows})

    def restore_all(self) -> None:
        self.replace({method: {key: [] for key in lists} for method, lists in self.lists.items()})

    def replace(self, changes: Lists) -> None:
        """Set some of the lists, as one step of `undo`."""
        before = self.lists
        if all(before[method] | lists == before[method] for method, lists in changes.items()):
            return
        self._history.append(before)  # First, because views look at it as soon as the case changes.
        try:
            self._set(changes)
        except InputError:
            self.undo()
            raise

    def undo(self) -> None:
        if self._history:
            self._set(self._history.pop())

    def _set(self, changes: Lists) -> None:
        for method, lists in changes.items():
            assign(getattr(self.case, method), method, dict(lists))
