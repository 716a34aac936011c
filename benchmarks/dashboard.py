"""How long a visitor waits, in real Chromium at 1366 x 768: `python benchmarks/dashboard.py`.

It tours every page of the dashboard with one run of the opening example, again after many visits, with nine runs
kept and side by side, and after opening every example. A page's time is the CPU time of the browser's main thread
from the click until it has settled. Growth is each tour's total over that of the first, in the same run.
"""

import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import expect, sync_playwright

from pjpi_app import State
from pjpi_app.project import save_project
from pjpi_core import examples
from pjpi_core.examples import EXAMPLES

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from browser.driving import PJPI_SERVE, Visit, running_server

LIMIT = 1.0  # s for any page
RUN_COUNTS = (3, 30)
FURTHER_VISITS = 10  # to every step, between the first tour and the second
STEPS: dict[str, list[str]] = {
    "Start": [],
    "Data": [],
    "Rock law": [],
    "Invert": ["Workspace", "All settings", "Sweep"],
    "Compare": ["Side by side", "Misfit"],
    "Results": ["Certainty", "Save and export"],
}


class Stopwatch:
    def __init__(self, page: Any) -> None:
        self._page, self._tools = page, page.context.new_cdp_session(page)
        self._tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def metric(self, name: str) -> float:
        return next(m["value"] for m in self._tools.send("Performance.getMetrics")["metrics"] if m["name"] == name)

    def settled(self) -> float:
        before, now = -1.0, self.metric("TaskDuration")
        while now - before > 0.02:
            self._page.wait_for_timeout(1000)
            before, now = now, self.metric("TaskDuration")
        return now

    def memory(self) -> str:
        self._tools.send("HeapProfiler.collectGarbage")
        return f"{self.metric('JSHeapUsedSize') / 1e6:.0f} MB, {self.metric('Nodes'):.0f} nodes"


def tour(visit: Visit, watch: Stopwatch) -> dict[str, float]:
    times = {}
    for step, pages in STEPS.items():
        start = watch.settled()
        visit.open_step(step)
        times[pages[0] if pages else step] = watch.settled() - start
        for page in [*pages[1:], *pages[:1]]:  # Ends on the first, where the step then opens again.
            start = watch.metric("TaskDuration")
            visit.button(page).click()
            times[page] = max(times.get(page, 0), watch.settled() - start)
    return times


def measure(visit: Visit) -> None:
    watch, status = Stopwatch(visit.page), visit.text("run-status")
    first: dict[str, float] = {}

    def report(title: str) -> None:
        times = tour(visit, watch)
        first.update(first or times)
        slowest = max(times, key=lambda page: times[page])
        verdict = "met" if times[slowest] <= LIMIT else "MISSED"
        print(
            f"{title}: slowest is {slowest}, {times[slowest]:.2f} s ({verdict}); "
            f"Side by side {times['Side by side']:.2f} s; growth {sum(times.values()) / sum(first.values()):.2f}; "
            f"{watch.memory()}",
            flush=True,
        )

    start = watch.metric("TaskDuration")
    visit.run("P-JPI")
    iterations = int(visit.page.get_by_role("slider").get_attribute("max"))
    print(f"A live run keeps the browser busy for {(watch.settled() - start) / iterations:.2f} s per iteration")
    report("One run")
    for _ in range(FURTHER_VISITS):
        for step in STEPS:
            visit.open_step(step)
            visit.page.wait_for_timeout(400)
    report(f"After {FURTHER_VISITS} more visits to each step")

    visit.open_page("Invert", "Sweep")
    visit.enter("TT-weight γ values", "0.3, 0.5, 0.7, 1.5, 2, 3, 5, 10")
    visit.button("Run sweep").click()
    expect(visit.field("Open").locator("option")).to_have_count(10)
    expect(status).to_have_text("Ready")
    visit.open_step("Compare")
    visit.button("Runs: 5 of 9").click()
    for tick in visit.page.locator(".run-row input[type=checkbox]").all():
        tick.check()
    report("Nine runs, all side by side")

    visit.open_step("Start")
    examples = visit.page.locator(".cards button")
    for number in [*range(1, len(EXAMPLES)), 0]:
        examples.nth(number).click()
        expect(examples.nth(number)).to_have_text("This example is open")
        visit.open_step("Data")
        visit.open_step("Start")
    visit.open_step("Invert")
    visit.choose("Run shown", "P-JPI")
    report("Nine runs, after opening every example")


def reloads(page: Any, folder: Path) -> None:
    """From the reload until the last run is drawn: the median of seven."""
    state = State(examples.load("co2"))
    result, times = state.case.invert("pjpi"), {}
    for count in RUN_COUNTS:
        while len(state.runs) < count:
            state.add_result(result.assign_attrs(notes=f"Run {len(state.runs)}"), f"Run {len(state.runs) + 1}")
        save_project(state.project(), project := folder / "runs.pjpi")
        with running_server([sys.executable, *PJPI_SERVE, project], folder) as server:
            page.goto(server.url)
            seconds = []
            for _ in range(7):
                expect(page.locator(".column-title").last).to_have_text(f"Run {count}")
                page.wait_for_timeout(3000)
                start = time.perf_counter()
                page.reload()
                page.locator(".column-title", has_text=f"Run {count}").wait_for()
                seconds.append(time.perf_counter() - start)
            times[count] = statistics.median(seconds)
            page.goto("about:blank")
    few, many = times.values()
    print(f"A reload with {RUN_COUNTS} runs: {few:.2f} and {many:.2f} s, ratio {many / few:.2f} (target 1.5)")


def main() -> None:
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    print(f"{os.cpu_count()} cores")
    expect.set_options(timeout=300_000)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(300_000)
        reloads(page, Path(folder))
        start = time.perf_counter()
        with running_server([sys.executable, *PJPI_SERVE], Path(folder)) as server:
            listening, visit = time.perf_counter(), Visit(page, server)
            page.goto(server.url)
            page.get_by_text("Drop files here").wait_for()
            print(f"Listening after {listening - start:.1f} s; page after {time.perf_counter() - listening:.1f} s more")
            measure(visit)
            assert not visit.problems(), visit.problems()


if __name__ == "__main__":
    main()
