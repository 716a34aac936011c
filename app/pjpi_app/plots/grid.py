"""Models side by side: one column for each model, one row for each variable, all zoomed together."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np
import panel as pn
from bokeh.events import Tap
from bokeh.models import Span
from xarray import Dataset

from pjpi_app.comparison.fields import difference, variable_for
from pjpi_app.plots.overlays import points_of_result, regions_of_result, sensors_of_result
from pjpi_app.plots.scales import ColourScale, difference_scale, family_of, scale_for
from pjpi_app.plots.section import Extent, Section
from pjpi_app.plots.tomogram import Tomogram, cell_values, title_of
from pjpi_app.theme import INK
from pjpi_app.views.text import Text
from pjpi_core.arrays import Floats, Mask

# Pixels around the plotting areas.
AXIS, LEFT, RIGHT, BAR, TITLE, HEADINGS, X_AXIS = 72, 12, 10, 70, 26, 26, 48
# Titles that fit over the narrowest tomogram.
READ_TITLES = {"saturation_from_resistivity": "Saturation from ρ", "saturation_from_velocity": "Saturation from v"}
DIFFERENCE_TITLES = {
    "saturation": "ΔS",
    "saturation_from_resistivity": "ΔS from ρ",
    "saturation_from_velocity": "ΔS from v",
    "resistivity": "Δ log₁₀ ρ",
    "velocity": "Δv (m/s)",
}
Field = tuple[Floats, Mask]


class Column(NamedTuple):
    title: str
    model: Dataset | None  # None while the run waits for its turn.


def _short_title(model: Dataset, variable: str, scale: ColourScale, is_difference: bool) -> str:
    title = READ_TITLES.get(variable) or title_of(model, variable, scale)
    return DIFFERENCE_TITLES.get(variable, f"Δ {title}") if is_difference else title


class Grid:
    """Tomograms are made when first needed and then reused. In the browser they are `{name}:{row}:{column}`."""

    def __init__(self, name: str, on_click: Callable[[float], None]) -> None:
        self.section = Section()
        self.section.side_by_side = False  # Colour bars stand at the right.
        self._name, self._on_click = name, on_click
        self._scales: dict[tuple[str, bool], ColourScale] = {}
        self._tiles: list[list[Tomogram]] = []
        self._marker: dict[str, Any] = {"location": 0, "visible": False}
        self._arrangement: Any = None
        self._markers: list[Span] = []
        self._headings = pn.Row(margin=(0, 0, 0, AXIS - LEFT), align="start")
        self.layout = pn.Column(self._headings, sizing_mode="stretch_width", styles={"overflow-x": "auto"})

    def show(
        self,
        columns: Sequence[Column],
        rows: Sequence[str],
        room: tuple[float, float],
        *,
        reference: Dataset | None = None,
        blank_unresolved: bool = True,
        series: Sequence[Dataset] = (),
    ) -> None:
        """Draw within `room` pixels, if need be scrolling. With a `reference`, draw differences from it.

        The colours of models also cover `series`, the time-lapse results that columns are a step of.
        """
        # Bokeh walks through the whole page for each model that is added or exchanged, unless it is frozen.
        document = self.section.x_range.document
        arrangement = len(columns), list(rows), reference is None
        with document.models.freeze() if document and arrangement != self._arrangement else nullcontext():
            self._draw(columns, rows, room, reference, blank_unresolved, series)
        self._arrangement = arrangement

    def _draw(
        self,
        columns: Sequence[Column],
        rows: Sequence[str],
        room: tuple[float, float],
        reference: Dataset | None,
        blank_unresolved: bool,
        series: Sequence[Dataset],
    ) -> None:
        models = [column.model for column in columns if column.model is not None]
        if not (models and rows):
            columns, rows = [], []
        else:
            self._fit(models, len(columns), len(rows), room)
        self._arrange(columns, [self.scale(row, models) for row in rows])
        by_scale: dict[ColourScale, list[Floats]] = {}
        surveyed = next((model for model in reversed(models) if "scheme" in model.attrs), reference)
        for r, row in enumerate(rows):
            plain = self.scale(row, models)
            scale = plain if reference is None else self._difference_scale(row, plain)
            for whole in series if reference is None else ():
                if name := variable_for(whole, row):
                    by_scale.setdefault(scale, []).extend(
                        cell_values(whole, name, blank_unresolved=blank_unresolved)[0]
                    )
            for c, (_, model) in enumerate(columns):
                tile, variable = self._tiles[r][c], None if model is None else variable_for(model, row)
                tile.use_scale(scale)
                tile.show_axes(x=r == len(rows) - 1, z=c == 0, z_width=AXIS)
                tile.show_bar(c == len(columns) - 1)
                # The true model has no sensors and outlines of its own, and borrows those of a run.
                owner = model if model is not None and "scheme" in model.attrs else surveyed
                tile.show_sensors(*((None, None) if owner is None else sensors_of_result(owner)))
                tile.show_outlines(None if owner is None else regions_of_result(owner))
                tile.show_points(None if owner is None else points_of_result(owner))
                field: Field | None = None
                if model is not None and variable is not None:
                    if reference is None:
                        field = cell_values(model, variable, blank_unresolved=blank_unresolved)
                    else:
                        field = difference(model, reference, row, log=plain.log, blank_unresolved=blank_unresolved)
                if model is None or variable is None or field is None:
                    tile.clear()
                    tile.figure.title.text = "Waiting" if model is None else "Not in this model"
                    continue
                values = np.where(field[0] > 0, field[0], np.nan) if scale.log else field[0]
                tile.show_values(model, values, field[1])
                tile.figure.title.text = _short_title(model, variable, scale, reference is not None)
                by_scale.setdefault(scale, []).append(values)
        for scale, fields in by_scale.items():
            scale.fit(fields)

    def scale(self, row: str, models: Sequence[Dataset]) -> ColourScale:
        """The scale that a row shares with the rows of its family."""
        key = family_of(row), False
        if key not in self._scales:
            self._scales[key] = scale_for(row, next((model[row] for model in models if row in model), None))
        return self._scales[key]

    def mark(self, x: float | None) -> None:
        """Draw a vertical line at `x` (m) on every tomogram."""
        self._marker = {"location": x or 0, "visible": x is not None}
        for marker in self._markers:
            marker.update(**self._marker)

    def _difference_scale(self, row: str, plain: ColourScale) -> ColourScale:
        key = family_of(row), True
        if key not in self._scales:
            self._scales[key] = difference_scale(plain)
        return self._scales[key]

    def _fit(self, models: Sequence[Dataset], columns: int, rows: int, room: tuple[float, float]) -> None:
        results = [model for model in models if "scheme" in model.attrs] or models
        left, right, bottom, top = np.array([Extent.of(model) for model in results]).T.tolist()
        width = (room[0] - (AXIS - LEFT) - BAR) / columns - LEFT - RIGHT
        height = (room[1] - HEADINGS - X_AXIS) / rows - TITLE
        self.section.fit(Extent(min(left), max(right), min(bottom), max(top)), (width, height))

    def _arrange(self, columns: Sequence[Column], scales: Sequence[ColourScale]) -> None:
        rows = len(scales)
        while len(self._tiles) < rows:
            self._tiles.append([])
            self.layout.append(pn.Row(align="start"))
        for r, tiles in enumerate(self._tiles):
            added = [self._new_tile(r, c, scales[r]) for c in range(len(tiles), len(columns) if r < rows else 0)]
            if added:
                tiles += added
                self.layout[r + 1].extend([pn.pane.Bokeh(tile.figure, margin=0) for tile in added])
            for c, tile in enumerate(tiles):
                tile.figure.visible = r < rows and c < len(columns)
        style = {"font-weight": "600", "flex": "none"}
        for _ in range(len(self._headings), len(columns)):
            self._headings.append(
                Text(styles=style, sizing_mode=None, margin=(4, 0, 0, LEFT), align="end", css_classes=["column-title"])
            )
        for c, heading in enumerate(self._headings):
            heading.param.update(text=columns[c].title if c < len(columns) else "", width=self.section.frame[0] + RIGHT)

    def _new_tile(self, row: int, column: int, scale: ColourScale) -> Tomogram:
        tile = Tomogram(self.section, scale, name=f"{self._name}:{row}:{column}")
        tile.figure.title.update(text_font_size="11px", text_font_style="normal", standoff=3)
        self._markers.append(Span(dimension="height", line_color=INK, line_dash="dotted", line_width=2, **self._marker))
        tile.figure.add_layout(self._markers[-1])
        tile.figure.on_event(Tap, lambda event: self._on_click(event.x))
        return tile
