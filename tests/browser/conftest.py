"""A real server and real Chromium. Every page fails its test on a console error or an outside request."""

import os
import shutil
import sys
from contextlib import ExitStack

import pytest
from browser.driving import PJPI_SERVE, Visit, running_server
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 1000 * float(os.environ.get("PJPI_TEST_PATIENCE", 90))


@pytest.fixture(scope="session")
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH.")
    expect.set_options(timeout=PATIENCE_MS)
    return path


@pytest.fixture(scope="module")
def browser(chromium):
    """Per module, because Playwright keeps an event loop running that other tests would trip over."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    """`pjpi serve`, shared by all tests, so that each example is simulated once."""
    with running_server([sys.executable, *PJPI_SERVE], tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture
def serve(tmp_path):
    """Starts a server of the test's own: `serve("-m", "pjpi_app", "serve", ..., "--port", "{port}")`."""
    with ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(running_server([sys.executable, *arguments], tmp_path))


@pytest.fixture
def visit(browser):
    """Opens a new session on a server, in a window of 1366 x 768, and returns the `Visit`."""
    visits = []

    def open_session(server, path="/"):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE_MS)
        visits.append(Visit(page, server))
        page.goto(server.url + path)
        return visits[-1]

    yield open_session
    problems = [problem for visit in visits for problem in visit.problems()]
    for visit in visits:
        visit.page.close()
    assert not problems


@pytest.fixture
def app(visit, server):
    """A session whose opening example is ready to run."""
    app = visit(server)
    expect(app.button("Run")).to_be_enabled()
    return app
