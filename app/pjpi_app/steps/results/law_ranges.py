"""Giving ranges to the rock law's constants, and running with them."""

from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.values import parse_rows
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Entry, Select, Text, column, row
from pjpi_core import SCHEMES
from pjpi_core.errors import InputError
from pjpi_core.inversion.checks import check_law_ranges
from pjpi_core.rock.constants import numeric_keys


class RangesEditor(View):
    """Edits `state.case.doubt.ranges`."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.constant = Select("Constant", lambda key: self._fill(), help="A constant of the open case's rock law.")
        self.ends = [Entry("Lowest"), Entry("Highest")]
        self._listed, self._about = Text(css="law-ranges"), Text(css="caption")
        self._buttons = [
            self.button("Set range", self.set_range),
            self.button("Remove range", self.remove_range),
            self.button("Run with these ranges", self.run_again, css="primary"),
        ]
        rows = row(*self.ends, css="even"), row(*self._buttons[:2], css="even")
        self.body = column(self.constant, *rows, self._listed, self._buttons[2], self._about)
        self._filled: Any = None
        self.follow(self._refresh)

    def set_range(self) -> None:
        texts = [box.value.strip() for box in self.ends]
        if not all(texts):
            raise InputError("A range needs its lowest and its highest value. Type both.")
        (ends,) = parse_rows(" ".join(texts), 2, "the range")
        trial = self.state.case.copy()
        trial.apply({"doubt": {"ranges": {self.constant.value: ends}}})
        check_law_ranges(trial.rock, trial.doubt)
        self.state.case.doubt.ranges = {**self._ranges, self.constant.value: ends}

    def remove_range(self) -> None:
        self.state.case.doubt.ranges = {key: ends for key, ends in self._ranges.items() if key != self.constant.value}

    def run_again(self) -> None:
        case = self.state.case.copy()
        case.solver.appraise = True
        self.state.start(self._scheme, case=case, title=f"{SCHEMES[self._scheme].title}, with ranges")

    @property
    def _ranges(self) -> dict[str, Any]:
        return self.state.case.doubt.ranges if self.state.case else {}

    @property
    def _scheme(self) -> str:
        run = self.state.selected
        return run.scheme if run and SCHEMES[run.scheme].law != "nowhere" else self.state.scheme

    def _refresh(self) -> None:
        law = self.state.case.rock if self.state.case else None
        solved = self.state.case.calibration.ranges if law else {}
        values = {key: getattr(law, key) for key in (numeric_keys(law) if law else []) if key not in solved}
        # Ranges that another law left behind are listed too, so that they can be removed.
        labels = {key: f"{key} ({'solved for' if key in solved else 'not in this law'})" for key in self._ranges}
        labels |= {key: law.param[key].label for key in values} if law else {}
        options = {f"{labels[key]}: {values[key]:g}" if key in values else labels[key]: key for key in labels}
        self.constant.offer(options, self.constant.value)
        self._listed.text = "\n".join(
            f"{labels[key]}: {low:g} to {high:g}" for key, (low, high) in self._ranges.items()
        )
        scheme = SCHEMES[self._scheme]
        self._buttons[0].disabled = not values
        self._buttons[2].disabled = not (values and self._ranges) or scheme.law == "nowhere"
        self._about.text = (
            f"Runs the open case with {scheme.title}, then again at each end of each range."
            if values and scheme.law != "nowhere"
            else "This needs a rock law, and a scheme that uses it."
        )
        self._fill()

    def _fill(self) -> None:
        ends = self._ranges.get(self.constant.value)
        self._buttons[1].disabled = ends is None
        if (self.constant.value, ends) != self._filled:  # Otherwise half-typed text stays.
            self._filled = (self.constant.value, ends)
            for number, box in enumerate(self.ends):
                box.value = f"{ends[number]:.12g}" if ends else ""
