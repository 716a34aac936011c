"""Files for the browser to save."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xarray import Dataset

from pjpi_app.plots.fields import FLOW_ROWS, STANDARD_ROWS
from pjpi_app.plots.scales import Scales
from pjpi_app.plots.sections import cover_rows
from pjpi_app.plots.space import space_around
from pjpi_app.project.runs import Run, StepCache
from pjpi_app.state import State
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Control, Text
from pjpi_app.widgets.transfer import Download
from pjpi_core.errors import InputError
from pjpi_core.results import export_figure
from pjpi_core.results.export import FIGURE_SUFFIXES

File = tuple[str, bytes]


def written(title: str, suffix: str, write: Callable[[Path], object]) -> File:
    """The file, under a name that is harmless in any folder and any shell."""
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder) / f"download{suffix}"
            write(path)
            return (re.sub(r"\W+", "-", title).strip("-")[:80] or "pjpi") + suffix, path.read_bytes()
    except OSError as error:
        raise InputError(
            f"The server has no room for the file ({error.strerror or error}). Free some space."
        ) from error


def wholes_of(runs: Sequence[Run]) -> list[Dataset]:
    """What the colours of a picture of these runs cover: all time steps, and the truth even while it is hidden."""
    models = [model for run in runs if run.result is not None for model in (run.result, run.true_model)]
    return list({id(model): model for model in models if model is not None}.values())


def figure_of(
    state: State, runs: Sequence[Run], suffix: str, *, truth: bool, peers: Sequence[Run] = (), **look: Any
) -> File:
    """Tomograms in the colours that they have on screen, where `peers` stand beside them."""
    runs = [run for run in runs if run.result is not None]
    if not runs:
        raise InputError("There is no run to draw yet.")
    scales = Scales(state.colours)
    colours = {
        row: scales.fitted(row) for row in cover_rows(scales, FLOW_ROWS + STANDARD_ROWS, wholes_of([*runs, *peers]))
    }
    truths = [run.true_model for run in runs if run.true_model is not None and truth]
    sections = ({"True model": truths[0]} if truths else {}) | {run.title: run.result for run in runs}
    if any(run.scheme == "flow" for run in runs):  # K would be repeated for every survey
        sections = {title: StepCache()(model, state.time_step) for title, model in sections.items()}
    if state.volume:
        planes = space_around([run.shown for run in runs]).planes(state.slices)
        where = {key: at for plane in planes for key, at in plane.keywords.items()}
        sections = {title: model.assign_attrs(slices=where) for title, model in sections.items()}
    write = partial(export_figure, sections, colours=colours, **look)
    return written(runs[0].title if len(runs) == 1 else "comparison", suffix, write)


def figure_buttons(view: View, pictured: Callable[[], dict[str, Any]]) -> list[Control]:
    """One for each format. `pictured` gives the arguments of `figure_of`."""

    def button(suffix: str) -> Download:
        return Download(suffix[1:].upper(), view.action(lambda: figure_of(view.state, suffix=suffix, **pictured())))

    return [*map(button, FIGURE_SUFFIXES), Text("The tomograms in these colours, laid out for print.", css="caption")]
