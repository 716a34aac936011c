"""Time a whole flow inversion against one forward run of the same tracer test in pyGIMLi, in one run.

The site is that of Rücker, Günther and Wagner (2017). pjpi inverts what pyGIMLi has simulated, or the case file given.
"""

import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pygimli as pg
import pygimli.meshtools as mt
import shapely
from pygimli.physics import ert

from pjpi_core import Case, load_result
from pjpi_core.results import mesh_of
from pjpi_core.survey import ErtSurvey

AQUIFER, BLOCK = shapely.box(-20, -8, 20, -2), shapely.box(-6, -6, 6, -3.5)
SOURCE, RATE, DAYS, STEPS, FRAMES = (-19.1, -4.6), 1e-3, 6, 800, 10
SLOPE, FORMATION_FACTOR, BACKGROUND = 0.1, 4.78, 0.003  # S/m per kg/m³; 1; S/m


def in_pygimli() -> list[ErtSurvey]:
    """Flow, transport during and after the injection, and a dipole-dipole survey at ten times."""
    world = mt.createWorld(start=[-20, 0], end=[20, -16], layers=[-2, -8], worldMarker=False)
    block = mt.createRectangle(start=BLOCK.bounds[:2], end=BLOCK.bounds[2:], marker=4, area=0.1)
    mesh = mt.createMesh(world + block, quality=33, area=0.2, smooth=[1, 10])
    x, z, _ = np.array(mesh.cellCenters()).T
    conductivity = np.select([z > -2, z < -8, shapely.contains_xy(BLOCK, x, z)], [1e-8, 1e-4, 8e-4], 5e-3)
    sides = [[[node.id(), head] for node in mesh.nodes() if node.x() == end] for end, head in ((-20, 0.75), (20, 0))]
    head = pg.solver.solveFiniteElements(mesh, a=conductivity, bc={"Node": sides[0] + sides[1]})
    velocity = -np.array(pg.solver.grad(mesh, head)) * conductivity[:, None]
    source, cell = np.zeros(len(x)), mesh.findCell(SOURCE)
    source[cell.id()] = RATE / cell.size()
    transport = {
        "a": 0.01 * np.linalg.norm(velocity, axis=1),
        "vel": mt.cellDataToNodeData(mesh, velocity),
        "times": np.linspace(0, DAYS * 86_400, STEPS),
        "scheme": "PS",
    }
    during = pg.solver.solveFiniteVolume(mesh, f=source, **transport)
    after = pg.solver.solveFiniteVolume(mesh, f=0, u0=during[-1], **transport)
    plumes = np.vstack([during, after])[np.linspace(0, 2 * STEPS - 1, FRAMES).astype(int)]

    scheme = ert.createData(elecs=np.arange(-20.0, 21), schemeName="dd")
    ground = mt.createParaMesh(scheme, quality=33, paraMaxCellSize=0.2, boundaryMaxCellSize=50)
    under = np.array([found.id() if (found := mesh.findCell(at)) else -1 for at in ground.cellCenters()])
    resistivity = 1 / (BACKGROUND + SLOPE / FORMATION_FACTOR * np.where(under >= 0, plumes[:, under], 0))
    apparent = np.array(ert.simulate(ground, res=resistivity, scheme=scheme, returnArray=True, verbose=False))
    sensors, indices = np.array(scheme.sensors())[:, :2], np.array([scheme[key] for key in "abmn"], dtype=int).T
    errors = np.full(len(indices), 0.03)
    return [
        ErtSurvey(sensors=sensors, indices=indices, values=each / np.array(scheme["k"]), errors=errors)
        for each in apparent
    ]


def case_of(surveys: list[ErtSurvey]) -> Case:
    case = Case(ert=surveys[0])
    case.ert.later = surveys[1:]
    held = (((-20, -2, 20, 0), 1e-8), ((-20, -16, 20, -8), 1e-4))
    flow = {
        "x": [-20, 20],
        "z": [-16, 0],
        "left_head": 0.75,
        "right_head": 0,
        "effective_porosity": 1,
        "dispersivity": 0.01,
        "conductivity_bounds": [1e-5, 1e-2],
        "sources": [{"x": SOURCE[0], "z": SOURCE[1], "rate": RATE, "end": DAYS}],
        "zones": [{"area": shapely.get_coordinates(shapely.box(*box)).tolist(), "conductivity": k} for box, k in held],
    }
    tracer = {"slope": SLOPE, "formation_factor": FORMATION_FACTOR}
    case.apply({"flow": flow, "tracer": tracer, "timelapse": {"times": np.linspace(0, 2 * DAYS, FRAMES)}})
    return case


def main() -> None:
    began = time.perf_counter()
    surveys = in_pygimli()
    forward = time.perf_counter() - began
    with TemporaryDirectory() as folder:
        own, out = Path(folder) / "case.toml", Path(folder) / "result.nc"
        case_of(surveys).save(own)
        began, case = time.perf_counter(), sys.argv[1] if sys.argv[1:] else own
        command = [sys.executable, "-m", "pjpi_app", "run", case, "--scheme", "flow", "--out", out]
        subprocess.run(command, check=True, capture_output=True)
        inversion, result = time.perf_counter() - began, load_result(out)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(f"pyGIMLi, one forward run: {forward:.1f} s")
    print(f"pjpi run: {inversion:.1f} s, or {inversion / forward:.1f} such runs; {peak:.2f} GB")
    print(f"chi2 {float(result.ert_chi2[-1]):.2f} after {result.iterations} iterations")
    mesh = mesh_of(result)
    for title, area in (("aquifer (5e-3 m/s)", AQUIFER - BLOCK), ("block (8e-4 m/s)", BLOCK)):
        inside = shapely.contains_xy(area, *mesh.centres.T)
        logs = np.log(result.hydraulic_conductivity.values[inside])
        mean, median = np.exp([np.average(logs, weights=mesh.areas[inside]), np.median(logs)])
        print(f"K of the {title}: geometric mean {mean:.2e}, median {median:.2e}")


if __name__ == "__main__":
    main()
