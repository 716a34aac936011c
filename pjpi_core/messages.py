"""Messages as data, so that each front end can name a setting in its own way without editing a sentence."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from string import Formatter
from typing import Any, Literal, Self

_KINDS = ("key", "section", "scheme")


@dataclass(frozen=True)
class Name:
    """Something that a case file and the page call differently. It prints as in a case file."""

    kind: Literal["key", "section", "scheme"]
    name: str

    def __str__(self) -> str:
        return {"key": "{}", "section": "[{}]", "scheme": "'{}'"}[self.kind].format(self.name)


def key(path: str) -> Name:
    """A setting by its section and key, such as "solver.max_iterations"."""
    return Name("key", path)


def section(title: str) -> Name:
    return Name("section", title)


def scheme(name: str) -> Name:
    return Name("scheme", name)


class Message(str):
    """A sentence with a code, its values and the settings that it refers to. As a string it names keys.

    The template is filled as by `str.format`. A value may be a `Name`, another message, or an error that holds one.
    An f-string gives plain text, so a message is put into another only through a template or `joined`.

    Examples
    --------
    >>> text = Message("limit", "Raise {limit} above {count}.", limit=key("solver.max_iterations"), count=80)
    >>> print(text)
    Raise solver.max_iterations above 80.
    >>> text.worded(lambda name: "the iteration limit")
    'Raise the iteration limit above 80.'
    """

    code: str
    values: dict[str, Any]
    parts: tuple[str | Name, ...]

    def __new__(cls, code: str, template: str, /, **values: Any) -> Self:
        plain = {name: value for name, value in values.items() if isinstance(value, str | int | float)}
        return cls._of(code, plain, _filled(template, values))

    @classmethod
    def _of(cls, code: str, values: dict[str, Any], parts: Iterable[str | Name]) -> Self:
        parts = tuple(parts)
        message = str.__new__(cls, "".join(map(str, parts)))
        message.code, message.values, message.parts = code, values, parts
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self.code, self.values, self.parts)

    @property
    def settings(self) -> list[str]:
        return [part.name for part in self.parts if isinstance(part, Name) and part.kind == "key"]

    def worded(self, naming: Callable[[Name], str]) -> str:
        return "".join(naming(part) if isinstance(part, Name) else part for part in self.parts)

    def as_data(self) -> dict[str, Any]:
        """For JSON."""
        parts = [{part.kind: part.name} if isinstance(part, Name) else part for part in self.parts]
        return {"code": self.code, "values": self.values, "parts": parts}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls._of(str(data["code"]), dict(data["values"]), map(_part_from, data["parts"]))


def message_of(source: str | BaseException) -> Message:
    """The message that a text or an error is or holds. Plain text has no code."""
    held = source.args[0] if isinstance(source, BaseException) and len(source.args) == 1 else source
    return held if isinstance(held, Message) else Message._of("", {}, [str(source)])


def joined(separator: str, items: Iterable[str | Name]) -> Message:
    """Like `str.join`, but the names survive. It has the code of the first message among the items."""
    items = list(items)
    parts = [part for item in items for part in (separator, *_parts_of(item, ""))][1:]
    return Message._of(next((item.code for item in items if isinstance(item, Message)), ""), {}, parts)


def _filled(template: str, values: Mapping[str, Any]) -> Iterator[str | Name]:
    for text, field, spec, conversion in Formatter().parse(template):
        yield text
        if field is not None:
            yield from _parts_of(Formatter().convert_field(values[field], conversion), spec or "")


def _parts_of(value: Any, spec: str) -> tuple[str | Name, ...]:
    if isinstance(value, Name):
        return (value,)
    return message_of(value).parts if isinstance(value, Message | BaseException) else (format(value, spec),)


def _part_from(data: Any) -> str | Name:
    if not isinstance(data, Mapping):
        return str(data)
    ((kind, name),) = data.items()
    return Name(kind, str(name)) if kind in _KINDS else str(name)
