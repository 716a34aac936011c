"""A view whose middle is a board."""

from collections.abc import Sequence
from typing import Any

import param

from pjpi_app.plots.rotating import rotating
from pjpi_app.plots.slicing import sliced
from pjpi_app.state import State
from pjpi_app.steps.common.colours import ColourMenu
from pjpi_app.steps.common.slice_bar import PanelPicker, SliceBar
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Board, Column, Text
from pjpi_core.results.scene.scales import Scales
from pjpi_core.results.scene.section import Look
from pjpi_core.results.scene.space import ROTATING, Space

LOOK = Look._fields
ZOOM_HELP = "Ctrl and the wheel zoom; a drag pans."


class BoardView(View):
    """Subclasses call `draw`, which slices 3D models, or else `say`."""

    blank_unresolved = param.Boolean(True, label="Hide unresolved", doc="Fade out at the depth of investigation.")
    contours = param.Boolean(False, label="Smooth contours", doc="Otherwise each cell has its one colour.")
    rays = param.Boolean(False, label="Rays", doc="Draw the rays of a finished run over its velocity.")
    true_scale = param.Boolean(True, label="True scale", doc="Otherwise sections are stretched to fill their room.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.slice_bar, self.panels = self.part(SliceBar(state)), PanelPicker(state)
        self.board = Board(on_slice_click=self.slice_bar.follow_click)
        self.notice = Text(css="empty")
        self.colours = self.part(ColourMenu(state))

    @property
    def look(self) -> dict[str, Any]:
        """How tomograms are drawn, on the page and in exported figures alike."""
        return {name: getattr(self, name) for name in LOOK}

    def new_scales(self) -> Scales:
        return Scales(self.state.colours)

    def draw(self, columns: Sequence[Column], scales: Scales, frame: Sequence[float] | Space = (0, 1, 0, 1)) -> None:
        board, slices = self.board, self.state.slices
        self.slice_bar.show(frame if isinstance(frame, Space) else None)
        if isinstance(frame, Space):
            turned = slices.shown == ROTATING
            columns = rotating(columns, frame, slices, scales) if turned else sliced(columns, frame, slices)
            frame = frame.box[:, :2].T.ravel().tolist()
        board.columns, board.frame, board.true_scale = columns, frame, self.true_scale
        board.scales = {scale.key: scales.bar(scale.key) for scale in scales}
        board.visible, self.notice.text = bool(columns), ""
        self.colours.show(scales)

    def say(self, words: str) -> None:
        """In place of the board."""
        self.draw([], self.new_scales())
        self.notice.text = words
