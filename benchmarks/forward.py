"""Time pjpi's kernels against pyGIMLi's on the co2 example, and measure an inversion's peak memory.

Run `python benchmarks/forward.py` on an idle Linux or macOS machine. It takes a few minutes.
"""

import resource
import subprocess
import sys
import time
from dataclasses import dataclass

import numpy as np

from pjpi_core import examples
from pjpi_core.arrays import Floats
from pjpi_core.compute import thread_count
from pjpi_core.forward import Forward, make_forward
from pjpi_core.inversion.unknowns import PROPERTY_OF
from pjpi_core.mesh.domain import build_domain
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.mesh.regions import mesh_lines

_REPEATS = 5
_INVERSION = "from pjpi_core import examples; examples.load('co2').invert('pjpi')"


@dataclass(frozen=True)
class Pass:
    """One response and Jacobian. `change` is the data's relative change for the probing step."""

    seconds: float
    cpu_seconds: float
    values: Floats
    change: Floats


def timed(forward: Forward, model: Floats, step: Floats) -> Pass:
    start, cpu_start = time.perf_counter(), time.process_time()
    response = forward(model)
    jacobian = response.sensitivity()
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    change = (jacobian.rows @ step)[jacobian.row_of] * jacobian.scale / response.values
    return Pass(seconds, cpu_seconds, response.values, change)


def compare_kernels() -> None:
    case = examples.load("co2")
    surveys = case.surveys()
    domain = build_domain(plan_layout(surveys), mesh_lines(case.regions))
    ground = examples.EXAMPLES["co2"].ground(domain.mesh.centres)
    step = np.sin(domain.mesh.centres @ [0.1, 0.07])
    print(f"{len(domain.mesh)} cells, {len(domain.padded)} with padding, {thread_count()} threads")
    totals = np.zeros((2, 2))
    for method, survey in surveys.items():
        model, fast = ground[PROPERTY_OF[method]], make_forward(domain, survey)
        # The median leaves out the first pass, which loads the compiled code.
        ours = sorted((timed(fast, model, step) for _ in range(_REPEATS)), key=lambda one: one.seconds)[_REPEATS // 2]
        theirs = timed(make_forward(domain, survey, "pygimli"), model, step)
        totals += [[one.seconds, one.cpu_seconds] for one in (ours, theirs)]
        mismatch = np.linalg.norm(ours.change - theirs.change) / np.linalg.norm(theirs.change)
        difference = np.abs(ours.values / theirs.values - 1)
        print(
            f"{method}, {len(survey)} readings: pjpi {ours.seconds:.2f} s, pyGIMLi {theirs.seconds:.1f} s; "
            f"responses differ by {difference.mean():.2%} on average and {difference.max():.2%} at most, "
            f"Jacobian products by {mismatch:.2%}",
            flush=True,
        )
    by_clock, by_cpu = totals[1] / totals[0]
    print(f"both methods: {by_clock:.0f} times as fast, with {by_cpu:.0f} times less processor time")


def measure_inversion() -> None:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", _INVERSION], check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"simulation and inversion: {time.perf_counter() - start:.0f} s, {peak / 1e9:.2f} GB peak")


if __name__ == "__main__":
    measure_inversion()  # first, because a child starts with its parent's peak
    compare_kernels()
