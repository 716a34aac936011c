"""The times of repeated surveys: numbers in any unit, or dates."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from typing import Any

import param

from pjpi_core.settings.parameters import is_number

Time = float | date
MOST_STEPS = 10_000


class StepTimes(param.List):
    """Rising numbers, or rising dates. Text such as "2024-03-05 14:30" is taken as the date that it names."""

    def __set__(self, owner: Any, value: Any) -> None:
        super().__set__(owner, [_from_text(item) for item in value] if isinstance(value, list) else value)

    def _validate(self, val: Any) -> None:
        if not isinstance(val, list) or not (all(map(is_number, val)) or are_dates(val)):
            raise ValueError("must be a list of rising numbers, or of dates such as 2024-03-05, one for each step")
        if len(val) > MOST_STEPS:
            raise ValueError(f"has more than {MOST_STEPS:,} times")
        if len({getattr(item, "tzinfo", None) is None for item in val}) > 1:
            raise ValueError("must give a time zone with every date, or with none")
        for (before, after), (first, second) in zip(pairwise(elapsed(val)), pairwise(val), strict=True):
            if after <= before:
                raise ValueError(f"must be a list of rising times, but {time_text(second)} follows {time_text(first)}")


def _from_text(item: Any) -> Any:
    if isinstance(item, str) and "-" in item:
        for kind in (date, datetime):
            with suppress(ValueError):
                return kind.fromisoformat(item)
    return item


def are_dates(times: Sequence[Any]) -> bool:
    return bool(times) and all(isinstance(item, date) for item in times)


def moment(day: date) -> datetime:
    """Without a time zone: in UTC, if it has one."""
    if not isinstance(day, datetime):
        return datetime.combine(day, time())
    offset = day.utcoffset()
    try:
        return day if offset is None else day.astimezone(UTC).replace(tzinfo=None)
    except OverflowError as error:
        raise ValueError("must be dates within the calendar") from error


def elapsed(times: Sequence[Any], unit: str = "days") -> list[float]:
    """Numbers as they are; dates as the days, hours, minutes or seconds since the first."""
    if not are_dates(times):
        return [float(item) for item in times]
    return [(moment(item) - moment(times[0])) / timedelta(**{unit: 1}) for item in times]


def time_text(item: Time) -> str:
    """As short as it can be without loss, and as `StepTimes` reads it."""
    if not isinstance(item, date):
        return f"{item:.12g}"
    if not isinstance(item, datetime):
        return item.isoformat()
    if item.tzinfo is None and item.time() == time():
        return item.date().isoformat()
    return item.isoformat(" ", "auto" if item.second or item.microsecond else "minutes")
