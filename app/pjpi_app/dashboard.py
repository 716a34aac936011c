"""The page: steps along the top, the case and run controls at the side, and one view at a time."""

from importlib import import_module
from typing import Any, NamedTuple

import panel as pn
import panel_material_ui as pmui
import param

from pjpi_app.state import DEFAULT_EXAMPLE, State
from pjpi_app.theme import THEME
from pjpi_app.views.base import View
from pjpi_app.views.chooser import CaseChooser
from pjpi_app.views.controls import RunControls
from pjpi_app.views.message import MessageBanner
from pjpi_app.views.time_slider import TimeSlider
from pjpi_app.views.window import Window
from pjpi_core.case import Case


class Step(NamedTuple):
    icon: str  # A Material icon.
    view: str  # "module:Class" in pjpi_app.views, imported and built when the step is first opened.


STEPS = {
    "Start": Step("home", "start:StartView"),
    "Data": Step("scatter_plot", "data:DataView"),
    "Rock law": Step("show_chart", "rock:RockView"),
    "Regions": Step("draw", "regions:RegionsView"),
    "Tune": Step("tune", "tune:TuneView"),
    "Run": Step("play_circle", "run:RunView"),
    "Time": Step("history", "time:TimeView"),
    "Sweep": Step("timeline", "sweep:SweepView"),
    "Compare": Step("compare", "compare:CompareView"),
    "Certainty": Step("verified", "certainty:CertaintyView"),
    "Misfit": Step("grid_view", "misfit:MisfitView"),
    "Keep": Step("save", "keep:KeepView"),
}
"""In the order of work. A further view needs one line here."""

OPENING_VIEW = "Start"
RUN_VIEW = "Run"  # Where the page opens on a given case, and where it goes when a run begins from the opening view.
SIDEBAR_WIDTH = 270
PAGE_TRIM = (SIDEBAR_WIDTH + 10, 84)  # What the sidebar, the header and the padding take, in pixels.
SMALLEST_ROOM = (760, 480)
TAB_STYLE = {"minHeight": 48, "minWidth": 0, "fontSize": 14, "px": 1.1}  # Twelve steps fit a window of 1366 pixels.
TAB_ICON_STYLE = {"fontSize": 18, "mr": 0.5}


def view_class(step: str) -> type[View]:
    module, name = STEPS[step].view.split(":")
    return getattr(import_module(f"pjpi_app.views.{module}"), name)


def bind_to_session(state: State) -> None:
    """On a server, let the worker's news reach the page, and end the worker with the session."""
    document = pn.state.curdoc
    if document is None or document.session_context is None:
        return

    def connect() -> None:
        state.dispatch = document.add_next_tick_callback
        state.dispatch(state.poll)
        state.warm_up()

    state.dispatch = None  # Panel drops changes that are made while the browser is still building the page.
    pn.state.onload(connect)
    document.on_session_destroyed(lambda context: state.close())


class Dashboard(pn.viewable.Viewer):
    """The whole dashboard. It shows inline in a notebook; `page` fills a browser window.

    Parameters
    ----------
    source : a `State` to show, or a `Case` to open. By default, the first example.
    """

    step = param.Selector(default=OPENING_VIEW, objects=list(STEPS), doc="The view on screen.")

    def __init__(self, source: State | Case | None = None, **params: Any) -> None:
        super().__init__(**({"step": OPENING_VIEW if source is None else RUN_VIEW} | params))
        self.state = source if isinstance(source, State) else State(source)
        bind_to_session(self.state)
        if source is None:
            self.state.open_example(DEFAULT_EXAMPLE)
        self.views: dict[str, View] = {}
        self._window = Window(width=0, height=0, margin=0)
        self._window.param.watch(lambda event: pn.state.onload(self._share_room), "size")
        self._main = pn.Column(MessageBanner(self.state), sizing_mode="stretch_width")
        self._sidebar = pn.Column(
            CaseChooser(self.state), TimeSlider(self.state), RunControls(self.state), width=SIDEBAR_WIDTH - 10
        )
        self._navigation = pmui.TabMenu(
            items=[{"label": label, "icon": step.icon} for label, step in STEPS.items()],
            icon_position="start",
            margin=(0, 20),
            sx={".MuiTab-root": TAB_STYLE, ".MuiTab-root .MuiTab-icon": TAB_ICON_STYLE},
        )
        self._navigation.param.watch(lambda event: self.param.update(step=list(STEPS)[event.new]), "active")
        self.state.param.watch(self._show_run, "active")
        self.state.param.watch(lambda event: self.param.update(step=RUN_VIEW), "revealed")
        self._open_step()

    def __panel__(self) -> Any:
        body = pn.Row(self._sidebar, self._main, sizing_mode="stretch_width")
        return pmui.Column(self._navigation, body, theme_config=THEME, sizing_mode="stretch_width")

    def page(self, *hidden: Any) -> Any:
        """`hidden` are components without a size that the page should carry."""
        self._navigation.sx = {
            ".MuiTab-root": TAB_STYLE | {"color": "rgba(255, 255, 255, 0.72)"},
            ".MuiTab-root .MuiTab-icon": TAB_ICON_STYLE,
            ".MuiTab-root.Mui-selected": {"color": "white"},
            ".MuiTabs-indicator": {"backgroundColor": "white", "height": 3},
        }
        return pmui.Page(
            title="pjpi",
            meta_title="pjpi: joint inversion of ERT and traveltimes",
            header=[self._navigation, self._window, *hidden],
            sidebar=[self._sidebar],
            main=[self._main],
            sidebar_width=SIDEBAR_WIDTH,
            sidebar_variant="permanent",
            sidebar_resizable=False,
            theme_config=THEME,
            theme_toggle=False,
            dark_theme=False,
        )

    @param.depends("step", watch=True)
    def _open_step(self) -> None:
        self._navigation.active = list(STEPS).index(self.step)
        if self.step not in self.views:
            view = self.views[self.step] = view_class(self.step)(self.state, room=self._room())
            self._main.append(view.layout)
        for step, view in self.views.items():
            view.shown = view.layout.visible = step == self.step

    def _show_run(self, event: Any) -> None:
        if event.old is None and self.step == OPENING_VIEW:
            self.step = RUN_VIEW

    def _room(self) -> tuple[int, ...]:
        sizes = zip(self._window.size, PAGE_TRIM, SMALLEST_ROOM, strict=True)
        return tuple(max(int(size) - trim, smallest) for size, trim, smallest in sizes)

    def _share_room(self) -> None:
        for view in self.views.values():
            view.room = self._room()
