"""How time and memory grow with the survey: `python benchmarks/scaling.py [ELECTRODES ...]`, on Linux or macOS.

Each size is a surface line over sand and bedrock, inverted with P-JPI and appraised in a process of its own.
"""

import resource
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np

from pjpi_core import ArchieWyllie, Case
from pjpi_core.arrays import Floats
from pjpi_core.examples.example import Example
from pjpi_core.examples.simulate import simulate
from pjpi_core.inversion.cost import needed_bytes
from pjpi_core.survey import ErtSurvey, Survey, TraveltimeSurvey, geometric_factors
from pjpi_core.survey.reciprocals import distinct_quadrupoles

SIZES = (64, 128, 256)
SPACING, SOIL = 2.0, 12.0  # m
LARGEST = {"electrodes": 256, "readings": 50_000, "picks": 10_000}
CELL_SIZE = 0.185  # m; gives 30,000 cells at the largest size


def design(count: int) -> dict[str, Survey]:
    """Distinct random gradient and dipole readings, in numbers that grow with the square of the electrodes."""
    share, random = (count / LARGEST["electrodes"]) ** 2, np.random.default_rng(0)
    sensors = np.column_stack([np.arange(count) * SPACING, np.zeros(count)])
    tries = 2_000_000
    spread = np.exp(random.uniform(np.log(4), np.log(count / 2), tries))
    indices = (random.uniform(0, count - spread)[:, None] + random.uniform(0, spread[:, None], (tries, 4))).astype(int)
    indices = distinct_quadrupoles(indices[(np.diff(np.sort(indices), axis=1) > 0).all(axis=1)])[0]
    indices = indices[np.abs(geometric_factors(sensors, indices)) < 30 * SPACING * np.ptp(indices, axis=1)]
    indices = random.choice(indices, round(share * LARGEST["readings"]), replace=False)
    shots = np.linspace(0, count - 1, -(-round(share * LARGEST["picks"]) // (count - 1))).round().astype(int)
    picks = np.array([(shot, geophone) for shot in shots for geophone in range(count) if geophone != shot])
    return {
        "ert": ErtSurvey(sensors=sensors, indices=indices, values=np.ones(len(indices))),
        "traveltime": TraveltimeSurvey(sensors=sensors, indices=picks, values=np.ones(len(picks))),
    }


def ground(points: Floats) -> dict[str, Floats]:
    x, z = points.T
    saturation, law = 0.55 + 0.25 * np.sin(x / 25) * np.cos(z / 9), ArchieWyllie()
    return {
        "resistivity": np.where(z > -SOIL, law.resistivity(saturation), 2000.0),
        "velocity": np.where(z > -SOIL, law.velocity(saturation), 3800.0),
    }


def case_of(count: int) -> Case:
    bedrock = [[-1e4, -SOIL], [1e4, -SOIL], [1e4, -1e4], [-1e4, -1e4]]
    settings = {
        "rock": {"model": "archie-wyllie"},
        "regions": {"untrusted": [bedrock]},
        "mesh": {"cell_size": CELL_SIZE},
    }
    surveys, noise = design(count), {"ert": (0.03, 0.0), "traveltime": (0.0, 0.0005)}
    example = Example("", "", lambda: surveys, ground, [np.array(bedrock[:2])], settings, noise)
    return simulate(replace(example, settings={**settings, "bounds": {"saturation": [0.1, 1.0]}}), seed=0)


def measure(count: int) -> None:
    case, start = case_of(count), time.perf_counter()
    for step in case.iterate("pjpi"):
        print(step, f"{time.perf_counter() - start:.0f} s", file=sys.stderr, flush=True)
    result, seconds = step.result(), time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    estimate = needed_bytes(list(case.surveys().values()), result.sizes["cell"])
    sizes = " | ".join(f"{result.sizes[name]:,}" for name in ("electrode", "ert_reading", "pick", "cell"))
    chi2 = " / ".join(f"{value:.2f}" for value in step.chi2.values())
    print(f"| {sizes} | {step.iteration} | {chi2} | {seconds:.0f} s | {peak / 1e9:.1f} GB | {estimate / 1e9:.1f} GB |")


if __name__ == "__main__":
    if len(sys.argv) == 2:
        measure(int(sys.argv[1]))
    else:
        print("| Electrodes | Readings | Picks | Cells | Iterations | χ² | Time | Peak memory | Estimate |", flush=True)
        for size in sys.argv[1:] or SIZES:
            subprocess.run([sys.executable, __file__, str(size)], check=True)
