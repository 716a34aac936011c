"""One module per file format. To add a format, write its module and list it in `READERS`."""

from typing import Protocol

from pjpi_core.survey.formats import (
    abem,
    agi,
    amp,
    crtomo,
    das1,
    e4d,
    general,
    lippmann,
    r2,
    reflexw,
    refrapy,
    res2dinv,
    res3dinv,
    seisimager,
    syscal,
    unified,
)
from pjpi_core.survey.tables.raw import RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line


class Reader(Protocol):
    """What a format's module holds."""

    FORMAT: str
    DESCRIPTION: str

    def recognises(self, text: list[Line]) -> bool:
        """Whether the file begins like this format. Never raises, and accepts a damaged file."""

    def read(self, text: list[Line], options: ReadOptions) -> RawTable:
        """The file's sensors and columns, or an InputError."""


READERS: tuple[Reader, ...] = (
    *(agi, amp, das1, lippmann, seisimager, refrapy, syscal, abem, crtomo),
    *(unified, general, res3dinv, res2dinv, e4d, r2, reflexw),
)
"""Asked in this order."""
