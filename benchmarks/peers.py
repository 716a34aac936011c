"""Speed, memory and accuracy of pjpi beside pyGIMLi and SimPEG on the co2 example: `python benchmarks/peers.py`.

Install the `benchmark` extra, and use an idle Linux or macOS machine. PJPI_THREADS sets the threads of every code.
"""

# Nothing large is imported here, because a child process starts with its parent's peak memory.
import argparse
import json
import math
import os
import platform
import subprocess
import sys
import sysconfig
import tempfile
import time
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean
from typing import Any

Measured = dict[str, Any]

TITLES = {"ert": "ERT", "traveltime": "traveltimes"}
PASSES = [(code, method) for code in ("pjpi", "pyGIMLi") for method in TITLES] + [("SimPEG", "ert")]
PACKAGES = ("pjpi", "pygimli", "pgcore", "simpeg", "numpy", "scipy", "numba")
THREAD_VARIABLES = ("PJPI_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def measure(size: str, case_file: Path, task: str, *arguments: str) -> Measured:
    print(task, *arguments, file=sys.stderr, flush=True)
    script, answer = Path(__file__).with_name("peers_measure.py"), case_file.with_name("answer.json")
    subprocess.run([sys.executable, script, answer, task, size, case_file, *arguments], stdout=sys.stderr, check=True)
    return json.loads(answer.read_text())


def whole_run(case_file: Path) -> Measured:
    program = str(Path(sysconfig.get_path("scripts"), "pjpi"))
    command = [program, "run", str(case_file), "--scheme", "pjpi", "--out", str(case_file.with_suffix(".nc"))]
    start = time.perf_counter()
    child = os.posix_spawn(program, command, os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, 2, 1)])
    _, status, usage = os.wait4(child, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    return {"seconds": time.perf_counter() - start, "peak": usage.ru_maxrss}


def print_table(titles: list[str], rows: list[list[str]]) -> None:
    print()
    for row in (titles, ["---"] * len(titles), *rows):
        print(f"| {' | '.join(row)} |")


def print_speed(
    passes: dict[tuple[str, str], Measured], iteration: Measured, run: Measured, warm: Measured, defaults: Measured
) -> None:
    def cost(one: Measured) -> list[str]:
        return [f"{one['seconds']:.3g} s", f"{one['peak'] * (1 if sys.platform == 'darwin' else 1024) / 1e9:.2f} GB"]

    rows = [
        [f"{code}, {TITLES[method]}: response and Jacobian", *cost(one), one["description"]]
        for (code, method), one in passes.items()
    ]
    rows += [["pyGIMLi's defaults, both methods: response and Jacobian", *cost(defaults), "as its managers set them"]]
    mean_of = f"mean of {iteration['iterations']}, without set-up and appraisal"
    rows += [["P-JPI iteration", *cost(iteration), mean_of], ["`pjpi run`", *cost(run), "with start-up and appraisal"]]
    rows += [["A run after doubling the TT-weight", *cost(warm), f"{warm['iterations']} iterations, with appraisal"]]
    print_table(["Task", "Time", "Peak memory", "Method"], rows)

    seconds = {key: one["seconds"] for key, one in passes.items()}
    ours, pygimli = (sum(seconds[code, method] for method in TITLES) for code in ("pjpi", "pyGIMLi"))
    ratios = [
        ("Response and Jacobian of both methods", "pyGIMLi's", pygimli / ours, 150),
        ("Response and Jacobian of ERT", "SimPEG's", seconds["SimPEG", "ert"] / seconds["pjpi", "ert"], 40),
        ("P-JPI iteration", "pyGIMLi's responses and Jacobians", pygimli / iteration["seconds"], 70),
        ("`pjpi run`", "pyGIMLi's responses and Jacobians", pygimli / run["seconds"], 5),
        ("`pjpi run`", "the same with pyGIMLi's defaults", defaults["seconds"] / run["seconds"], 12),
        ("A run after doubling the TT-weight", "a first run in that process", warm["first"] / warm["seconds"], 2),
    ]
    rows = [[a, b, f"{ratio:.1f}", str(goal), "yes" if ratio >= goal else "no"] for a, b, ratio, goal in ratios]
    print_table(["pjpi", "Against", "Times as fast", "Target", "Met"], rows)


def print_accuracy(passes: dict[tuple[str, str], Measured]) -> None:
    def spread(errors: list[float]) -> str:
        return f"{fmean(errors):.2%} / {max(errors):.2%}"

    rows = []
    for (code, method), one in passes.items():
        ours, differences = passes["pjpi", method], ["", ""]
        if code != "pjpi":
            responses = [abs(theirs / own - 1) for theirs, own in zip(one["values"], ours["values"], strict=True)]
            products = math.dist(one["change"], ours["change"]) / math.hypot(*ours["change"])
            differences = [spread(responses), f"{products:.2%}"]
        rows.append([f"{code}, {TITLES[method]}", *map(spread, one["errors"].values()), *differences])
    print_table(["Code", "Half-space", "Vertical contact", "Response against pjpi", "Jacobian against pjpi"], rows)
    print(
        "\nPairs are the mean and the largest relative error. The first two columns are against exact solutions. "
        "pjpi's ERT is calibrated on uniform ground, so judge it by the contact. The last two are on the true model; "
        "Jacobians are compared by the norm of the relative data change that a smooth change of the model causes."
    )


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(":", 1)[1].strip() for line in lines if line.startswith("model name")), platform.machine())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="try the script on a tiny survey")
    size = "small" if parser.parse_args().small else "full"
    if find_spec("simpeg") is None:
        parser.error("SimPEG is missing. Install it with: pip install '.[benchmark]'")
    with tempfile.TemporaryDirectory() as folder:
        case_file = Path(folder, "case.toml")
        site = measure(size, case_file, "prepare")
        os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(site["threads"])))
        iteration, run = measure(size, case_file, "iteration"), whole_run(case_file)
        warm = measure(size, case_file, "warm")
        passes = {key: measure(size, case_file, "forward", *key) for key in PASSES}
        defaults = measure(size, case_file, "defaults")
    print(f"{site['cell']:,} cells, {site['ert_reading']:,} ERT readings and {site['pick']:,} picks.")
    print(f"{site['threads']} threads of {processor()}, {platform.system()}, Python {platform.python_version()}.")
    print(", ".join(f"{name} {version(name)}" for name in PACKAGES) + ".")
    if size == "small":
        print("The targets are for the full survey, not for this small one.")
    print_speed(passes, iteration, run, warm, defaults)
    print_accuracy(passes)


if __name__ == "__main__":
    main()
