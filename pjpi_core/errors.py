"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches

from pjpi_core.messages import Message, message_of


class InputError(ValueError):
    """A file or setting cannot be used. The message names the cause and what to change.

    Examples
    --------
    >>> import pjpi_core
    >>> try:
    ...     pjpi_core.examples.load("hilside")
    ... except pjpi_core.InputError as error:
    ...     print(error)
    unknown example 'hilside'. Did you mean 'hillside'?
    """

    def within(self, place: object) -> "InputError":
        """The same fault, with the file or other place where it lies in front.

        Parameters
        ----------
        place : object
            As it is printed.

        Returns
        -------
        InputError
        """
        return InputError(Message(message_of(self).code, "{place}: {fault}", place=place, fault=self))


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or all of them."""
    names = list(known)
    nearest = get_close_matches(word.lower(), names, n=1, cutoff=0.5)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."
