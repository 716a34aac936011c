"""From the bytes of a file to numbered lines, and from their words to numbers."""

import codecs
import re
from typing import NamedTuple

from pjpi_core.errors import InputError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_LINE_END = re.compile(r"\r\n|\r|\n")


class Line(NamedTuple):
    """One line of a file. Its number counts from 1, as editors do."""

    number: int
    text: str


def decode_lines(content: bytes, name: str) -> list[Line]:
    """Every line of a text file, blank ones too, whatever its line ends and common encoding."""
    encoding = next((label for mark, label in _MARKS.items() if content.startswith(mark)), "utf-8")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    if "\0" in text:
        raise InputError(f"{name}: is not a text file, or is damaged. Export the survey as plain text.")
    if not text.strip():
        raise InputError(f"{name}: is empty.")
    # DOS programs end their files with Ctrl-Z.
    return [Line(number, line) for number, line in enumerate(_LINE_END.split(text.rstrip("\x1a")), 1)]


def parse_numbers(words: list[str], line: Line, name: str) -> list[float]:
    """The words of a line as numbers."""
    numbers = []
    for word in words:
        try:
            numbers.append(float(word))
        except ValueError:
            raise InputError(
                f"{name}, line {line.number}: '{word[:40]}' is not a number. Correct it, with a point "
                "as the decimal mark."
            ) from None
    return numbers
