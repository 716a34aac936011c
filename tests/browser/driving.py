"""Starting a server, and using its page as a person would."""

import json
import os
import socket
import subprocess
import time
from base64 import b64decode
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.tri import Triangulation
from playwright.sync_api import expect

PJPI_SERVE = ("-m", "pjpi_app", "serve", "--no-browser", "--port", "{port}")


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log: Path

    def workers(self):
        children = psutil.Process(self.process.pid).children()
        return [child for child in children if "pjpi_app.worker.process" in child.cmdline()]


@contextmanager
def running_server(command, folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    log = folder / f"server-{port}.log"
    with log.open("w") as output:
        command = [str(word).replace("{port}", str(port)) for word in command]
        environment = os.environ | {"PJPI_WORK_DIR": str(folder / "work")}
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=subprocess.STDOUT)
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

    def open_page(self, step, page):
        self.open_step(step)
        self.page.get_by_role("group", name="Pages").get_by_role("button", name=page).click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def choose(self, label, option):
        self.field(label).select_option(option)

    def enter(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def run(self, title):
        """Press Run, and wait until the run of that title has ended."""
        self.button("Run").click()
        expect(self.text("column-title").last).to_contain_text(title)
        expect(self.text("stop-reason")).to_contain_text(".")
        expect(self.text("run-status")).to_have_text("Ready")

    def model(self, name, expression):
        """Evaluate JavaScript on `model`, the Bokeh model of that name."""
        return self.page.evaluate(f"name => {{ {_FIND} return {expression} }}", name)

    def tile(self, name, column=0):
        """The plotting area of a tomogram or cross-plot."""
        return self.page.locator(f'[data-tile="{name}"][data-column="{column}"]')

    def view_of(self, tile):
        """Left, right, bottom and top, in the units of its axes."""
        return [float(end) for end in tile.get_attribute("data-view").split(",")]

    def position(self, tile, x, y):
        """Where a point of a tile is in the window, for the mouse."""
        tile.scroll_into_view_if_needed()
        (left, right, bottom, top), box = self.view_of(tile), tile.bounding_box()
        return box["x"] + (x - left) / (right - left) * box["width"], box["y"] + (top - y) / (top - bottom) * box[
            "height"
        ]

    def drag(self, tile, *points):
        first, *rest = (self.position(tile, *point) for point in points)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for position in rest:
            self.page.mouse.move(*position, steps=2)
        self.page.mouse.up()

    def tip_at(self, tile, x, y):
        self.page.mouse.move(*self.position(tile, x, y), steps=2)
        return self.text("tip:visible")

    def pixels(self, tile):
        """What is painted: the (pixel, 2) places of the pixels' centres, and their (pixel, 4) RGBA."""
        width, height, view, data = tile.evaluate(_PIXELS)
        left, right, bottom, top = view
        x, y = np.meshgrid(
            left + (np.arange(width) + 0.5) * (right - left) / width,
            top - (np.arange(height) + 0.5) * (top - bottom) / height,
        )
        return np.column_stack([x.ravel(), y.ravel()]), np.frombuffer(b64decode(data), np.uint8).reshape(-1, 4)

    def share_painted_as(self, pixels, result, values, colours):
        """Of the pixels over cells with a value, the share that has that value's colour. Sensors cover a few."""
        places, painted = pixels
        cells = Triangulation(result.node_x, result.node_z, result.cell_nodes).get_trifinder()(*places.T)
        value = np.where(cells >= 0, np.asarray(values, dtype=float)[cells], np.nan)
        seen = np.isfinite(value)
        norm = (LogNorm if colours.log else Normalize)(colours.low, colours.high)
        wanted = ListedColormap(colours.palette())(norm(value[seen]), bytes=True).astype(int)
        assert seen.sum() > 1000 and len(np.unique(wanted, axis=0)) > 10
        return (np.abs(wanted - painted[seen]).max(axis=1) <= 4).mean()

    def eventually(self, condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline
            self.page.wait_for_timeout(100)

    def board(self):
        """What the browser was last told to draw on the board."""
        return _node(json.loads(self.model("Sheet", "model.data.content"))["tree"], kind="board")

    def graph(self, name):
        """The plotting area of a graph. Its view is in logarithms where its axis is."""
        return self.page.locator(f'[data-graph="{name}"]')

    def series(self, graph, name):
        """The x and y that the browser was last told to draw."""
        # A tree and its arrays may come in separate messages. The page, too, draws once it has both.
        sent = self.page.wait_for_function(f"name => {{ {_FIND} {_TREE_AND_ARRAYS} }}", arg="Sheet")
        content, values = map(json.loads, sent.json_value())
        drawn = next(s for s in _node(content["tree"], kind="graph", name=graph)["series"] if s["name"] == name)
        return [np.frombuffer(b64decode(values[drawn[axis]]), "<f8") for axis in "xy"]


def _node(tree, **wanted):
    found = (_node(child, **wanted) for child in tree.get("children", []) if child)
    return tree if wanted.items() <= tree.items() else next(filter(None, found), None)


def unfaded(result, name):
    """The values of the cells that are painted in their full colour, and NaN elsewhere."""
    return result[name].where(result[f"{name}_visibility"] == 1).values


_PIXELS = """frame => {
    const canvas = frame.querySelector("canvas"), {clientWidth: width, clientHeight: height} = frame
    const {data} = canvas.getContext("2d").getImageData(-canvas.offsetLeft, -canvas.offsetTop, width, height)
    const text = btoa(Array.from(data, byte => String.fromCharCode(byte)).join(""))
    return [width, height, frame.dataset.view.split(",").map(Number), text]
}"""
_TREE_AND_ARRAYS = """
    const {content, shapes, values} = model.data, arrays = {...JSON.parse(shapes), ...JSON.parse(values)}
    return JSON.parse(content).blobs.every(key => key in arrays) && [content, values]
"""
# The last of that name: plots that were drawn anew leave their old models in the browser for a while.
_FIND = "const model = (window.Bokeh?.documents ?? []).flatMap(d => [...d.all_models]).findLast(m => m.name === name);"
