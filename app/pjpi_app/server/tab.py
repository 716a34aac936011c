"""One browser tab, which shows a session. It learns from the browser which one it had."""

from collections.abc import Callable
from weakref import WeakSet

from pjpi_app.dashboard import OPENING_PAGE, WORKSPACE, Dashboard
from pjpi_app.server.sessions import SESSIONS, Session
from pjpi_app.sources import example_name, load_work
from pjpi_app.state import DEFAULT_EXAMPLE
from pjpi_app.widgets import Sheet, Text, column
from pjpi_app.widgets.transfer import Memory
from pjpi_core.errors import InputError
from pjpi_core.messages import message_of

LOGGED_OUT = "You have logged out. Your work is kept: reload the page, and log in."
_KEPT = " kept"  # follows the token in the browser once there is something to lose
_TABS: WeakSet["Tab"] = WeakSet()


class Tab:
    """`source` is what a new session opens: a case file, a project or `example:NAME`. `login` is its cookie."""

    def __init__(self, source: str | None, owner_by_secret: Callable[[str], str | None], login: str = "") -> None:
        self._source, self._owner_by_secret, self._login = source, owner_by_secret, login
        self._owner: str | None = None
        self.session: Session | None = None
        self.dashboard: Dashboard | None = None
        self.memory, self._room = Memory(on_tokens=self._begin), column(Text("Opening…", css="empty"), css="page")
        root = column(self._room, self.memory, css="page")
        self.window = Sheet(root, sizing_mode="stretch_both", css_classes=["window"])
        _TABS.add(self)

    def held(self, token: str) -> Session | None:
        """The owner's work, if this server has it open."""
        return SESSIONS.get((self._owner, token)) if self._owner else None

    def attach(self, session: Session) -> None:
        self.leave()
        self.session = session
        session.attach(self)
        self.dashboard = Dashboard(session.state, step=session.step or WORKSPACE)
        self.dashboard._show_in(self)
        self._room.children = [self.dashboard._body]
        session.state.observers.append(self._follow)
        self._follow()

    def leave(self) -> None:
        if self.session and self.dashboard:
            session, self.session = self.session, None
            session.state._unobserve(self._follow)
            self.dashboard.close()
            session.detach(self)

    def leave_soon(self) -> None:
        """From any thread."""
        if self.session and (dispatch := self.session.state.dispatch):
            dispatch(self.leave)

    def _begin(self, secret: str, remembered: str) -> None:
        self._owner, token, complaint = self._owner_by_secret(secret), remembered.removesuffix(_KEPT), ""
        session = self.held(token)
        if session is None and self._owner and token:
            try:
                session = Session(self._owner, token)
            except InputError as error:
                complaint = message_of(error) if remembered != token else ""
        self.attach(session or self._new_session(complaint))

    def _new_session(self, complaint: str) -> Session:
        session = Session(self._owner)
        session.tabs.add(self)  # Otherwise it would close at once, having nothing to lose.
        session.step, state = WORKSPACE if self._source else OPENING_PAGE, session.state
        with state.reporting():
            example = example_name(self._source) if self._source else DEFAULT_EXAMPLE
            state.open_example(example) if example else state.open_project(load_work(str(self._source)))
            state.message = state.message or complaint
        return session

    def _follow(self) -> None:
        if self.session and self.dashboard:
            self.session.step, autosave = self.dashboard.step, self.session.autosave
            if (token := autosave.token + _KEPT * autosave.begun) != self.memory.token:
                self.memory.token = token


def log_out(login: str) -> None:
    """End every tab that was opened with this cookie."""
    for tab in list(_TABS):
        if login and tab._login == login:
            tab.leave()
            tab._room.children = [Text(LOGGED_OUT, css="empty")]
            tab.window._controls.clear()  # Otherwise it would still answer for those that have left the page.
