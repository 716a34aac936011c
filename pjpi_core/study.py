"""What every kind of case can do, so that nothing else need ask which kind it has."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np
import param

from pjpi_core.errors import InputError, suggestion
from pjpi_core.messages import Message, section
from pjpi_core.settings.breakdown import with_breakdown_named
from pjpi_core.settings.schemes import Scheme
from pjpi_core.settings.tables import from_table, keys_of, to_table
from pjpi_core.survey.labels import StepLabel

if TYPE_CHECKING:
    import xarray as xr

Kind = Literal["section", "volume", "layers"]


class StudySnapshot:
    """The whole state of a study at one moment. Later edits do not reach it, and surveys are shared, not copied."""

    def __init__(self, source: param.Parameterized) -> None:
        self._class = type(source)
        self._values = {
            name: StudySnapshot(value) if isinstance(value, param.Parameterized) else _detached(value)
            for name, value in source.param.values().items()
            if isinstance(value, param.Parameterized) or not source.param.objects(False)[name].constant
        }

    def differences(self, other: StudySnapshot) -> list[str]:
        """Dotted keys, such as "weights.tt_weight". A law that was added, removed or changed for another is "rock"."""
        keys = []
        for name in self._values | other._values:
            own, theirs = self._values.get(name), other._values.get(name)
            if isinstance(own, StudySnapshot) and isinstance(theirs, StudySnapshot) and own._class is theirs._class:
                keys += [f"{name}.{key}" for key in own.differences(theirs)]
            elif not _same(own, theirs):
                keys.append(name)
        return keys

    def _put_into(self, target: param.Parameterized, batches: ExitStack) -> None:
        batches.enter_context(param.parameterized.batch_call_watchers(target))
        for name, value in self._values.items():
            held = getattr(target, name)
            if not isinstance(value, StudySnapshot):
                if not _same(value, held):
                    setattr(target, name, _detached(value))
            elif type(held) is value._class:
                value._put_into(held, batches)
            else:
                setattr(target, name, value._class(**_detached(value._values)))


def _detached(value: Any) -> Any:
    """With containers of its own, around the same surveys, curves and meshes."""
    if isinstance(value, dict):
        return {key: _detached(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(_detached, value))
    return value.copy() if isinstance(value, np.ndarray) else value


def _same(first: Any, second: Any) -> bool:
    if first is second:
        return True
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_same(item, second[key]) for key, item in first.items())
    if isinstance(first, list | tuple | np.ndarray) and isinstance(second, list | tuple | np.ndarray):
        return len(first) == len(second) and all(map(_same, first, second))
    return (first == second) is True or (first == second) is np.True_


class Study(param.Parameterized):
    """Data and settings that can be saved, checked and inverted: the base of `Case` and `LayeredCase`."""

    schemes: ClassVar[Mapping[str, Scheme]]
    """Those of its kind, by name."""
    preferred_schemes: ClassVar[tuple[str, ...]]
    """Their names, the best first."""

    @property
    def kind(self) -> Kind:
        """What is imaged: "section", "volume" or "layers"."""
        raise NotImplementedError

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Read a case file and the data that it names.

        Parameters
        ----------
        path : str or pathlib.Path
            A TOML file. The paths in it are relative to it.

        Returns
        -------
        Case or LayeredCase

        Raises
        ------
        InputError
            If a file, key or value is wrong. The message names it.
        """
        raise NotImplementedError

    @classmethod
    def from_result(cls, result: xr.Dataset) -> Self:
        """The case that repeats a run, from the settings and data in its result.

        Parameters
        ----------
        result : xarray.Dataset
            As `invert` or `load_result` returns it.

        Returns
        -------
        Case or LayeredCase
            With the readings as they were inverted, and the last value of each setting. Until it is changed, it also
            starts where that run did.
        """
        raise NotImplementedError

    def save(self, path: str | Path) -> None:
        """Write the case file. Curves, and surveys that came from no file, are written beside it and named after it.

        Parameters
        ----------
        path : str or pathlib.Path
            The TOML file. An existing one is replaced once the new one is whole.
        """
        raise NotImplementedError

    def sections(self) -> dict[str, Any]:
        """The objects that hold the settings.

        Returns
        -------
        dict
            By their titles in the case file, with "rock" if there is a law. Changing one changes the case.
        """
        return {title: each for title, each in self.param.values().items() if isinstance(each, param.Parameterized)}

    def settings(self) -> dict[str, Any]:
        """The tables of the case file, without the names of the data files.

        Returns
        -------
        dict
            By section, the keys that are not left automatic, as plain numbers and lists.
        """
        return {title: to_table(each) for title, each in self.sections().items()}

    def apply(self, tables: dict[str, Any]) -> None:
        """Replace whole sections. Nothing changes unless every value is valid, and the data stay as they are.

        Parameters
        ----------
        tables : dict
            By section, as `settings` returns them. Keys that a section leaves out return to their defaults.
        """
        own = self.sections()
        for title in tables:
            if title not in own:
                hint = suggestion(title, dict.fromkeys([*own, *({"rock"} & set(self.param))]))
                raise InputError(
                    Message("unknown-section", "unknown section {title}. {hint}", title=section(title), hint=hint)
                )
        fresh = {title: from_table(type(own[title]), title, table) for title, table in tables.items()}
        for title, each in fresh.items():
            own[title].param.update({key: getattr(each, key) for key in keys_of(each)})

    def snapshot(self) -> StudySnapshot:
        """The whole state, for `restore`.

        Returns
        -------
        StudySnapshot
            Its ``differences(other)`` lists the keys in which two snapshots differ, such as "weights.tt_weight".
        """
        return StudySnapshot(self)

    def restore(self, snapshot: StudySnapshot) -> None:
        """Return to an earlier state, in place. Only what differs is set, and watchers are told once all of it is.

        Parameters
        ----------
        snapshot : StudySnapshot
            Of this case, or another of its class.
        """
        if not (isinstance(self, snapshot._class) or issubclass(snapshot._class, type(self))):
            raise TypeError(f"A {type(self).__name__} cannot take the state of a {snapshot._class.__name__}.")
        with ExitStack() as batches:
            snapshot._put_into(self, batches)

    def copy(self) -> Self:
        """A case with the same values that can be changed, and pickled, on its own.

        Returns
        -------
        Case or LayeredCase
            It shares the surveys and curves, which are never changed.
        """
        twin = type(self)()
        twin.restore(self.snapshot())
        return twin

    @property
    def time_steps(self) -> int:
        """How many times the ground was surveyed; 1 unless the case is a time-lapse one."""
        return 1

    @property
    def times(self) -> list[float]:
        """When each step was measured, or else the steps counted from 0."""
        return [float(step) for step in range(self.time_steps)]

    @property
    def step_labels(self) -> list[StepLabel]:
        """For each step, its ``time``, its ``date`` if that is known, and its ``files`` by method."""
        return [StepLabel(time, False, None, {}) for time in self.times]

    def at_time(self, step: int) -> Self:
        """A copy with the data of one time step alone.

        Parameters
        ----------
        step : int
            Counted from 0.

        Returns
        -------
        Case or LayeredCase
        """
        if not 0 <= step < self.time_steps:
            raise InputError(f"the case has no step {step}: it has {self.time_steps}, counted from 0.")
        return self.copy()

    def check(self, scheme: str | None = None) -> None:
        """Find out, before any meshing, whether a scheme can run.

        Parameters
        ----------
        scheme : str, optional
            A key of `schemes`, such as "pjpi" or "layers-structural". By default, the first of `preferred_schemes`
            that can run.

        Raises
        ------
        InputError
            If it cannot. The message says what to change.
        """
        self._checked(scheme)

    def iterate(self, scheme: str | None = None, *, start: xr.Dataset | None = None) -> Iterator[Any]:
        """Run a scheme one iteration at a time.

        Weights and regions that are changed between two steps act on the next one.

        Parameters
        ----------
        scheme : str, optional
            As for `check`.
        start : xarray.Dataset, optional
            An earlier result to start from; one of other readings is refused. Layers, flow and ``pjpi-auto`` start
            afresh, and so does a run after a bad one.

        Yields
        ------
        Step
            The start model, then every iteration. ``iteration`` counts from 0, ``chi2`` holds χ² by method or curve,
            ``stage`` says what a search is doing, and ``stop_reason`` is None until the last. ``result()`` gives
            the run so far as a Dataset; ``result("why")`` ends it there, with its standard deviations.

        Examples
        --------
        >>> import pjpi_core
        >>> for step in pjpi_core.examples.load("hillside").iterate("tt"):
        ...     if step.chi2["traveltime"] < 2:
        ...         break
        >>> step.result("Close enough.").attrs["stop_reason"]
        'Close enough.'
        """
        return with_breakdown_named(self._steps(self._checked(scheme), start), self.sections)

    def invert(self, scheme: str | None = None, *, start: xr.Dataset | None = None) -> xr.Dataset:
        """Run a scheme to its end.

        Parameters
        ----------
        scheme : str, optional
            As for `check`.
        start : xarray.Dataset, optional
            As for `iterate`.

        Returns
        -------
        xarray.Dataset
            Per cell or layer: resistivity in ohm m, velocity in m/s, saturation as a fraction, and their standard
            deviations. Also the mesh, the residuals and the history. Every variable states its ``units``.
        """
        for step in self.iterate(scheme, start=start):
            last = step
        result: xr.Dataset = last.result()
        return result

    def _checked(self, scheme: str | None) -> str:
        if scheme is None:
            for name in self.preferred_schemes:
                with suppress(InputError):
                    return self._checked(name)
            scheme = self.preferred_schemes[-1]  # it asks the least
        self._check(scheme)
        return scheme

    def _check(self, scheme: str) -> None:
        raise NotImplementedError

    def _steps(self, scheme: str, start: xr.Dataset | None) -> Iterator[Any]:
        raise NotImplementedError
