"""Drawing where the rock law holds in a section, and where the ground changes abruptly."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from pjpi_app.state import State
from pjpi_app.steps.common.outlines import Handle, detected_outlines, sketch
from pjpi_app.steps.invert.drawing import ADVICE, DrawingTools
from pjpi_app.steps.invert.trust import describe_trust, imaged_area, untrusted_part
from pjpi_app.widgets import Board, Menu, row
from pjpi_core import SCHEMES
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline
from pjpi_core.results.extent import Extent, seen_extent


class RegionTools(DrawingTools):
    for_volumes = False

    def __init__(self, state: State, board: Board, **params: Any) -> None:
        super().__init__(state, board, ADVICE, **params)
        self._adopt = self.button(
            "Adopt the detected region", self.adopt, help="Replaces the drawn areas by this run's untrusted cells."
        )
        buttons = row(self.apply, self._clear, css="even")
        typed = Menu("Outlines", [self._list, self.coordinates, buttons, self._form.body])
        self.body = row(self._tools, self._ending, self._delete, typed, self._adopt, css="wrap")
        self.follow(self._refresh)
        self.follow(self._advise)

    def frame(self) -> Extent | None:
        """The ground that the open case's surveys see, if they can be inverted."""
        if (imaged := self._imaged()) is None:
            return None
        surveys = self.state.of_case("surveys", self.state.case.surveys)
        sensors = np.vstack([survey.sensors[survey.used_sensors] for survey in surveys.values()])
        return seen_extent(sensors, Extent.around(shapely.get_coordinates(imaged), margin=0))

    def imaged_outline(self) -> Outline:
        outline: Outline = shapely.get_coordinates(self._imaged()).tolist()
        return outline

    def adopt(self) -> None:
        """Replace the drawn areas by the selected run's untrusted cells."""
        with self.state.editing("Adopt the detected region"):
            self.editor.change({"untrusted": detected_outlines(self.state.result), "trusted": []})
            self.param.update(tool="edit", chosen=Handle("untrusted", 0))

    def _imaged(self) -> shapely.Geometry | None:
        with suppress(InputError):
            return self.state.of_case("imaged", lambda: imaged_area(self.state.case) if self.state.case else None)
        return None

    def _edges(self) -> tuple[Sequence[float], Sequence[float]] | None:
        if (imaged := self._imaged()) is None:
            return None
        left, bottom, right, top = imaged.bounds
        return self._board.frame, (left, right, bottom, top)

    def _draw(self) -> None:
        imaged = None if self.tool == "pan" else self._imaged()
        hatched = None if imaged is None else untrusted_part(self.editor.regions, imaged)
        self._board.sketch = sketch(self.editor.outlines(), self.tool, self.draft, self.chosen, hatched)

    def _advise(self) -> None:
        result, imaged = self._own_result(), None if self.tool == "pan" else self._imaged()
        detects = result is not None and SCHEMES[result.attrs["scheme"]].law == "detected"
        self._adopt.visible = detects and not result["trusted"].values.all()
        self._explain_tool()
        self.summary.text = "" if imaged is None else describe_trust(self.state.case.regions, imaged, result)
