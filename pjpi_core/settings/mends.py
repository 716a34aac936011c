"""What a faulty line of a case file was probably meant to say."""

import re
import tomllib
from collections.abc import Callable, Iterator
from typing import NamedTuple

from pjpi_core.errors import InputError

_TEXT = r"""("[^"\n]*"|'[^'\n]*'|#.*)"""
_KEY = re.compile(r"\s*(?:\[+\s*([\w.]+)\s*\]|([\w.]+)\s*=)")
_ESCAPED_PATH = re.compile(r'\s*\w+\s*=\s*\[?\s*"[^"]*(?<!\\)\\[btnfr]')


class _Mend(NamedTuple):
    cause: str
    rewrite: Callable[[str], str]


def _outside_text(pattern: str, replacement: str | Callable[[re.Match[str]], str]) -> Callable[[str], str]:
    def rewrite(line: str) -> str:
        parts = re.split(_TEXT, line)
        parts[::2] = [re.sub(pattern, replacement, part) for part in parts[::2]]
        return "".join(parts)

    return rewrite


def _decimal_commas(line: str) -> str:
    """In a list, only where semicolons or commas with blanks part its values."""
    if "[" in line and not re.search(r";|, ", line):
        return line
    return _outside_text(r";(?=\s*[-+\d\[])", ",")(_outside_text(r"(?<=\d),(?=\d)", ".")(line))


_SLASHES = _Mend(
    "a backslash in double quotes starts an escape, so use / or single quotes",
    lambda line: re.sub(r'"[^"]*"', lambda text: re.sub(r"(?<=.)\\+", "/", text[0].replace('"\\\\', '"//', 1)), line),
)
_MENDS = (
    _Mend("quotes must be straight", lambda line: re.sub("[\u2018\u2019\u201a]", "'", re.sub("[“”„«»]", '"', line))),
    _Mend("the minus must be a plain hyphen", _outside_text("[\u2212\u2013\u2014]", "-")),
    _Mend("blanks must be plain ones", _outside_text("[\u00a0\u202f\u2009\u3000]", " ")),
    _SLASHES,
    _Mend("a key takes = and no colon", lambda line: re.sub(r"^(\s*\w+)\s*:\s*", r"\1 = ", line)),
    _Mend("decimals take a point", _decimal_commas),
    _Mend("true and false are in lower case", _outside_text(r"(?i)\b(true|false)\b", lambda word: word[0].lower())),
    _Mend("a number needs a digit on both sides of its point", _outside_text(r"(?<![\w.])\.(?=\d)", "0.")),
    _Mend("a number needs a digit on both sides of its point", _outside_text(r"(?<=\d)\.(?![\w.])", ".0")),
    _Mend("shares are fractions", _outside_text(r"([\d.]*\d) ?%", lambda share: f"{_number(share[1]) / 100:g}")),
    _Mend("lists take square brackets", lambda line: re.sub(r"=\s*\((.*)\)", r"= [\1]", line)),
    _Mend("comments begin with #", _outside_text(r"^(\s*)(;|//|%)|(\s)(;|//)", r"\1\3#")),
    _Mend(
        "text needs quotes",
        lambda line: re.sub(
            r"=\s*([^\s\"'\[{#=][^\"'#]*?)\s*(#.*)?$",
            lambda value: value[0] if re.match(r"[-+]?[\d.,]+(\s|$)", value[1]) else f"= '{value[1]}' {value[2] or ''}",
            line,
        ).rstrip(),
    ),
)


def _number(word: str) -> float:
    return float(word) if word.count(".") < 2 else float("nan")


def explained(text: str, error: Exception) -> InputError:
    """The line at which the parser gave up, with its mend if one is found."""
    lines, place = text.split("\n"), re.search(r"at line (\d+)", str(error))
    number = int(place[1]) if place else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()
    causes: list[str] = []
    mended = line
    for mend in _MENDS if len(line) < 1000 else ():
        if (changed := mend.rewrite(mended)) != mended:
            causes, mended = [*causes, mend.cause], changed
            if _gets_past([*lines[: number - 1], mended]):
                return _refusal(number, line, ", and ".join(dict.fromkeys(causes)), mended)
    return InputError(f"line {number} is not valid TOML: {_cause(str(error))}.\n    {line[:200]}")


def check_lines(text: str) -> None:
    """Refuse what is valid TOML and yet not what was meant."""
    for number, line, cause, mended in _slips(text):
        raise _refusal(number, line.strip(), cause, mended.strip())


def _slips(text: str) -> Iterator[tuple[int, str, str, str]]:
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        if _ESCAPED_PATH.match(line):
            yield number, line, _SLASHES.cause, _SLASHES.rewrite(line)
        if match := _KEY.match(line):
            name, section = match[1] or match[2], match[1] or section
            if name != name.lower() and (match[1] or "." not in section) and "." not in name:
                yield number, line, "keys and sections are in lower case", line.replace(name, name.lower(), 1)


def _gets_past(lines: list[str]) -> bool:
    """Whether the parser reaches the end, if only to find a list still open."""
    try:
        tomllib.loads("\n".join([*lines, ""]))
    except tomllib.TOMLDecodeError as error:
        return "end of document" in str(error) and lines[-1].rstrip().endswith(",")
    except (ValueError, RecursionError):  # such as lists that are nested too deeply
        return False
    return True


def _cause(words: str) -> str:
    if re.search("overwrite|twice|redefine", words):
        return "that key or section is given twice, so keep one"
    if re.search(r"Unclosed|Unterminated|Illegal character|Expected .[\"'\]]|\(at end of document", words):
        return "a quote or a bracket is not closed, or a comma is missing between two values"
    return "write key = value, with text in quotes, and numbers without their units"


def _refusal(number: int, line: str, cause: str, mended: str) -> InputError:
    return InputError(f"line {number}: {cause}. Change\n    {line[:200]}\nto\n    {mended[:200]}")
