"""The case that is being edited."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import param
from xarray import Dataset

from pjpi_app.project.kinds import SECTION, VOLUME, AnyCase, time_steps
from pjpi_app.project.runs import StepCache
from pjpi_app.wording import in_page_words
from pjpi_core.errors import InputError
from pjpi_core.layered.case import LayeredCase
from pjpi_core.methods import METHODS
from pjpi_core.settings.schemes import ALL_SCHEMES

LIVE_SECTIONS = ("weights", "regions")


class OpenCase(param.Parameterized):
    """The first layer of `State`."""

    case = param.Parameter(doc="The Case or LayeredCase being edited; None while the first example is simulated.")
    case_name = param.String(doc="Plain text.")
    true_model = param.Parameter(doc="A Dataset, where the truth is known.")
    scheme = param.Selector(default="pjpi", objects=list(ALL_SCHEMES), doc="The scheme of the next run.")
    edited = param.Event(doc="Fires when any setting of `case` changes.")
    time_step = param.Integer(0, bounds=(0, None), doc="The step that views show, counted from 0.")
    message = param.String(doc="What last went wrong, as plain text; empty if nothing did.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._case_watchers: list[Any] = []
        self._truth_at = StepCache()
        self._kind = SECTION
        self.opened: dict[str, tuple[AnyCase, Dataset | None]] = {}
        """The cases of this session and their true models by name, as they were left."""

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Turn bad input into `message`. Views wrap what the user asks for in this.

        Yields
        ------
        None
            Within the ``with`` block, an `InputError` ends the block and is not raised.
        """
        try:
            yield
        except InputError as error:
            self.message = str(error)

    @property
    def layered(self) -> bool:
        """Whether the open case is one of flat layers."""
        return isinstance(self.case, LayeredCase)

    @property
    def volume(self) -> bool:
        """Whether the open case is 3D."""
        return self._kind == VOLUME

    @property
    def shown_case(self) -> Any:
        """The case at `time_step`. To be read only: of a time-lapse case it is a copy."""
        if time_steps(self.case) == 1:
            return self.case
        sections = (getattr(self.case, method) for method in METHODS)
        return self.case.at_time(
            min(self.time_step, *(len(data.later) for data in sections if data.survey is not None))
        )

    @property
    def shown_truth(self) -> Any:
        """The true model at `time_step`, or None if it is not known."""
        return self._truth_at(self.true_model, self.time_step)

    def obstacle(self, scheme: str | None = None) -> str:
        """Why the open case cannot run.

        Parameters
        ----------
        scheme : str, optional
            A key of `pjpi_core.SCHEMES`. By default, the chosen one.

        Returns
        -------
        str
            What to change; empty if the case can run.
        """
        return obstacle_to(self.case, scheme or self.scheme) if self.case else "No case is open."

    @param.depends("case", watch=True)
    def _watch_case(self) -> None:
        for watcher in self._case_watchers:
            watcher.inst.param.unwatch(watcher)
        self._case_watchers = []
        if self.case is None:
            return
        sections = {k: v for k, v in self.case.param.values().items() if isinstance(v, param.Parameterized)}
        self._case_watchers = [
            # After the editors have noted the change, so that views find it in their histories.
            section.param.watch(partial(self._setting_changed, name), list(section.param), precedence=1)
            for name, section in sections.items()
        ]
        self._case_watchers.append(self.case.param.watch(self._section_replaced, list(self.case.param)))

    def _section_replaced(self, *events: Any) -> None:
        self._watch_case()
        for event in events:
            if event.name in LIVE_SECTIONS:
                self._steer(event.name, {k: v for k, v in event.new.param.values().items() if k != "name"})
        self._follow_kind()
        self.param.trigger("edited")

    def _setting_changed(self, section: str, *events: Any) -> None:
        if section in LIVE_SECTIONS:
            self._steer(section, {event.name: event.new for event in events})
        if any(event.name == "survey" for event in events):
            self._follow_kind()
        self.param.trigger("edited")

    def _follow_kind(self) -> None:
        """Called when the open case may have changed its dimension."""

    def _steer(self, section: str, changes: dict[str, Any]) -> None:
        """Called with the changes to one of `LIVE_SECTIONS`."""


def obstacle_to(case: AnyCase, scheme: str) -> str:
    try:
        case.check(scheme)
    except InputError as error:
        return in_page_words(str(error)) if "[doubt]" in str(error) or scheme == "flow" else str(error)
    return ""
