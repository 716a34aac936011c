"""The largest line of `scaling.py` beside another checkout: `python benchmarks/scaling_beside.py FOLDER [ELECTRODES]`.

The speed of a shared machine drifts within minutes. So both runs take turns of seconds, and meet the same drift.
"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

TURNS = (3.0, 1.0)  # s, for the other checkout and for this one
_RUN = """
import resource, sys, scaling
scaling.case_of(24).invert("pjpi")  # compiles the kernels that small runs share
case = scaling.case_of(int(sys.argv[1]))
print(flush=True)
sys.stdin.readline()
for step in case.iterate("pjpi"):
    pass
step.result()
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(step.iteration, "|", " / ".join(f"{chi2:.2f}" for chi2 in step.chi2.values()), f"| {peak / 1e9:.1f} GB")
"""


def ready(checkout: Path, electrodes: str) -> psutil.Popen:
    """A run that has its survey, and is held just before it begins."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (checkout, checkout / "benchmarks")))}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    run = psutil.Popen([sys.executable, "-c", _RUN, electrodes], cwd=checkout, env=environment, text=True, **pipes)
    if not run.stdout.readline():
        raise RuntimeError(f"The run in {checkout} did not start.")
    run.suspend()
    run.stdin.close()
    return run


def main(other: str, electrodes: str = "256") -> None:
    checkouts = Path(other).resolve(), Path(__file__).resolve().parents[1]
    runs, seconds = [ready(checkout, electrodes) for checkout in checkouts], [0.0, 0.0]
    try:
        while going := [number for number, run in enumerate(runs) if run.poll() is None]:
            for number in going:
                start = time.perf_counter()
                runs[number].resume()
                try:
                    runs[number].wait(TURNS[number])
                except psutil.TimeoutExpired:
                    runs[number].suspend()
                seconds[number] += time.perf_counter() - start
    finally:
        for run in runs:
            with suppress(psutil.NoSuchProcess):
                run.kill()
    print("| Checkout | Iterations | χ² | Peak memory | Time |")
    for checkout, run, taken in zip(checkouts, runs, seconds, strict=True):
        if run.returncode:
            raise RuntimeError(f"The run in {checkout} failed.")
        print(f"| {checkout.name} | {run.stdout.read().strip()} | {taken:.0f} s |")
    print(f"This checkout takes {seconds[1] / seconds[0]:.2f} of the time.")


if __name__ == "__main__":
    main(*sys.argv[1:])
