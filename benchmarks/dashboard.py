"""How long a visitor waits, in real Chromium at 1366 x 768: `python benchmarks/dashboard.py`.

Usable: from asking for the page until its Run button is enabled and no longer under the loading screen.
Painted: from the end of an iteration of P-JPI on the co2 example until the browser has drawn it among the twelve
tomograms of Compare, while the worker goes on. The worker's share, building and packing the result, is timed apart
and added.
"""

import os
import pickle
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

USABLE_TARGET, PAINTED_TARGET = 5.0, 0.5  # s
LATER_VISITS = 3
ARRIVAL = "arrival"
TILE = "compare:1:3"  # The resistivity of the fourth column.
RECORD_PAINTS = f"""() => {{
    const find = (name) => Bokeh.documents[0].get_model_by_name("{TILE}:" + name)
    window.paints = []
    find("picture").properties.data.change.connect(() => {{
        const sum = find("cells").data.value.reduce((total, value) => total + (value || 0), 0)
        // Bokeh draws the new pixels by the next frame; the one after that begins when they are on screen.
        requestAnimationFrame(() => requestAnimationFrame(() => paints.push([Date.now() / 1000, sum])))
    }})
}}"""


def serve(arguments: list[str]) -> None:
    """`pjpi serve`, printing when each iteration arrives and a sum by which the browser's copy is known."""
    from pjpi_app.cli import main
    from pjpi_app.plots.tomogram import cell_values
    from pjpi_app.state import State

    receive = State._receive

    def noting(state: State, event: Any) -> None:
        if (result := getattr(event, "result", None)) is not None:
            now, values = time.time(), cell_values(result, "resistivity")[0].astype(np.float32)
            print(ARRIVAL, now, np.nansum(values, dtype=float), result.attrs["iterations"], flush=True)
        receive(state, event)

    State._receive = noting
    main(arguments)


def packing_time() -> float:
    from pjpi_core import examples

    steps = examples.load("co2").iterate("pjpi")
    next(steps).result()
    step, start = next(steps), time.perf_counter()
    pickle.loads(pickle.dumps(step.result()))
    return time.perf_counter() - start


def open_page(browser: Any, server: Any) -> tuple[Any, float]:
    from browser.driving import Visit

    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(300_000)
    visit, start = Visit(page, server), time.perf_counter()
    page.goto(server.url)
    visit.button("Run").click(trial=True)
    return visit, time.perf_counter() - start


def painting_times(visit: Any, server: Any) -> tuple[list[float], int]:
    """The delay of each iteration that was painted, and how many were computed."""
    visit.open_step("Compare")
    for column in (1, 2, 3):  # With the true model, two stopped runs and a paused one make four columns.
        visit.button("Step").click()
        visit.wait_for(f"compare:2:{column}:picture", "model.data.value[0].some(Number.isFinite)")
        visit.button("Resume").click(trial=True)
        if column < 3:
            visit.button("Stop").click()
            visit.button("Run").click(trial=True)
    visit.page.evaluate(RECORD_PAINTS)
    seen = len(server.log.read_text())
    visit.button("Resume").click()
    visit.button("Run").click(trial=True)
    visit.page.wait_for_timeout(2000)
    paints = visit.page.evaluate("paints")
    lines = [line.split()[1:] for line in server.log.read_text()[seen:].splitlines() if line.startswith(ARRIVAL)]
    arrivals = {float(total): float(at) for at, total, _ in reversed(lines)}  # The last model may come twice.
    delays = [[t - at for t, shown in paints if abs(shown / total - 1) < 1e-9] for total, at in arrivals.items()]
    return [min(times) for times in delays if times], len(arrivals)


def report(what: str, seconds: list[float], target: float) -> None:
    verdict = "met" if max(seconds) <= target else "MISSED"
    print(f"{what}: median {median(seconds):.2f} s, worst {max(seconds):.2f} s of {len(seconds)}; {target} s {verdict}")


def measure() -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    from browser.driving import running_server
    from playwright.sync_api import sync_playwright

    command = [sys.executable, Path(__file__).resolve(), "serve", "--no-browser", "--port", "{port}"]
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    print(f"{os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser, start = playwright.chromium.launch(executable_path=chromium), time.perf_counter()
        with running_server(command, Path(folder)) as server:
            print(f"Server listening after {time.perf_counter() - start:.1f} s")
            visit, first = open_page(browser, server)
            report("Usable, first visit", [first], USABLE_TARGET)
            later = []
            for _ in range(LATER_VISITS):
                visit.page.wait_for_timeout(3000)  # Lets that session's worker finish starting.
                visit.page.close()
                visit, seconds = open_page(browser, server)
                later.append(seconds)
            report("Usable, later visits", later, USABLE_TARGET)
            delays, computed = painting_times(visit, server)
    packing = packing_time()
    print(f"{len(delays)} of {computed} iterations were painted; packing took {packing:.3f} s")
    report("Painted, twelve tomograms", [packing + delay for delay in delays], PAINTED_TARGET)


if __name__ == "__main__":
    serve(sys.argv[1:]) if sys.argv[1:2] == ["serve"] else measure()
