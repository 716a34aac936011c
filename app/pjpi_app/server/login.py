"""The login of `pjpi serve`: Panel's, but closed when its file is gone, and at home under any path."""

from pathlib import Path
from typing import Any

from panel.auth import BasicAuthProvider, BasicLoginHandler, LogoutHandler

from pjpi_app.server.access import Login
from pjpi_app.server.tab import log_out

PAGE = str(Path(__file__).with_name("login.html"))  # Panel's own pages fetch a logo from the internet.


class LoginProvider(BasicAuthProvider):
    def __init__(self, login: Login) -> None:
        self._login = login
        super().__init__(login_template=PAGE, logout_template=PAGE)

    @property
    def login_handler(self) -> type:
        login, page = self._login, self._login_template

        class Handler(BasicLoginHandler):
            _login_template = page

            def _validate(self, username: str, password: str) -> bool:
                return login.admits(username, password)

            def redirect(self, url: str, *arguments: Any, **options: Any) -> None:
                # Relative, because behind a proxy "/" is not this server.
                super().redirect(f".{url}" if url.startswith("/") else url, *arguments, **options)

        return Handler

    @property
    def logout_handler(self) -> type:
        page, way_back = self._logout_template, self._login_endpoint

        class Handler(LogoutHandler):
            _logout_template, _login_endpoint = page, way_back

            def get(self) -> None:
                log_out(self.get_cookie("user") or "")  # An open connection would outlive its cookie.
                super().get()

        return Handler
