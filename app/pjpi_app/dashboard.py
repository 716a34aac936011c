"""The page: steps and run controls along the top, and one view at a time."""

import asyncio
from collections.abc import Callable
from typing import Any

import panel as pn
import param

from pjpi_app.state import DEFAULT_EXAMPLE, State
from pjpi_app.state.autosave import THIS_ACCOUNT, Autosave
from pjpi_app.steps import DRAWING, NAMES, PAGES, build_view, page_named
from pjpi_app.steps.common.run_controls import RunControls
from pjpi_app.steps.common.strips import Strips
from pjpi_app.steps.common.view import INLINE
from pjpi_app.widgets import Choice, Control, Sheet, Tabs, Text, column, row
from pjpi_core.errors import InputError
from pjpi_core.study import Study

OPENING_PAGE = "Start"
WORKSPACE = "Run"
# A run that begins on one of these is followed to the workspace.
WITHOUT_RUNS = (OPENING_PAGE, "Data", "Tune", "Flow model")


def bind_to_server(document: Any, state: State, end: Callable[[], None]) -> None:
    """Let the worker's news reach the page, though the state may have been made where there is no event loop."""

    async def connect() -> None:
        state.dispatch = state.dispatch or asyncio.get_running_loop().call_soon_threadsafe
        state.poll()

    document.add_next_tick_callback(connect)
    document.on_session_destroyed(lambda context: state.dispatch(end) if state.dispatch else end())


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

    def __init__(self, source: State | Study | None = None, **params: Any) -> None:
        super().__init__(**({"step": OPENING_PAGE if source is None else WORKSPACE} | params))
        if not isinstance(source, State | Study | None):
            raise InputError("A dashboard opens a Case. To show a result in it, use view('Run', case, result).")
        state = self.state = source if isinstance(source, State) else State(source)
        if (document := pn.state.curdoc) and document.session_context:
            bind_to_server(document, state, self.close if state is source else state.close)
        if source is None:
            state.open_example(DEFAULT_EXAMPLE)
        state.lineup()
        self.views: dict[str, Any] = {}
        """Those that have been opened, by page. Only the open one is in the browser."""
        self._built: dict[str | None, Any] = {}  # those of every kind of case
        self._page, self._tab = OPENING_PAGE, None
        self._last_pages: dict[str, str] = {}
        self._seen, self._led = (state.active, state.reveals), ("", False)
        self.tabs = Tabs("Steps", self._choose_step)
        self.pages = Choice("Pages", lambda page: self.param.update(step=page))
        self._main = column(css="page")
        self._inline: Sheet | None = None
        place = len(state.observers)
        self._controls, strips = RunControls(state, line=True), Strips(state)
        self.strips, brand = strips, Text("pjpi", css="brand")
        header = row(brand, self.tabs, strips.history, self.pages, self._controls.body, css="header")
        self._body = column(header, strips.banner, strips.time, self._main, css="page")
        state.observers.insert(place, self._follow)  # before the views, so that only the page it turns to is drawn
        self._turn()

    def close(self) -> None:
        """Stop following the session, which goes on. Its own `close` ends it."""
        self.state._unobserve(self._follow, self.strips.draw)
        for view in (self._controls, *self._built.values()):
            view.close()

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
                earlier = Autosave(self.state, THIS_ACCOUNT).earlier()
                if not self.state.runs and any(work.in_use and work.run_titles for work in earlier):
                    self.state.message = "This is a new dashboard. The runs of the earlier one are offered under Start."
        return super()._repr_mimebundle_(include, exclude)

    def _choose_step(self, step: str) -> None:
        last = self._last_pages.get(step)
        self.step = last if last and PAGES[last].offered(self.state) else page_named(step, self.state)

    def _show_in(self, tab: Any) -> None:
        self._tab = tab
        for view in self._built.values():
            view.tab = tab
        self._turn()

    @param.depends("step", watch=True)
    def _turn(self) -> None:
        with self.state.editing():
            self._open_page()
            if self.step == DRAWING and not self.state.layered:
                self.views[self._page].regions.tool = "untrusted"
            self.state._touch()

    def _follow(self) -> None:
        state, (active, reveals) = self.state, self._seen
        self._seen = state.active, state.reveals
        if reveals != state.reveals or (state.active and not active and self._page in WITHOUT_RUNS):
            self.step = WORKSPACE
        self._open_page()

    def _open_page(self) -> None:
        state = self.state
        named = page_named(self.step, state)
        # A step stays on the page that it led to, even once the case has a use for an earlier one.
        same = self.step not in PAGES and self._led == (self.step, state.layered)
        page = self._page = self._page if same else named
        self._led, step = (self.step, state.layered), PAGES[page].step
        self._last_pages[step] = page
        if (kind := PAGES[page].view_for(state)) not in self._built:
            self._built[kind] = build_view(page, state)
            self._built[kind].tab = self._tab
        self.views = {
            name: view for name, each in PAGES.items() if (view := self._built.get(each.view_for(state))) is not None
        }
        if self._main.children != [room := self._built[kind].room]:
            self._main.children = [room]
            for view in self._built.values():
                view.shown = view is self._built[kind]
        self._controls.shown = self._controls.body.visible = page != WORKSPACE
        usable = {name: each for name, each in PAGES.items() if name == page or each.offered(state)}
        self.tabs.offer({each.step: each.step for each in usable.values()}, step)
        self.pages.offer({each.title: name for name, each in usable.items() if each.step == step}, page)
        self.pages.visible = len(self.pages.options) > 1
