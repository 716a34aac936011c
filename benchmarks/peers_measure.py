"""The measurements of peers.py, which runs each in a process of its own and reads the JSON that it writes."""

import json
import pickle
import resource
import sys
import time
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import peers_exact
import shapely

from pjpi_core import Case, examples, to_pygimli
from pjpi_core.arrays import Floats
from pjpi_core.compute import thread_count, threads
from pjpi_core.examples.arrays import cross_hole
from pjpi_core.examples.example import Example
from pjpi_core.examples.simulate import simulate
from pjpi_core.forward.base import Forward
from pjpi_core.mesh.domain import Domain, build_domain
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.mesh.regions import mesh_lines
from pjpi_core.methods import METHODS, make_forward
from pjpi_core.survey.data import Survey

_WARM_PASSES = 7
_EXACT = {"ert": (peers_exact.resistances, 10.0, 100.0), "traveltime": (peers_exact.traveltimes, 2000.0, 3000.0)}
_PYGIMLI = {
    "ert": "quadratic triangles, total field (DCMultiElectrodeModelling), default wavenumbers and sparse solver",
    "traveltime": "Dijkstra with 3 secondary nodes",
}


def _example(size: str) -> Example:
    """The small one has the same ground, and few sensors around the top of the plume."""
    if size == "full":
        return examples.EXAMPLES["co2"]
    holes = [np.column_stack([np.full(8, x), np.linspace(-50, -120, 8)]) for x in (30.0, 60.0)]
    return replace(examples.EXAMPLES["co2"], design=lambda: cross_hole(*holes, offsets=(1, 2)))


def prepare(size: str, case_file: str) -> dict[str, Any]:
    """Save the case, and run it once so that no later measurement compiles kernels."""
    simulate(_example(size), seed=0).save(case_file)
    sizes = Case.load(case_file).invert("pjpi").sizes
    return {"threads": thread_count(), **{name: sizes[name] for name in ("cell", "ert_reading", "pick")}}


def iteration(size: str, case_file: str) -> dict[str, Any]:
    case = Case.load(case_file)
    case.solver.appraise = False
    next(case.iterate("pjpi"))  # loads the forward kernels
    stamps = [time.perf_counter() for _ in case.iterate("pjpi")]  # the first marks the end of the set-up
    return {"seconds": float(np.diff(stamps).mean()), "iterations": len(stamps) - 1, "peak": _peak()}


def warm(size: str, case_file: str) -> dict[str, Any]:
    """A first run, and one from its result with twice the TT-weight, as the dashboard's worker makes them."""
    examples.load("hillside").invert("pjpi")  # loads the kernels
    case, result, seconds = Case.load(case_file), None, []
    for _ in range(2):
        began = time.perf_counter()
        result = pickle.loads(pickle.dumps(case.copy())).invert("pjpi", start=result)
        seconds.append(time.perf_counter() - began)
        case.weights.tt_weight *= 2
    return {"first": seconds[0], "seconds": seconds[1], "iterations": result.attrs["iterations"], "peak": _peak()}


def forward(size: str, case_file: str, code: str, method: str) -> dict[str, Any]:
    case = Case.load(case_file)
    surveys = case.surveys()
    domain = build_domain(plan_layout(surveys), mesh_lines(case.regions))
    model = _example(size).ground(domain.mesh.centres)[METHODS[method].properties[0]]
    probe = 1 + np.sin(domain.mesh.centres @ [0.1, 0.07])
    # Each pass has another model, so that nothing can be reused. The last is the true one.
    shifts = np.linspace(0.1, 0, _WARM_PASSES + 1) if code == "pjpi" else [0.0]
    with threads() if code == "pjpi" else nullcontext():
        operator, seconds = _operator(code, domain, surveys[method]), []
        for shift in shifts:
            shifted, start = model * np.exp(shift * probe), time.perf_counter()
            response = operator(shifted)
            jacobian = response.sensitivity()
            seconds.append(time.perf_counter() - start)
        peak = _peak()
        change = jacobian.dense() @ (probe[operator.owner] if code == "SimPEG" else probe) / response.values
        if not (change.any() and np.isfinite(change).all()):
            raise RuntimeError(f"{code}'s {method} Jacobian is zero or not finite.")
        errors = _errors(code, surveys, method)
    cells = f"{len(domain.padded):,} triangles with padding" if method == "ert" else f"{len(domain.mesh):,} triangles"
    return {
        "seconds": float(np.median(seconds[-_WARM_PASSES:])),
        "peak": peak,
        "values": response.values.tolist(),
        "change": change.tolist(),
        "errors": errors,
        "description": getattr(operator, "description", f"{cells}; {_PYGIMLI[method]}" if code == "pyGIMLi" else cells),
    }


def defaults(size: str, case_file: str) -> dict[str, Any]:
    """One response and Jacobian of each method, from the operators of pyGIMLi's managers as they come."""
    import pygimli
    from pygimli.physics import ERTManager, TravelTimeManager

    case = Case.load(case_file)
    surveys = case.surveys()
    domain = build_domain(plan_layout(surveys), mesh_lines(case.regions))
    ground, seconds = _example(size).ground(domain.mesh.centres), {}
    for method, manager, mesh in (
        ("ert", ERTManager(), domain.padded),
        ("traveltime", TravelTimeManager(), domain.mesh),
    ):
        theirs = pygimli.Mesh(2)
        nodes = [theirs.createNode(x, z, 0.0) for x, z in mesh.nodes.tolist()]
        for number, corners in enumerate(mesh.cells.tolist()):
            theirs.createTriangle(*(nodes[corner] for corner in corners), 2 if number < len(domain.mesh) else 1)
        theirs.createNeighborInfos()
        for edge in theirs.boundaries():
            if edge.outside():
                on_top = edge.center().y() > mesh.nodes[:, 1].max() - 1e-6
                edge.setMarker(pygimli.core.MARKER_BOUND_HOMOGEN_NEUMANN if on_top else pygimli.core.MARKER_BOUND_MIXED)
        manager.applyData(to_pygimli(surveys[method]))
        manager.applyMesh(theirs)
        manager.fop.mesh()  # refines it
        manager.fop._core.setThreadCount(thread_count())  # left alone, it picks none on two cores
        model = ground["resistivity"] if method == "ert" else 1 / ground["velocity"]
        start = time.perf_counter()
        manager.fop.response(pygimli.Vector(model))
        manager.fop.createJacobian(pygimli.Vector(model))
        seconds[method] = time.perf_counter() - start
        print(f"{method}: {seconds[method]:.1f} s")
        if not np.any(manager.fop.jacobian().mult(pygimli.Vector(model))):
            raise RuntimeError(f"pyGIMLi's {method} Jacobian is zero.")
    return {"seconds": sum(seconds.values()), "peak": _peak()}


def _errors(code: str, surveys: dict[str, Survey], method: str) -> dict[str, list[float]]:
    """Relative errors against exact data, on a mesh that follows a contact midway between the boreholes."""
    survey, layout = surveys[method], plan_layout(surveys)
    contact = (survey.sensors[:, 0].min() + survey.sensors[:, 0].max()) / 2
    _, bottom, _, top = layout.ground.bounds
    domain = build_domain(layout, [shapely.LineString([(contact, bottom), (contact, top)])])
    if method == "ert":  # the contact goes on through the padding
        domain = replace(domain, mesh=domain.padded, owner=np.arange(len(domain.padded)))
    operator, (exact, left, other) = _operator(code, domain, survey), _EXACT[method]

    def errors(right: float) -> Floats:
        values = operator(np.where(domain.mesh.centres[:, 0] < contact, left, right)).values
        return np.abs(values / exact(survey, contact, left, right) - 1)

    return {"half-space": errors(left).tolist(), "contact": errors(other).tolist()}


def _operator(code: str, domain: Domain, survey: Survey) -> Forward:
    if code == "SimPEG":
        from peers_simpeg import SimpegErt  # only here, to keep it out of the other codes' memory

        return SimpegErt(domain, survey)
    return make_forward(domain, survey, "pygimli" if code == "pyGIMLi" else "fast")


def _peak() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    task = {each.__name__: each for each in (prepare, iteration, warm, forward, defaults)}[sys.argv[2]]
    Path(sys.argv[1]).write_text(json.dumps(task(*sys.argv[3:])))
