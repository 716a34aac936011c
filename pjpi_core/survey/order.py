"""The order in time of repeated surveys, and their dates. Where the files leave the order open, it is not guessed."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from itertools import groupby
from typing import Any

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.messages import Message
from pjpi_core.settings.times import Time, are_dates, elapsed, moment
from pjpi_core.survey.data import Survey
from pjpi_core.survey.dates import Reading, doubtful_readings_of, readings_of

Order = tuple[int, ...]
"""Places in a list of files, the earliest first."""

_SECONDS = {
    word: seconds
    for words, seconds in {
        "s sec secs second seconds": 1,
        "m min mins minute minutes": 60,
        "h hr hrs hour hours std": 3600,
        "d day days": 86_400,
        "w wk week weeks": 604_800,
        "mo month months": 2_629_800,
        "y yr year years": 31_557_600,
    }.items()
    for word in words.split()
}
_DECIMAL = r"\d{1,30}(?:[.,p]\d+)?"
_SPAN = re.compile(rf"({_DECIMAL})[-_ ]?({'|'.join(sorted(_SECONDS, key=len, reverse=True))})(?![a-z])")
_BASELINE = re.compile(r"(?<![a-z])(base|baseline|background|before|pre|ref|reference|initial)(?![a-z])")
_MOST_NAMES = 6


class UnclearOrder(InputError):
    """`orders` are those that the files allow, the likeliest first. They are not all that there may be."""

    orders: list[Order]


def name_order(name: str) -> list[str | int]:
    """Sorts step 2 before step 10."""
    return [int(part) if index % 2 else part.lower() for index, part in enumerate(re.split(r"(\d{1,30})", name))]


def time_order(surveys: Sequence[Survey], times: Sequence[Time] = ()) -> Order:
    """By the dates or numbers in their names and the dates in their text. `times` may tell between two readings."""
    names = [survey.name for survey in surveys]
    named, stamped = _readings(surveys, times)
    by_name, by_stamp = _orders_of(named) if named else _undated_orders(names), _orders_of(stamped)
    # Dates in the text decide what the names leave open.
    orders = [order for order in by_name if order in by_stamp] or list(dict.fromkeys(by_name + by_stamp))
    if len(orders) == 1:
        return orders[0]
    if by_name and by_stamp and not set(by_name) & set(by_stamp):
        cause = "their names give another order than the dates within them"
    elif orders:
        cause = (
            "their dates can be read in more than one way"
            if named or stamped
            else "their numbers can be read in more than one way"
        )
    else:
        cause = "their names do not tell which came first"
    orders = orders or [tuple(sorted(range(len(names)), key=lambda place: name_order(names[place])))]
    either = "; or ".join(listed([names[place] for place in order]) for order in orders[:3])
    error = UnclearOrder(
        Message("step-order", "the order of the time steps is unclear: {cause} ({either}).", cause=cause, either=either)
    )
    error.orders = orders
    raise error


def dates_of(surveys: Sequence[Survey]) -> list[datetime]:
    """When each was measured, if the names or the files leave no doubt of that; or else nothing."""
    named, stamped = ([each.dates for each in readings if each.whole] for readings in _readings(surveys))
    # Names say what their owner knows, but a file that agrees with its name also knows the time of day.
    agree = list(map(_days, named)) == list(map(_days, stamped))
    for options in (stamped, named) if agree else (named, stamped):
        rising = [dates for dates in options if dates == sorted(dates)] or options
        if len(set(map(tuple, rising))) == 1 and len(set(rising[0])) == len(surveys):
            return rising[0]
    return []


def listed(names: Sequence[str]) -> str:
    shown = names if len(names) <= _MOST_NAMES else [*names[: _MOST_NAMES - 2], "...", names[-1]]
    return ", ".join(shown)


def _readings(surveys: Sequence[Survey], times: Sequence[Time] = ()) -> tuple[list[Reading], list[Reading]]:
    """Of the names and of the stamps: those that the other, or the given times, bear out, or else all."""
    named = readings_of([survey.name for survey in surveys])
    stamped = [
        each for each in readings_of([survey.stamp for survey in surveys]) if len(set(each.dates)) == len(surveys)
    ]

    def agreed(own: list[Reading], others: list[Reading]) -> list[Reading]:
        days = [_days(other.dates) for other in others]
        own = [each for each in own if _days(each.dates) in days] or own
        return [each for each in own if _suits(each, times)] or own

    return agreed(named, stamped), agreed(stamped, named)


def _days(dates: list[datetime]) -> list[date]:
    return [each.date() for each in dates]


def _suits(reading: Reading, times: Sequence[Any]) -> bool:
    """Whether the times are these dates, or as many days apart."""
    dates = sorted(reading.dates)
    if len(times) != len(dates):
        return False
    if are_dates(times):
        return [moment(time).date() for time in times] == _days(dates)
    return bool(np.allclose(np.subtract(times, times[0]), elapsed(dates), rtol=0, atol=0.5))


def _orders_of(readings: list[Reading]) -> list[Order]:
    """What else is in the names decides within one date. If it cannot, the reading gives no order."""
    orders = [
        _sorted([[day.isoformat(), *_tokens(rest, decimals)] for day, rest in zip(*reading[:2], strict=True)], 1)
        for reading in readings
        for decimals in (True, False)
    ]
    return [] if None in orders else list(dict.fromkeys(filter(None, orders)))


def _undated_orders(names: list[str]) -> list[Order]:
    names = [name.lower() for name in names]
    baselines = [place for place, name in enumerate(names) if _BASELINE.search(name)]
    if len(baselines) == 1 and len(names) > 1:
        (first,) = baselines
        others = _undated_orders(names[:first] + names[first + 1 :])
        return [(first, *(place + (place >= first) for place in order)) for order in others]
    # 1.10 may follow 1.9, but 0.25 is a fraction.
    ways = (True,) if any(re.search(r"(?<![\d.])0[.,p]\d", name) for name in names) else (True, False)
    plain = [_sorted([_tokens(name, decimals) for name in names]) for decimals in ways]
    return list(dict.fromkeys([*filter(None, plain), *_orders_of(doubtful_readings_of(names))]))


def _tokens(name: str, decimals: bool) -> list[Any]:
    """Words as text, numbers as floats, and spans of time as a tuple of their seconds."""
    stem = re.sub(r"\.[a-z][a-z0-9]*$", "", name)
    number = _DECIMAL if decimals else r"\d{1,30}"
    tokens: list[Any] = []
    for found in re.finditer(rf"(?P<span>(?:{_SPAN.pattern})+)|(?P<number>{number})|\D+", stem):
        if found["span"]:
            tokens.append((sum(_value(count) * _SECONDS[unit] for count, unit in _SPAN.findall(found[0])),))
        else:
            tokens.append(_value(found[0]) if found["number"] else found[0])
    return tokens


def _value(number: str) -> float:
    return float(re.sub("[,p]", ".", number))


def _sorted(rows: list[list[Any]], sortable: int = 0) -> Order | None:
    """None if two rows first differ in words, which say nothing of time, or not at all. Leading columns may be text."""

    def within(places: list[int], column: int) -> list[int] | None:
        while len(places) > 1 and len({tuple(rows[place][column : column + 1]) for place in places}) == 1:
            if column >= len(rows[places[0]]):
                return None
            column += 1
        if len(places) == 1:
            return places
        if any(column >= len(rows[place]) for place in places):
            return None
        cells = {place: rows[place][column] for place in places}
        if any(isinstance(cell, tuple) for cell in cells.values()):
            cells = {place: (0.0,) if cell == 0 else cell for place, cell in cells.items()}
        values = list(cells.values())
        if len(set(map(type, values))) > 1 or (
            column >= sortable and isinstance(values[0], str) and not _lettered(values)
        ):
            return None
        groups = [
            within(list(group), column + 1) for _, group in groupby(sorted(places, key=cells.__getitem__), cells.get)
        ]
        return None if None in groups else [place for group in groups for place in group or ()]

    order = within(list(range(len(rows))), 0)
    return None if order is None else tuple(order)


def _lettered(words: list[str]) -> bool:
    """Whether they differ only in a letter that counts them, as "line_a" and "line_b"."""
    if len(set(map(len, words))) > 1:
        return False
    differing = [sorted(set(signs)) for signs in zip(*words, strict=True) if len(set(signs)) > 1]
    return len(differing) == 1 and "".join(differing[0]) in "abcdefghijklmnopqrstuvwxyz"
