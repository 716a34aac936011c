"""Model errors of the time-lapse modes on the moving body: `python benchmarks/timelapse.py`."""

import numpy as np
import shapely
import xarray as xr

from pjpi_core import Case, examples
from pjpi_core.examples.monitoring import BODIES, MOVING_BODY
from pjpi_core.results import mesh_of

RUNS = (
    ("separate", "independent"),
    ("separate", "baseline"),
    ("separate", "joint"),
    ("jsi", "joint"),
    ("cpi", "joint"),
)


def errors(result: xr.Dataset, name: str) -> tuple[list[float], float]:
    """Between the holes, in logarithms: the error of each step, and the change where no body ever was."""
    points = np.mgrid[0.5:50, -91.5:-4].reshape(2, -1).T
    found = np.log(result[name].values[:, mesh_of(result).nearest(points)])
    true = np.log([ground(points)[name] for ground in (MOVING_BODY.ground, *MOVING_BODY.later)])
    outside = ~shapely.contains_xy(shapely.union_all(BODIES), *points.T)
    return np.sqrt(np.mean((found - true) ** 2, axis=1)).tolist(), float(
        np.sqrt(np.mean(np.diff(found[:, outside], axis=0) ** 2))
    )


def row(case: Case, scheme: str, mode: str) -> str:
    case.timelapse.mode, case.solver.appraise = mode, False
    result = case.invert(scheme)
    columns = [f"`{scheme}`, {mode}", f"{float(result.ert_chi2[-1]):.2f} / {float(result.traveltime_chi2[-1]):.2f}"]
    for name in ("resistivity", "velocity"):
        by_step, false_change = errors(result, name)
        columns += [" / ".join(f"{value:.3f}" for value in by_step), f"{false_change:.3f}"]
    return f"| {' | '.join(columns)} |"


if __name__ == "__main__":
    for scheme, mode in RUNS:
        print(row(examples.load("moving-body"), scheme, mode), flush=True)
