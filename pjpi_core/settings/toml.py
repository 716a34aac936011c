"""The text of a case file, and its format version."""

import re
import tomllib
from itertools import islice
from typing import Any

import tomli_w

from pjpi_core.errors import InputError
from pjpi_core.settings.limits import MOST_VALUES
from pjpi_core.settings.mends import check_lines, explained

FORMAT_VERSION = 1
MOST_CHARACTERS = 100_000_000
MOST_KEYS = 100_000
# Text in quotes and comments. One that is never closed counts too, so that none is searched twice.
_FREE_TEXT = re.compile(
    r'''(?s)"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?|#[^\n]*+'''
    r"""|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?"""
)
_TOO_LONG = {
    "a key of more than 16 parts": re.compile(r"\.(?:[^.,=\[\]\n]*+\.){15}"),
    "a word or number of more than 1,000 characters": re.compile(r"(?<!\w)\w{1001}"),
}
_KEY = re.compile(r"(?m)=|^[ \t]*+\[\[?[^][,\n]++\]\]?[ \t\r]*+$")


def parse(text: str) -> dict[str, Any]:
    """The tables of a case file, with its format version checked and taken out."""
    _check_size(text)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise explained(text, error) from error
    check_lines(text)
    version = tables.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(f"format_version = {version!r}, but this pjpi reads version {FORMAT_VERSION}. Upgrade pjpi.")
    return tables


def _check_size(text: str) -> None:
    """The parser's memory grows with the square of a key's parts, and to many times the length of the text."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"is larger than {MOST_CHARACTERS / 1e6:g} MB, which no case file is. Check the path.")
    bare = _FREE_TEXT.sub(lambda found: "q" + "\n" * found[0].count("\n"), text)
    for fault, pattern in _TOO_LONG.items():
        if found := pattern.search(bare):
            line = bare.count("\n", 0, found.start()) + 1
            raise InputError(f"line {line} has {fault}, which no setting has. Correct or remove it.")
    if bare.count(",") + bare.count("[") > 2 * MOST_VALUES or any(islice(_KEY.finditer(bare), MOST_KEYS, None)):
        raise InputError(f"has more than {MOST_KEYS:,} keys or {MOST_VALUES:,} values. Thin out its longest lists.")


def render(tables: dict[str, Any]) -> str:
    return tomli_w.dumps({"format_version": FORMAT_VERSION, **{key: table for key, table in tables.items() if table}})
