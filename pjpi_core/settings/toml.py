"""The text of a case file, and its format version."""

import tomllib
from typing import Any

import tomli_w

from pjpi_core.errors import InputError
from pjpi_core.settings.mends import check_lines, explained

FORMAT_VERSION = 1


def parse(text: str) -> dict[str, Any]:
    """The tables of a case file, with its format version checked and taken out."""
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise explained(text, error) from error
    check_lines(text)
    version = tables.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(f"format_version = {version!r}, but this pjpi reads version {FORMAT_VERSION}. Upgrade pjpi.")
    return tables


def render(tables: dict[str, Any]) -> str:
    return tomli_w.dumps({"format_version": FORMAT_VERSION, **{key: table for key, table in tables.items() if table}})
