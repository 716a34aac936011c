"""Which wave and which mode the rows of a dispersion curve belong to, by the remarks in its file."""

import re
from collections.abc import Iterable

from pjpi_core.errors import InputError
from pjpi_core.survey.tables.text import Line

_ORDINALS = {"first": 1, "1st": 1, "second": 2, "2nd": 2, "third": 3, "3rd": 3, "fourth": 4, "4th": 4}
_DENIED = r"\b(no|not|without|0) (love|higher|overtone|group)\w*|\b(love|higher|overtone)[\w ]{0,16} (removed|excluded)"
_LOVE = (
    r"\blove ?(waves?|modes?|dispersion|phase|vel\w*|slowness|curve|fundamental|first|1st|higher|\d{1,2}\b|m s\b|$)"
    r"|\b(wave|waves|wavetype|type|polari[sz]ation|mode|component) (love|l|sh|transverse)\b|^(love|l\d)$"
    r"|\b[vc] ?l k?m s\b"
)
_GROUP = (
    r"\bgroup ?(vel|slow|speed|disp|k?m s\b)|(^|velocity |slowness |type |rayleigh |\bv ?)group$"
    r"|\b(u|[vc] ?g) k?m s\b"
)
_PERSON_OR_PLACE = r"^(operator|author|client|crew|site|project|location)\b.* love$"
_NUMBERED = r"\b(?:mode|overtone|rayleigh)(?: ?(?:number|index|order|no|nr|m|r))? ?(\d{1,2})\b(?! \d| ?(?:hz|m\b))"
_SHORT = r"(?:^|\b(?:rayleigh|curve|velocity|mode|v|c) |\b(?=.. (?:velocity|m s\b)))[rm](\d)(?:$| velocity| m s\b)"
_HIGHER = r"(?:higher(?: order)?(?: rayleigh)? modes?|higher$|overtones?|harmonics?$)"
_FROM_ONE = r"\b1 (is )?(the )?fundamental|fundamental (mode |is )*1\b(?! (first|higher|1st))|mode.* from 1\b"
_UNNUMBERED = -1


def _words(text: str) -> str:
    return re.sub(_DENIED, "", " ".join(re.findall(r"[^\W_]+", text[:500].lower())))


def refuse_other_waves(remarks: Iterable[Line]) -> None:
    for number, text in remarks:
        words, shown = _words(text), text.strip("#,; \t")[:60]
        if re.search(_LOVE, words) and not re.search(_PERSON_OR_PLACE, words):
            raise InputError(f"line {number} ('{shown}'): Love waves are not modelled. Keep the Rayleigh curves only.")
        if re.search(_GROUP, words):
            raise InputError(
                f"line {number} ('{shown}'): group velocities are not modelled. Give the phase velocities of Rayleigh "
                "waves."
            )


def modes_in(text: str) -> set[int]:
    """Those that a remark names. A higher mode without a number is -1."""
    words = _words(text)
    numbers = {int(each) for pattern in (_NUMBERED, _SHORT) for each in re.findall(pattern, words)}
    ordinal = "|".join(_ORDINALS)
    numbers |= {_ORDINALS[each] for each in re.findall(rf"\b({ordinal}) (?:rayleigh )?{_HIGHER}", words)}
    if not any(numbers) and re.search(rf"\b{_HIGHER}|\b({ordinal}) mode|mode (one|two|three)\b", words):
        numbers.add(_UNNUMBERED)
    return numbers | ({0} if "fundamental" in words and not counts_from_one(text) else set())


def counts_from_one(text: str) -> bool:
    return bool(re.search(_FROM_ONE, _words(text))) and not re.search(r"\b0\b", text)


def modes_of(rows: list[int], remarks: list[Line], first: int) -> list[int]:
    """Of the rows in these lines. A remark holds until the next that names a mode, and `first` is the fundamental."""
    named = {line.number: line.text for line in remarks if modes_in(line.text)}
    modes: list[int] = []
    found, fresh, last = {first}, True, 0
    for number in sorted({*rows, *named}):
        if number in named:
            # Such a heading stands over its own rows, whatever the title of the file has said.
            heading = re.fullmatch(r"mode \d+", _words(named[number]))
            own = {first if mode == 0 else mode for mode in modes_in(named[number])}
            found = own if fresh or heading else found | own
            found, fresh, last = found - {_UNNUMBERED} if max(found) > first else found, False, number
        elif len(found) > 1 or _UNNUMBERED in found:
            raise InputError(
                f"line {last} ('{named[last].strip('#,; ')[:60]}') leaves open which mode the rows below it are. Add a "
                "column 'mode', or a line such as '# Mode 1' above each mode's rows; the fundamental is 0."
            )
        else:
            modes, fresh = [*modes, *found], True
    return modes
