"""The page: steps and run controls along the top, and one view at a time."""

from typing import Any

import panel as pn
import param

from pjpi_app.project.kinds import AnyCase
from pjpi_app.state import DEFAULT_EXAMPLE, State
from pjpi_app.state.autosave import THIS_ACCOUNT, Autosave
from pjpi_app.steps import DRAWING, NAMES, PAGES, build_view, page_named
from pjpi_app.steps.common.message import MessageBanner
from pjpi_app.steps.common.run_controls import RunControls
from pjpi_app.steps.common.time_slider import TimeSlider
from pjpi_app.steps.common.view import INLINE
from pjpi_app.widgets import Choice, Control, Sheet, Tabs, Text, column, row
from pjpi_core.errors import InputError

OPENING_PAGE = "Start"
WORKSPACE = "Run"
# A run that begins on one of these is followed to the workspace.
WITHOUT_RUNS = (OPENING_PAGE, "Data", "Tune", "Flow model")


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
    source : State, Case or LayeredCase, optional
        A session to show, or a case to open. By default, the first example.
    **params
        The option `step` below.

    Other Parameters
    ----------------
    step : str
        Where it opens: a step such as "Invert", or a page such as "Regions", "Sweep" or "Misfit". By default the
        workspace, or the opening page if there is no source. Setting it later turns the page.

    Attributes
    ----------
    state : State
        The session. Its runs are in ``state.runs``.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> case = pjpi_core.examples.load("hillside")
    >>> dashboard = pjpi_app.Dashboard(case, step="Data")
    >>> dashboard.state.case is case, dashboard.state.runs
    (True, [])
    """

    step = param.Selector(default=OPENING_PAGE, objects=list(NAMES), doc="The step or page on screen.")

    def __init__(self, source: State | AnyCase | None = None, **params: Any) -> None:
        super().__init__(**({"step": OPENING_PAGE if source is None else WORKSPACE} | params))
        if not isinstance(source, State | AnyCase | None):
            raise InputError("A dashboard opens a Case. To show a result in it, use view('Run', case, result).")
        state = self.state = source if isinstance(source, State) else State(source)
        bind_to_session(state)
        if source is None:
            state.open_example(DEFAULT_EXAMPLE)
        state.lineup()
        self.views: dict[str, Any] = {}
        """Those that have been opened, by page. Only the open one is in the browser."""
        self._resting: dict[str, Any] = {}  # those of the other kind of case
        self._layered = state.layered
        self._page = OPENING_PAGE
        self._last_pages: dict[str, str] = {}
        self.tabs = Tabs("Steps", self._choose_step)
        self.pages = Choice("Pages", lambda page: self.param.update(step=page))
        self._controls = RunControls(state, line=True)
        self._main = column(css="page")
        header = row(Text("pjpi", css="brand"), self.tabs, self.pages, self._controls.body, css="header")
        self._body = column(header, MessageBanner(state).body, TimeSlider(state).body, self._main, css="page")
        self._inline: Sheet | None = None
        state.param.watch(self._follow_kind, "case")
        state.param.watch(self._show_run, "active")
        state.param.watch(lambda event: self.param.update(step=WORKSPACE), "revealed")
        state.param.watch(lambda *events: self._list_pages(), ["case", "edited", "runs", "selected", "compared"])
        self._open_step()

    def __panel__(self) -> Any:
        if self._inline is None:
            self._inline = Sheet(self._body, **INLINE)
        return self._inline

    def page(self, *hidden: Any) -> Any:
        """The dashboard as a page that fills a browser window.

        Parameters
        ----------
        *hidden
            Components without a size that the page should carry.

        Returns
        -------
        panel.viewable.Viewable
            To serve with Panel.
        """
        controls, others = ([part for part in hidden if isinstance(part, Control) == own] for own in (True, False))
        sheet = Sheet(column(self._body, *controls, css="page"), sizing_mode="stretch_both", css_classes=["window"])
        return pn.Column(sheet, *others, sizing_mode="stretch_both") if others else sheet

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        if self.state.autosave is None:
            with self.state.reporting():
                Autosave(self.state, THIS_ACCOUNT)
        return super()._repr_mimebundle_(include, exclude)

    def _choose_step(self, step: str) -> None:
        last = self._last_pages.get(step)
        self.step = last if last and PAGES[last].offered(self.state) else page_named(step, self.state)

    def _follow_kind(self, event: Any) -> None:
        if self._layered != self.state.layered:
            shared = {page: view for page, view in self.views.items() if view.for_layers is None}
            self._layered, self.views, self._resting = self.state.layered, self._resting | shared, self.views
            for view in self._resting.values():
                view.shown = False
            self._open_step()

    @param.depends("step", watch=True)
    def _open_step(self) -> None:
        page = self._page = page_named(self.step, self.state)
        self._last_pages[PAGES[page].step] = page
        if page not in self.views:
            self.views[page] = build_view(page, self.state)
        for name, view in self.views.items():
            view.shown = name == page
        if self.step == DRAWING and not self._layered:
            self.views[page].regions.tool = "untrusted"
        self._main.children = [self.views[page].body]
        self._controls.shown = self._controls.body.visible = page != WORKSPACE
        self._list_pages()

    def _list_pages(self) -> None:
        step = PAGES[self._page].step
        usable = {name: page for name, page in PAGES.items() if name == self._page or page.offered(self.state)}
        self.tabs.offer({page.step: page.step for page in usable.values()}, step)
        self.pages.offer({page.title: name for name, page in usable.items() if page.step == step}, self._page)
        self.pages.visible = len(self.pages.options) > 1

    def _show_run(self, event: Any) -> None:
        if event.old is None and self._page in WITHOUT_RUNS:
            self.step = WORKSPACE
