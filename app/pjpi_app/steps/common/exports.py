"""Files for the browser to save."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xarray import Dataset

from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_app.steps.common.run_words import TRUTH, colours_of, judged, names_of
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Control, Text
from pjpi_app.widgets.transfer import Download
from pjpi_core.errors import InputError
from pjpi_core.properties import PROPERTIES
from pjpi_core.results import at_iteration
from pjpi_core.results.export import FIGURE_SUFFIXES
from pjpi_core.results.scene.fields import FLOW_ROWS
from pjpi_core.results.scene.scales import Scales

File = tuple[str, bytes]


def file_name(title: str, suffix: str) -> str:
    """Harmless in any folder and any shell."""
    return (re.sub(r"\W+", "-", title).strip("-")[:80] or "pjpi") + suffix


def written(title: str, suffix: str, write: Callable[[Path], object]) -> File:
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder) / f"download{suffix}"
            write(path)
            return file_name(title, suffix), path.read_bytes()
    except OSError as error:
        raise InputError(
            f"The server has no room for the file ({error.strerror or error}). Free some space."
        ) from error


def wholes_of(runs: Sequence[Run]) -> list[Dataset]:
    """What the colours of a picture of these runs cover: all time steps, and the truth even while it is hidden."""
    models = [model for run in runs if run.has_result for model in (run.result, run.true_model)]
    return list({id(model): model for model in models if model is not None}.values())


def figure_file(state: State, title: str, suffix: str, models: Mapping[str, Dataset], **options: Any) -> File:
    """`options` are those of `draw_figure`."""
    from pjpi_core.results.figure import draw_figure, save_figure

    if not models:
        raise InputError("There is no run to draw. Start one, or tick some under Compare.")
    figure = draw_figure(models, slices=state.slices, **options)
    return written(title, suffix, lambda path: save_figure(figure, path, suffix))


def figure_of(
    state: State,
    runs: Sequence[Run],
    suffix: str,
    *,
    truth: bool = False,
    peers: Sequence[Run] = (),
    iteration: int | None = None,
    quantities: Sequence[str] = (),
    **look: bool,
) -> File:
    """Runs in the colours that they have on screen beside their `peers`; the selected one at `iteration`."""
    runs = [run for run in runs if run.has_result]
    truths = [(TRUTH, run, run.true_model) for run in runs if run.true_model is not None and truth]
    colours, results = colours_of(state, runs) if len(runs) > 1 else {}, []
    for run, name in names_of(state, runs).items():
        result = run.result.assign_attrs(colour=colours[run]) if colours else run.result
        if run is state.selected and iteration is not None:
            name, result = f"{name}, iteration {iteration}", _replayed(result, iteration)
        results.append((name, run, result))
    models = {name: model for name, _, model in truths[:1] + results}
    if any(run.scheme == "flow" for run in runs):  # K would be repeated for every survey
        models = {name: now for name, run, model in truths[:1] + results if (now := _now(model, run)) is not None}
    models = {judged(name, model): model for name, model in models.items()}
    scales = Scales(state.colours)
    for row in () if state.layered else {*FLOW_ROWS, "saturation", *PROPERTIES, *quantities}:
        scales.cover_variable(row, wholes_of([*runs, *peers]))
    title = results[0][0] if len(results) == 1 else "comparison"
    return figure_file(state, title, suffix, models, on_screen=scales, quantities=quantities, **look)


def _now(model: Dataset, run: Run) -> Dataset | None:
    """The time on show, which the panels then name. None if the run has no survey then."""
    return model if "time" not in model.dims else None if run.time_step is None else model.isel(time=[run.time_step])


def _replayed(result: Dataset, iteration: int) -> Dataset:
    """Without what is kept of the last iteration only, since that would pass for this one."""
    cells = [str(name) for name in result if "cell" in result[name].dims and result[name].dtype.kind == "f"]
    last = [
        name for name in cells if f"{name}_history" not in result and not name.endswith(("_history", "_visibility"))
    ]
    return at_iteration(result.drop_vars(last), iteration).assign_attrs(verdict="")


def figure_buttons(
    view: View, pictured: Callable[[], dict[str, Any]], draw: Callable[..., File] = figure_of
) -> list[Control]:
    """One for each format. `pictured` gives the arguments of `draw`."""

    def button(suffix: str) -> Download:
        return Download(suffix[1:].upper(), view.action(lambda: draw(view.state, suffix=suffix, **pictured())))

    return [*map(button, FIGURE_SUFFIXES), Text("The tomograms in these colours, laid out for print.", css="caption")]
