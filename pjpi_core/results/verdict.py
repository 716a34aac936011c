"""The verdict, warnings, notes and stop reason of a result: sentences for scripts, and messages for the front ends."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

from pjpi_core.messages import Message, message_of

if TYPE_CHECKING:
    import xarray as xr


def verdict_attributes(verdict: Literal["good", "doubtful", "bad"], warnings: Iterable[str]) -> dict[str, str]:
    messages = [message_of(warning) for warning in warnings]
    data = [message.as_data() for message in messages]
    return {"verdict": verdict, "warnings": _written(messages), "warnings_data": _written(data)}


def stop_attributes(reason: str) -> dict[str, str]:
    message = message_of(reason)
    return {"stop_reason": "".join(map(str, message.parts)), "stop_reason_data": _written(message.as_data())}


def note_attributes(notes: Iterable[str]) -> dict[str, str]:
    messages = [message_of(note) for note in dict.fromkeys(notes)]
    return {"notes": "\n".join(messages), "notes_data": _written([each.as_data() for each in messages if each.code])}


def notes_of(result: xr.Dataset) -> list[Message]:
    return _messages(result.attrs.get("notes", "").splitlines(), _read(result, "notes_data"))


def warnings_of(result: xr.Dataset) -> list[Message]:
    """Those of a result without a verdict are none. Released results have plain ones, without a code."""
    return _messages(json.loads(result.attrs.get("warnings", "[]")), _read(result, "warnings_data"))


def stop_reason_of(result: xr.Dataset) -> Message:
    return _message(str(result.attrs.get("stop_reason", "")), [_read(result, "stop_reason_data")])


def _messages(sentences: list[Any], data: Any) -> list[Message]:
    return [_message(str(sentence), data if isinstance(data, list) else []) for sentence in sentences]


def _message(sentence: str, candidates: list[Any]) -> Message:
    """The sentence is what counts: a script may have changed it, and left the data behind."""
    for data in candidates:
        try:
            if (message := Message.from_data(data)) == sentence:
                return message
        except (KeyError, TypeError, ValueError):
            continue
    return message_of(sentence)


def _written(data: Any) -> str:
    return json.dumps(data, ensure_ascii=False)


def _read(result: xr.Dataset, name: str) -> Any:
    try:
        return json.loads(str(result.attrs.get(name)))
    except (ValueError, RecursionError):
        return None
