"""3D results for print: a plan and two upright slices of each quantity, at one scale."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from pjpi_core.errors import InputError
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.colours import STANDARD_COLOURS, Colours
from pjpi_core.results.extent import frame_of
from pjpi_core.results.figure import (
    FONT_SIZE,
    PANELS,
    colour_bar,
    label_axes,
    scale_of,
    shows,
    time_steps,
    with_standard,
)
from pjpi_core.results.figure_section import Look, draw_section
from pjpi_core.results.slices import first_slices, seen_box, slice_of

_WIDTH = 7.5  # inches


def draw_volumes(results: Mapping[str, xr.Dataset], colours: Mapping[str, Colours] | None, look: Look) -> Figure:
    """One row for each quantity of each result and time step. The slices are those that suit the first survey."""
    colours, steps = with_standard(colours or {}), dict(s for each in results.items() for s in time_steps(*each))
    surveyed = next((step for step in steps.values() if "scheme" in step.attrs), next(iter(steps.values())))
    where = [{key: at} for key, at in first_slices(surveyed).items()]
    frames = [frame_of(slice_of(surveyed, **place)) for place in where]  # type: ignore[arg-type]
    having = {name: [title for title, step in steps.items() if shows(step, name, alone=False)] for name in PANELS}
    if not (rows := sum(map(len, having.values()))):
        raise InputError("There is nothing to draw: no result holds saturation, resistivity or velocity.")
    widths = [frame.width for frame in frames]
    height = min(_WIDTH / sum(widths) * np.ptp(seen_box(surveyed), axis=0)[1:].max(), 3.5)
    figure = Figure(figsize=(_WIDTH + 2.8, rows * (height + 0.7)), layout="constrained")
    grid = iter(figure.subplots(rows, len(where), squeeze=False, width_ratios=widths))
    for name, titles in ((name, titles) for name, titles in having.items() if titles):
        cuts = {title: [slice_of(steps[title], **place) for place in where] for title in titles}  # type: ignore[arg-type]
        shown = [
            cell_values(cut, name, blank_unresolved=look.blank_unresolved)[0] for row in cuts.values() for cut in row
        ]
        scale = scale_of(colours.get(name, STANDARD_COLOURS["saturation"]), shown)
        for (title, row), panels in zip(cuts.items(), grid, strict=False):
            for axes, cut, frame in zip(panels, row, frames, strict=True):
                draw_section(axes, cut, name, scale, look)
                label_axes(axes, cut, frame)
                heading = ", ".join(filter(None, [title, cut.attrs["slice"]]))
                axes.set_title(heading, fontsize=FONT_SIZE + 1, parse_math=False)
            colour_bar(figure, list(panels), PANELS[name], scale, beside=True)
    return figure
