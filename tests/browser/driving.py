"""Starting a server, and using its page as a person would."""

import socket
import subprocess
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import expect

PJPI_SERVE = ("-m", "pjpi_app", "serve", "--no-browser", "--port", "{port}")


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log: Path

    def workers(self):
        return psutil.Process(self.process.pid).children()


@contextmanager
def running_server(command, folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    log = folder / f"server-{port}.log"
    with log.open("w") as output:
        command = [str(word).replace("{port}", str(port)) for word in command]
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + 120
        while f":{port}/" not in log.read_text():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield Server(f"http://127.0.0.1:{port}", process, log)
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()


class Visit:
    """One browser tab. Requests to anywhere but the server are blocked and recorded."""

    def __init__(self, page, server):
        self.page, self.server = page, server
        self._problems = []
        self._log_start = len(server.log.read_text())
        page.on("console", lambda line: self._problems.append(line.text) if line.type == "error" else None)
        page.on("pageerror", lambda error: self._problems.append(str(error)))
        page.route(lambda url: not url.startswith((f"{server.url}/", "data:", "blob:")), self._refuse)

    def _refuse(self, route):
        self._problems.append(f"outside request: {route.request.url}")
        route.abort()

    def problems(self):
        log = self.server.log.read_text()[self._log_start :]
        return self._problems + ([log] if "Traceback" in log else [])

    def button(self, label):
        return self.page.get_by_role("button", name=label, exact=True)

    def text(self, css_class):
        return self.page.locator(f".{css_class}")

    def open_step(self, label):
        self.page.get_by_role("tab", name=label).click()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).click()
        self.page.get_by_role("listbox").get_by_text(option, exact=True).click()
        expect(self.page.get_by_role("listbox")).to_have_count(0)

    def model(self, name, expression):
        """Evaluate JavaScript on `model`, the Bokeh model of that name."""
        return self.page.evaluate(f"name => {{ {_FIND} return {expression} }}", name)

    def wait_for(self, name, condition):
        self.page.wait_for_function(f"name => {{ {_FIND} return model && ({condition}) }}", arg=name)

    def cell_values(self, tomogram):
        return np.array(self.model(f"{tomogram}:cells", "Array.from(model.data.value)"), dtype=float)

    def screen_position(self, figure, x, z):
        """Where the point (x, z) in metres of a figure is in the window, for the mouse."""
        return self.model(
            figure,
            f"""(view => {{
                const box = view.canvas_view.el.getBoundingClientRect()
                return [box.left + view.frame.x_scale.compute({x}), box.top + view.frame.y_scale.compute({z})]
            }})(Bokeh.index.find_one(model))""",
        )


# The last of that name: plots that were drawn anew leave their old models in the browser for a while.
_FIND = "const model = [...(window.Bokeh?.documents[0]?.all_models ?? [])].findLast(m => m.name === name);"
