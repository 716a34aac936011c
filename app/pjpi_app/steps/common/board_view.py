"""A view whose middle is a board."""

from collections.abc import Sequence
from typing import Any

import param

from pjpi_app.plots.rotating import rotating
from pjpi_app.plots.scales import Scales
from pjpi_app.plots.slicing import sliced
from pjpi_app.plots.space import Space
from pjpi_app.project.runs import Run, final_chi2
from pjpi_app.state import State
from pjpi_app.state.slices import ROTATING
from pjpi_app.steps.common.applies import applies
from pjpi_app.steps.common.colours import ColourMenu
from pjpi_app.steps.common.slice_bar import PanelPicker, SliceBar
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Board, Column, Text
from pjpi_app.wording import describe_fit

SYMBOLS = {"tt_weight": "γ", "alpha_ert": "α", "alpha_tt": "α", "beta_ert": "β", "beta_tt": "β", "delta": "δ"}
LOOK = ("blank_unresolved", "contours", "rays")
TRUTH = "True model"
ZOOM_HELP = "Ctrl and the wheel zoom; a drag pans."


class BoardView(View):
    """Subclasses follow the state's `colours`, and call `draw` or `say`, which slices 3D models."""

    blank_unresolved = param.Boolean(True, label="Hide unresolved", doc="Fade out at the depth of investigation.")
    contours = param.Boolean(False, label="Smooth contours", doc="Otherwise each cell has its one colour.")
    rays = param.Boolean(False, label="Rays", doc="Draw the rays of a finished run over its velocity.")
    true_scale = param.Boolean(True, label="True scale", doc="Otherwise sections are stretched to fill their room.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.slice_bar, self.panels = SliceBar(state), PanelPicker(state)
        self.board = Board(true_scale=self.true_scale, on_slice_click=self.slice_bar.follow_click)
        self._whole_picture: tuple[Sequence[Column], Scales, Space] | None = None
        state.param.watch(lambda event: self._follow_slices(), "slices")
        self.notice = Text(css="empty")
        self.colours = ColourMenu(state)
        self.param.watch(lambda event: setattr(self.board, "true_scale", event.new), "true_scale")

    @property
    def look(self) -> dict[str, Any]:
        """How tomograms are drawn, on the page and in exported figures alike."""
        return {name: getattr(self, name) for name in LOOK}

    def new_scales(self) -> Scales:
        return Scales(self.state.colours)

    def draw(self, columns: Sequence[Column], scales: Scales, frame: Sequence[float] | Space = (0, 1, 0, 1)) -> None:
        board = self.board
        if isinstance(frame, Space):
            self._whole_picture, board.frame = (columns, scales, frame), frame.box[:, :2].T.ravel().tolist()
        else:
            self._whole_picture, board.frame, board.columns = None, frame, columns
        board.scales, board.visible, self.notice.text = scales.for_board(), bool(columns), ""
        self.colours.show(scales)
        self._slice()

    def say(self, words: str) -> None:
        """In place of the board."""
        self.draw([], self.new_scales())
        self.notice.text = words

    def _follow_slices(self) -> None:
        if self._whole_picture:
            self._overdue[self._slice] = None
            self._catch_up()

    def _slice(self) -> None:
        if self._whole_picture is None:
            self.slice_bar.show(None)
            return
        (columns, scales, space), slices = self._whole_picture, self.state.slices
        turned = slices.shown == ROTATING
        self.board.columns = rotating(columns, space, slices, scales) if turned else sliced(columns, space, slices)
        self.slice_bar.show(space)


def describe_run(run: Run, shown: Any) -> str:
    """The misfit of `shown`, and the weights that were not left automatic, such as "χ² ERT 1.02 · γ 2 · α 30/auto"."""
    weights: dict[str, dict[str, None]] = {}
    for key, symbol in SYMBOLS.items():
        if applies("weights", key, run.scheme):
            value = getattr(run.case.weights, key)
            weights.setdefault(symbol, {})["auto" if value is None else f"{value:g}"] = None
    given = [f"{symbol} {'/'.join(values)}" for symbol, values in weights.items() if list(values) != ["auto"]]
    fit = [] if shown is None else [f"χ² {describe_fit(final_chi2(shown))}".replace("Traveltime", "TT")]
    verdict = [] if shown is None or "verdict" not in shown.attrs else [str(shown.attrs["verdict"]).capitalize()]
    return " · ".join([*verdict, *fit, *given])
