"""One sheet of an xlsx workbook as rows of text."""

import io
import warnings
import zipfile
from typing import Any

from pjpi_core.errors import InputError
from pjpi_core.survey.tables.limits import LIMITS, MAX_BYTES, check_bytes, check_count
from pjpi_core.survey.tables.options import refusal


def sheet_rows(content: bytes, name: str, sheet: str | int | None) -> list[str]:
    """The rows of the chosen sheet, or of the only one with numbers, with tabs between the cells."""
    import openpyxl

    try:
        # zipfile never unpacks more than the size that an entry states.
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_bytes(sum(entry.file_size for entry in archive.infolist()), name, "unpacks to")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            return _rows(_choose(book.worksheets, name, sheet), name)
    except InputError:
        raise
    except Exception as error:  # damage surfaces as any error of zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"{name}: is not an xlsx workbook, or is damaged. Save it again as .xlsx or CSV.") from error


def _choose(sheets: list[Any], name: str, wanted: str | int | None) -> Any:
    titles = ", ".join(f"'{sheet.title}'" for sheet in sheets)
    if wanted is None:
        filled = [sheet for sheet in sheets if _has_numbers(sheet)] or sheets[:1]
        if len(filled) > 1:
            raise refusal(
                name,
                "several-sheets",
                "has several sheets with numbers. Set the option {sheet} to one of: {titles}.",
                titles=titles,
            )
        return filled[0]
    named = [sheet for sheet in sheets if sheet.title.casefold() == str(wanted).casefold()]
    numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
    found = numbered + named if isinstance(wanted, int) else named + numbered
    if not found:
        raise refusal(
            name,
            "no-such-sheet",
            "has no sheet {wanted!r}. Set the option {sheet} to one of: {titles}.",
            wanted=wanted,
            titles=titles,
        )
    return found[0]


def _has_numbers(sheet: Any) -> bool:
    rows = sheet.iter_rows(max_row=500, max_col=100, values_only=True)
    return any(sum(str(value).lstrip("-")[:1].isdigit() for value in row) > 1 for row in rows)


def _rows(sheet: Any, name: str) -> list[str]:
    sheet.reset_dimensions()  # the stated size may be wrong, and would then hide rows
    rows: list[str] = []
    size = 0
    for cells in sheet.iter_rows():
        rows.append("\t".join(map(_text, cells)))
        # Shared strings and far-off cells let a small file stand for a huge table.
        size += len(rows[-1])
        if size > MAX_BYTES or len(rows) > LIMITS["lines"] or len(cells) > LIMITS["columns"]:
            check_bytes(size, name, "unpacks to")
            check_count(len(rows), "lines", name)
            check_count(len(cells), "columns", name)
    return rows


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if type(cell.value) in (int, float) and cell.number_format.endswith("0%"):
        return f"{cell.value * 100:.15g}%"
    return " ".join(str(cell.value).split())
