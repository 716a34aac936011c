"""Dates in the names and in the text of files. Where a text can be read in several ways, all of them are given."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice, pairwise
from operator import getitem
from typing import NamedTuple

_MONTHS = (
    "january januar jaenner janner janvier janv enero ene gennaio gen janeiro januari jan",
    "february februar fevrier fevr fev febrero febbraio fevereiro februari feb",
    "march maerz marz mrz mars marzo marco maart mar",
    "april avril avr abril abr aprile apr",
    "may mai mayo maggio mag maio mei",
    "june juni juin junio giugno giu junho jun",
    "july juli juillet juil julio luglio lug julho jul",
    "august aout agosto augustus aug",
    "september septembre septiembre settembre setembro sept sep",
    "october oktober octobre octubre ottobre outubro okt ott oct",
    "november novembre noviembre novembro nov",
    "december dezember decembre diciembre dicembre dezembro dez dic dec",
)
_MONTH_OF = {word: number for number, words in enumerate(_MONTHS, 1) for word in words.split()}
_FIELDS = {
    "Y": r"(?P<year>(?:19|20)\d\d)",
    "y": r"(?P<year>\d\d)",
    "m": r"(?P<month>\d\d?)",
    "M": r"(?P<month>\d\d)",
    "d": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "D": r"(?P<day>\d\d)",
    "b": rf"(?<![a-z])(?P<month>{'|'.join(sorted(_MONTH_OF, key=len, reverse=True))})(?![a-z])",
    "-": r"[-_./ ]",
    "~": r"[-_./, ]{0,2}",
}
# The fuller forms come first. Those of one row are rivals, and the first row that suits every text is taken.
_FORMS = (
    ("Y-m-d", "YMD", "d-m-Y", "m-d-Y", "DMY", "MDY", "d~b~Y", "b~d-~Y", "Y~b~d"),
    ("y-M-D", "d-m-y", "m-d-y", "d~b~y", "y~b~d", "b~d-y"),
    ("b~Y", "Y~b", "Y-M", "M-Y"),
    ("d~b", "b~d", "b~y"),
    ("b",),
)
_DOUBTFUL_FORMS = ("yMD", "DMy", "MDy", "D-M", "M-D")  # these may as well be counters
_CLOCK = (
    r"(?:[-_t, ]{0,3}(?:(?P<hour>\d\d?(?=[:h]|[ _]?[ap]m|[-_.]\d\d)|\d\d)[-_.:h]?(?P<minute>[0-5]\d)"
    r"(?:[-_.:m]?(?P<second>[0-5]\d))?(?!\d)|(?P<whole>\d\d?)(?=[ _]?[ap]m))(?:[ _]?(?P<half>[ap])m(?![a-z]))?)?"
)
_STAMP = re.compile(
    r"(?<![\d.])(?:(?:19|20)\d\d([-/.]?)[01]\d\1[0-3]\d|\d\d?([-/.])\d\d?\2(?:19|20)\d\d)"
    r"(?P<clock>[T,\s]\s*\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)?)?(?![\d.]\d)",
    re.IGNORECASE,
)
_NOT_MEASURED = re.compile(
    r"creat|writ|export|sav|modif|convert|generat|process|calibr|firmware|version", re.IGNORECASE
)
_LINES_SEARCHED = 500
_LEAP_YEAR = 2000


class Reading(NamedTuple):
    """One way to read a date in each of some texts. `rest` is each text without it; `whole` if it has day and year."""

    dates: list[datetime]
    rest: list[str]
    whole: bool


def stamp_in(lines: Iterable[str]) -> str:
    """The first date of a file that has a time of day or is called a date, as it stands there; or else nothing."""
    for line in islice(lines, _LINES_SEARCHED):
        for found in _STAMP.finditer(line[:2000]):
            before = line[: found.start()]
            called = re.search(r"\b(date|datum|fecha|time|measured)\W*$", before, re.IGNORECASE)
            if (found["clock"] or called) and not _NOT_MEASURED.search(before) and readings_of([found[0]]):
                return found[0]
    return ""


def readings_of(texts: Sequence[str]) -> list[Reading]:
    """Every way in which all the texts hold a date of one form. Each may have a time of day."""
    for forms in _FORMS:
        if found := list(_readings(texts, forms)):
            return found
    return []


def doubtful_readings_of(texts: Sequence[str]) -> list[Reading]:
    """Those of numbers that may or may not be dates, such as 050324."""
    return list(_readings(texts, _DOUBTFUL_FORMS))


def _readings(texts: Sequence[str], forms: Iterable[str]) -> Iterator[Reading]:
    plain = [_plain(text) for text in texts]
    for form in forms:
        fields = "".join(_FIELDS[sign] for sign in form)
        opening, ending = (
            "" if form[0] == "b" else r"(?<!\d)",
            "" if form[-1] == "b" else r"(?=\d{4}(?:\d\d)?\b|\d{4}(?:\d\d)?_|\D|$)",
        )
        has_day, has_year = "d" in form.lower(), "y" in form.lower()
        pattern = re.compile(opening + fields + (ending + _CLOCK if has_day and has_year else r"(?!\d)" * bool(ending)))
        if not texts or not all(found := [dict(_dates_in(pattern, text)) for text in plain]):
            continue
        # In "line2_03_05_24" a date may begin at the 2 or at the 03, but it does so in all the texts.
        places = [[place] * len(found) for place in found[0] if all(place in each for each in found)]
        for chosen in places or [list(map(min, found))] * all(len(each) == 1 for each in found):
            dates, rest = map(list, zip(*map(getitem, found, chosen), strict=True))
            yield Reading(dates, rest, has_day and has_year)
            if not has_year and (wrapped := _over_new_year(dates)):
                yield Reading(wrapped, rest, False)


def _plain(text: str) -> str:
    """In lower case and without accents, with a gap where a capital begins a word."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)
    return "".join(sign for sign in unicodedata.normalize("NFD", parted.lower()) if not unicodedata.combining(sign))


def _dates_in(pattern: re.Pattern[str], text: str) -> Iterator[tuple[int, tuple[datetime, str]]]:
    """By the count of numbers before it, each date and the text without it."""
    start = 0
    while found := pattern.search(text, start):
        start, parts = found.start() + 1, {key: value for key, value in found.groupdict().items() if value}
        year = int(parts.get("year", _LEAP_YEAR))
        year += 0 if year > 99 else 1900 if year >= 69 else 2000  # as POSIX has it
        try:
            day = datetime(year, _MONTH_OF.get(parts["month"]) or int(parts["month"]), int(parts.get("day", 1)))
        except ValueError:
            continue
        hour = int(parts.get("hour", parts.get("whole", 0)))
        hour = hour % 12 + 12 * (parts["half"] == "p") if "half" in parts else hour
        end = max(map(found.end, ("year", "month", "day"))) if hour > 23 else found.end()
        if hour <= 23:
            day = day.replace(hour=hour, minute=int(parts.get("minute", 0)), second=int(parts.get("second", 0)))
        before = text[: found.start()]
        yield len(re.findall(r"\d+", before)), (day, before + text[end:])


def _over_new_year(dates: list[datetime]) -> list[datetime]:
    """For dates without a year: the series that spans the least time, if it is one that runs into the next year."""
    days = sorted(set(dates))
    gap, first = max(((after - before, after) for before, after in pairwise(days)), default=(None, None))
    if gap is None or first is None or gap.days <= 366 - (days[-1] - days[0]).days:
        return []
    return [day if day >= first else day.replace(year=_LEAP_YEAR + 4) for day in dates]
