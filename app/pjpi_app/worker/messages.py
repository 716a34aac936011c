"""What the worker process and its owner say to each other, and how it travels."""

from __future__ import annotations

import pickle
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any

import cloudpickle

if TYPE_CHECKING:
    from collections.abc import Iterator

    from xarray import Dataset

    from pjpi_core.study import Study

STOPPED_BY_USER = "Stopped by the user."


class Command:
    """Goes to the worker."""


@dataclass
class Simulate(Command):
    example: str


@dataclass
class Start(Command):
    case: Study
    scheme: str
    single_step: bool = False
    earlier: Dataset | None = None


@dataclass
class Resume(Command):
    single_step: bool = False


@dataclass
class Apply(Command):
    settings: dict[str, Any]


class Pause(Command):
    pass


class Stop(Command):
    pass


class Event:
    """Comes from the worker."""


class Began(Event):
    """A run has been given its turn."""


class Compiling(Event):
    """A kernel is being compiled, as happens once after installing."""


@dataclass
class Progress(Event):
    result: Dataset


class Paused(Event):
    pass


@dataclass
class Finished(Event):
    result: Dataset


@dataclass
class Simulated(Event):
    example: str
    pickled: bytes  # The case and its true model. As bytes, sessions can share them without sharing state.


@dataclass
class Failed(Event):
    reason: str


def write(stream: IO[bytes], message: Command | Event) -> None:
    # cloudpickle carries rock laws that were defined in a notebook. The outer pickle frames the message.
    pickle.dump(cloudpickle.dumps(message), stream)
    stream.flush()


def packets(stream: IO[bytes]) -> Iterator[bytes]:
    """Each message, still pickled, until the other side is gone."""
    while True:
        try:
            yield pickle.load(stream)
        except (EOFError, OSError, pickle.UnpicklingError):
            return
