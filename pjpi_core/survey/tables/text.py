"""From the bytes of a file to numbered lines, and from their words to numbers."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from pjpi_core.errors import InputError
from pjpi_core.survey.tables.limits import LIMITS, MAX_BYTES, check_bytes, check_count
from pjpi_core.survey.tables.options import refusal
from pjpi_core.survey.tables.unread import refuse_by_start

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SPACES = "".join(map(chr, (*range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000)))
_GROUPED = re.compile(r"(?<![\w.'\u00a0])[1-9]\d{0,2}(?:['\u00a0]\d{3})+(?!\d|['\u00a0]\d)")
_SPACED = re.compile(r"\d\u00a0\d")
_PARTED = re.compile(r"\d\"?[ \t;|]|[ \t;|]\"?[-+]?\d")
_PLAIN = str.maketrans(
    {
        **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-"),
        **dict.fromkeys(_SPACES, "\u00a0"),
        **dict.fromkeys("\u2018\u2019\u02bc\u00b4", "'"),
        **dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", ""),
        **dict.fromkeys("\u201c\u201d", '"'),
        **{chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width forms
        "\u03bc": "\u00b5",
    }
)
_OTHER_LINES = 30_000  # for sensors, settings and logs


class Line(NamedTuple):
    """One line of a file. Its number counts from 1, as editors do."""

    number: int
    text: str


def load_lines(
    source: str | Path | bytes, name: str, encoding: str | None = None, sheet: str | int | None = None
) -> list[Line]:
    """The lines of a text file, or the rows of a workbook's sheet with tabs between their cells."""
    content = source if isinstance(source, bytes) else load_bytes(source, name)
    check_bytes(len(content), name)
    if content.startswith(b"PK\x03\x04"):
        from pjpi_core.survey.tables.workbook import sheet_rows

        return _numbered("\n".join([*sheet_rows(content, name, sheet), ""]), name)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: is an old or password-protected Office file. Save it as plain .xlsx or as CSV.")
    refuse_by_start(content, name)
    return decode_lines(content, name, encoding)


def load_bytes(path: str | Path, name: str) -> bytes:
    """A file's content, refused by its size before it is read."""
    try:
        check_bytes(Path(path).stat().st_size, name)
        with Path(path).open("rb") as file:
            return file.read(MAX_BYTES + 1)  # pipes and devices state no size
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot be read ({cause}). Check the path.") from error


def decode_lines(content: bytes, name: str, encoding: str | None = None) -> list[Line]:
    """Every line of a text file, blank ones too, whatever its line ends and common encoding."""
    marked = next((label for mark, label in _MARKS.items() if content.startswith(mark)), None)
    chosen = encoding or marked or _wide_encoding(content) or "utf-8"
    try:
        text = content.decode(chosen)
    except ValueError as error:
        if encoding or not chosen.startswith("utf-8"):
            raise refusal(
                name,
                "encoding",
                "is not text in {chosen}, or is damaged. Export it as plain text, or set the option {encoding}.",
                chosen=chosen,
            ) from error
        # Code pages agree on digits and Latin letters, so the choice cannot change a number.
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{name}: is not a text file, or is damaged. Export the survey as plain text.")
    return _numbered(text, name)


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 without a mark shows in its zeros: every other byte of digits and Latin letters."""
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > min(len(content), 4096) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _numbered(text: str, name: str) -> list[Line]:
    ends = "\r\n" if "\r\n" in text else "\r" if "\r" in text else "\n"
    lines = max(text.count("\n"), text.count("\r"))
    if lines > LIMITS["readings"] + _OTHER_LINES:
        filled = text.count(ends) - text.count(2 * ends)
        if filled > LIMITS["readings"] + _OTHER_LINES:
            raise InputError(
                f"{name}: has {filled:,} lines; the limit is {LIMITS['readings']:,} readings. "
                "Split or thin out the survey."
            )
    check_count(lines, "lines", name)
    if not text.isascii():
        text = text.translate(_PLAIN)
    if "'" in text or "\u00a0" in text:
        text = _ungrouped(text)
    # DOS programs end their files with Ctrl-Z.
    text = text.rstrip("\x1a")
    if not text.strip():
        raise InputError(f"{name}: is empty.")
    return list(map(Line._make, enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1)))


def _ungrouped(text: str) -> str:
    """Without apostrophes as thousands marks, and without no-break or thin spaces, unless they may part columns."""
    joined = _GROUPED.sub(lambda number: re.sub(r"\D", "", number[0]), text)
    spaced = (line.strip() for line in text.splitlines() if _SPACED.search(line))
    if not _SPACED.search(joined) and all(map(_PARTED.search, spaced)):
        return joined.replace("\u00a0", " ")
    return _ungrouped(text.replace("\u00a0", " "))


def as_number(word: str) -> float | None:
    """With a point as the decimal mark. Fortran writes 1.0D+02, and only Python 1_000."""
    try:
        return None if "_" in word else float(word)
    except ValueError:
        return as_number(word.lower().replace("d", "e")) if "d" in word.lower() else None


def parse_numbers(words: list[str], line: Line, name: str) -> list[float]:
    """The words of a line as numbers."""
    numbers = []
    for word in words:
        if (number := as_number(word)) is None:
            raise InputError(
                f"{name}, line {line.number}: '{word[:40]}' is not a number. Correct it, with a point "
                "as the decimal mark."
            )
        numbers.append(number)
    return numbers
