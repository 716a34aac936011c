"""The runs of the paper's comparison, and which of them each of its figures shows."""

from collections.abc import Iterable
from typing import NamedTuple

from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_core import SCHEMES
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, message_of
from pjpi_core.properties import OF_ROCK_LAWS
from pjpi_core.results.scene.fields import READ_SATURATIONS
from pjpi_core.settings.ground import IN_3D_ONLY

DETECTOR = "updates"  # The paper's rule.


class Entry(NamedTuple):
    scheme: str
    tt_weight: float | None = None  # None keeps the case's own.

    @property
    def title(self) -> str:
        if SCHEMES[self.scheme].law == "detected":
            return f"{SCHEMES[self.scheme].title}, the paper's rule"
        return SCHEMES[self.scheme].title + ("" if self.tt_weight is None else f", γ = {self.tt_weight:g}")

    def case_from(self, case: Case) -> Case:
        case = case.copy()
        if self.tt_weight is not None:
            case.weights.tt_weight = self.tt_weight
        if SCHEMES[self.scheme].law == "detected":  # The paper gives the detection no outline to start from.
            case.regions.param.update({key: [] for key in ("untrusted", "trusted", "interfaces", *IN_3D_ONLY)})
            case.detection.method = DETECTOR
        return case

    def describes(self, run: Run) -> bool:
        if SCHEMES[self.scheme].law == "detected" and run.case.detection.method != DETECTOR:
            return False
        return run.scheme == self.scheme and self.tt_weight in (None, run.case.weights.tt_weight)


class Figure(NamedTuple):
    caption: str
    entries: tuple[Entry, ...]
    rows: tuple[str, ...] = ("saturation", *OF_ROCK_LAWS)
    truth: bool = True


_PETRO = (Entry("ert-petro"), Entry("tt-petro"))
_JPI = tuple(Entry("jpi", weight) for weight in (0.1, 2.0, 10.0))
_RIVALS = (Entry("separate"), Entry("jsi"), Entry("pjpi"))
_AUTO = (Entry("pjpi-auto"),)
COMPARISON = (*_PETRO, _RIVALS[0], *_JPI, *_RIVALS[1:], *_AUTO)
FIGURES = {
    5: Figure("Each method alone, with the rock law", _PETRO),
    7: Figure("JPI at three TT-weights", _JPI),
    8: Figure("Separate, JSI and P-JPI", _RIVALS, ("resistivity", "velocity")),
    10: Figure("Saturation read from ρ and from v", _RIVALS, READ_SATURATIONS),
    11: Figure("Finding where the law fails", _AUTO, ("ert_update", "traveltime_update", "trusted"), truth=False),
    12: Figure("P-JPI with the detected region", _AUTO),
}


def queue(state: State, entries: Iterable[Entry], *, reuse: bool = False) -> tuple[list[Run], str]:
    """Start the entries that the case can run, and return their runs and a note on the others.

    With `reuse`, the latest run of this case that fits an entry stands for it.
    """
    if state.case is None:
        raise InputError("No case is open yet. Open one, or wait for the example.")
    known = [run for run in reversed(state.own_runs + state.pending) if reuse and state.owns(run)]
    runs, refused = [], {}
    for entry in entries:
        try:
            run = next(filter(entry.describes, known), None)
            runs.append(run or state.start(entry.scheme, case=entry.case_from(state.case), title=entry.title))
        except InputError as error:
            refused[SCHEMES[entry.scheme].title] = message_of(error)
    left_out = {"schemes": "; ".join(refused), "cause": next(iter(refused.values()), "")}
    note = Message("left-out", "Left out: {schemes}. Cause: {cause}", **left_out) if refused else ""
    if not runs:
        raise InputError(note)
    return runs, note
