"""Refusals that the user can settle by telling more."""

from collections.abc import Mapping, Sequence

from pjpi_core.errors import InputError


class UnclearColumns(InputError):
    """A table's columns cannot be told from their names; the option `columns` settles it.

    Attributes
    ----------
    header : one name per column; "column 1" and so on where the table has none.
    preview : the first rows, as text.
    guess : role -> column number (from 1), for the columns that were recognised.
    roles : role -> description, for every role that a column can have.
    """

    def __init__(
        self,
        message: str,
        header: Sequence[str] = (),
        preview: Sequence[Sequence[str]] = (),
        guess: Mapping[str, int] | None = None,
        roles: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.header = list(header)
        self.preview = [list(row) for row in preview]
        self.guess = dict(guess or {})
        self.roles = dict(roles or {})


class NeedsSensors(InputError):
    """A file numbers its sensors without placing them; `sensors` must name their table."""


class UnknownFormat(InputError):
    """No reader recognises the file as a survey."""
