"""How runs are named, coloured and headed, on every page and in figures alike."""

from collections.abc import Sequence
from itertools import cycle

from xarray import Dataset

from pjpi_app.project.runs import Run, final_chi2
from pjpi_app.state import State
from pjpi_app.steps.common.memo import of_result
from pjpi_app.widgets import Text
from pjpi_app.wording import describe_fit
from pjpi_core.messages import joined
from pjpi_core.methods import METHODS
from pjpi_core.properties import PROPERTIES
from pjpi_core.results import used_weights
from pjpi_core.results.colours import RUN_COLOURS
from pjpi_core.results.misfit import is_reference
from pjpi_core.results.series import step_labels
from pjpi_core.results.verdict import warnings_of
from pjpi_core.settings import Weights

_SYMBOLS = {"tt_weight": "γ", "alpha_saturation": "αS", "delta": "δ", "vertical_smoothing": "vertical"}
TRUTH = "True model"
REFERENCE = "The first survey is the reference: it has no plume and no misfit. Move the time slider."
CAUTIONS = {"bad": "This run is bad: do not use these numbers.", "doubtful": "This run is doubtful."}


def names_of(state: State, runs: Sequence[Run]) -> dict[Run, str]:
    """Their titles, and their cases too unless all belong to the open one."""
    mixed = not all(map(state.owns, runs))
    return {run: f"{run.title} · {state.document_of(run).name}" if mixed else run.title for run in runs}


def colours_of(state: State, runs: Sequence[Run]) -> dict[Run, str]:
    """A run keeps its colour while others come and go, unless two of these would share one."""
    kept = dict(zip([*state.own_runs, *state.pending, *state.other_runs()], cycle(RUN_COLOURS)))
    colours = [kept.get(run, "") for run in runs]
    return dict(zip(runs, colours if len(set(colours) - {""}) == len(runs) else cycle(RUN_COLOURS), strict=False))


def steps_named(state: State, run: Run) -> list[str]:
    """Each time step by its date or time, and by its files where they are known. None for a single survey."""
    return [
        str(label._replace(time=at)) for label, at in zip(step_labels(run.result), state.times_of(run), strict=False)
    ]


def step_shown(state: State, run: Run) -> str:
    """The date or time of the step on show; empty for a single survey."""
    labels = step_labels(run.result)
    return labels[run.time_step]._replace(time=state.time).when if labels and run.time_step is not None else ""


def absence_of(run: Run) -> str:
    """Why a run shows nothing."""
    return "No survey at this time" if run.has_result else "Waiting"


def describe_run(run: Run, shown: Dataset | None, iteration: int | None = None) -> str:
    """The verdict and misfit of `shown`, and below them its weights. `iteration` is the one being replayed."""
    if shown is None:
        return absence_of(run)
    if is_reference(shown):
        return REFERENCE
    state = str(shown.attrs.get("verdict", "")).capitalize() if iteration is None else f"Iteration {iteration}"
    fit = f"χ² {describe_fit(final_chi2(shown))}"
    first = " · ".join(filter(None, [state, fit.replace("Traveltime", "TT")]))
    at_start = (shown.attrs.get("iterations") if iteration is None else iteration) == 0
    return f"{first}\n{'Start model' if at_start else of_result(describe_weights, shown, iteration)}".strip()


def describe_weights(result: Dataset, iteration: int | None = None) -> str:
    """Those that it used, such as "γ 2 · automatic: αρ 1320 · αv 81.6". Those that change nothing are left out."""
    given, automatic, symbols = list[str](), list[str](), _symbols()
    for key, used in used_weights(result, -1 if iteration is None else iteration).items():
        plain = key.removeprefix("baseline_")
        neutral = plain.startswith(("extra_", "calibration_", "regularisation")) or (
            used.automatic and "_weight" in key
        )
        if not (neutral and used.value in (1, "smooth")):
            name = "baseline " * (plain != key) + symbols.get(plain, Weights.param[plain].label)
            digits = 3 if used.automatic else 6
            value = used.value if isinstance(used.value, str) else f"{float(f'{used.value:.{digits}g}'):g}"
            words = f"{name}\N{NO-BREAK SPACE}{value}".strip()
            (automatic if used.automatic else given).append(words)
    return " · ".join(given + [f"automatic: {' · '.join(automatic)}"] * bool(automatic))


def _symbols() -> dict[str, str]:
    """Other weights go by their labels."""
    symbols = {f"alpha_{name}": f"α{own.symbol}" for name, own in PROPERTIES.items()}
    for method in METHODS.values():
        suffix, own = method.weight_suffix, PROPERTIES[method.properties[0]].symbol
        symbols |= {f"{suffix}_weight": f"γ{own}", f"alpha_{suffix}": f"α{own}", f"beta_{suffix}": f"β{own}"}
    return symbols | _SYMBOLS | {"regularisation": ""}


def judged(title: str, model: Dataset) -> str:
    """With the verdict, unless that is good."""
    return f"{title} ({verdict})" if (verdict := model.attrs.get("verdict")) in CAUTIONS else title


def show_caution(text: Text, run: Run | None) -> None:
    """Over numbers that come from a run: why they cannot be taken as they are. Nothing for a good run."""
    text.text, text.css = "", "caution notice"
    if run is not None and run.has_result:
        if (verdict := run.result.attrs.get("verdict")) in CAUTIONS:
            text.text = joined(" ", [CAUTIONS[verdict], *warnings_of(run.result)])
            text.css = f"caution {'banner' if verdict == 'bad' else 'notice'}"
        elif not run.finished:
            text.text = "This run has not ended, and its numbers will change."
