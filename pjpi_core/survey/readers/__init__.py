"""One module per file format. To add a format, write its module and list it in `READERS`."""

from typing import Protocol

from pjpi_core.survey.readers import unified
from pjpi_core.survey.table import RawTable, ReadOptions
from pjpi_core.survey.text import Line


class Reader(Protocol):
    """What a format's module holds."""

    DESCRIPTION: str

    def recognises(self, text: list[Line]) -> bool:
        """Whether the file begins like this format. Never raises, and accepts a damaged file."""

    def read(self, text: list[Line], options: ReadOptions) -> RawTable:
        """The file's sensors and columns, or an InputError."""


READERS: tuple[Reader, ...] = (unified,)
"""Asked in this order."""
