"""3D ERT beside pyGIMLi and SimPEG at equal accuracy: `python benchmarks/peers_3d.py`, on Linux or macOS.

Each code models the four boreholes of the storage example in two layers, on a ladder of meshes. Each run has a process
of its own. Install the `benchmark` extra first.
"""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pjpi_core.arrays import Floats
    from pjpi_core.survey import Survey

    Pass = tuple[int, Callable[[], tuple[Floats, Floats]]]

CONTACT, UPPER, LOWER = 18.0, 10.0, 1.0  # m and ohm m
LADDERS = {  # cell sizes in electrode spacings
    ("pjpi", "quadratic"): (0.6,),  # its default, whose mean error the others have to reach
    ("pyGIMLi", "linear"): (0.6, 0.3),
    ("pyGIMLi", "h2"): (0.6,),  # its default
    ("pyGIMLi", "quadratic"): (0.6, 0.4),
    ("SimPEG", "nodal"): (0.5,),
}


def _prisms(code: str, elements: str, survey: "Survey", size: float) -> "Pass":
    import numpy as np
    from volumes import volume_of

    domain = volume_of(survey, contacts=[np.array([[0, 0, -CONTACT]])], cell_size=size)
    model = np.where(domain.mesh.centres[:, 2] > -CONTACT, UPPER, LOWER)
    if code == "pyGIMLi":
        from pygimli_volume import PygimliErt

        theirs = PygimliErt(domain, survey, elements)
        return theirs.unknowns, lambda: (theirs.response(model), theirs.change(model, 1.0))
    from pjpi_core.forward.ert import ErtForward
    from pjpi_core.forward.prism_elements import prism_dofs

    forward = ErtForward(domain, survey)

    def ours() -> tuple["Floats", "Floats"]:
        response = forward(model)
        sensitivity = response.sensitivity()
        return response.values, sensitivity.scale * sensitivity.dense_rows().sum(axis=1)[sensitivity.row_of]

    ours()  # loads the kernels
    return int(prism_dofs(domain.padded).max()) + 1, ours


def _tensor(survey: "Survey", size: float) -> "Pass":
    import numpy as np
    from discretize import TensorMesh
    from peers_simpeg import tensor_axis
    from simpeg import maps
    from simpeg.electromagnetics.static import resistivity as dc
    from simpeg.utils import get_default_solver

    x, y, z = survey.sensors.T
    axes = [tensor_axis(knots, size, -120, high) for knots, high in ((x, 140), (y, 140), (np.append(z, -CONTACT), 0))]
    mesh = TensorMesh([np.diff(nodes) for nodes in axes], origin=[nodes[0] for nodes in axes])
    sources = [
        dc.sources.Dipole([dc.receivers.Dipole(*survey.sensors[[[m], [n]]])], *survey.sensors[[a, b]])
        for a, b, m, n in survey.indices
    ]
    simulation = dc.Simulation3DNodal(
        mesh, survey=dc.Survey(sources), rhoMap=maps.ExpMap(mesh), solver=get_default_solver(), miniaturize=True
    )
    model = np.log(np.where(mesh.cell_centers[:, 2] > -CONTACT, UPPER, LOWER))

    def theirs() -> tuple["Floats", "Floats"]:
        fields = simulation.fields(model)
        return simulation.dpred(model, f=fields), simulation.getJ(model, f=fields).sum(axis=1)

    return mesh.n_nodes, theirs


def measure(code: str, elements: str, share: float) -> dict[str, Any]:
    tests = Path(__file__).resolve().parents[1] / "tests"
    sys.path[:0] = map(str, (tests, tests / "forward"))  # for the exact solution and pyGIMLi's set-up
    import numpy as np
    from analytic import resistances
    from volumes import two_layers

    from pjpi_core.examples.storage import design

    survey = design()["ert"]
    size = share * float(np.linalg.norm(survey.sensors[1] - survey.sensors[0]))
    unknowns, one_pass = _tensor(survey, size) if code == "SimPEG" else _prisms(code, elements, survey, size)
    start = time.perf_counter()
    values, row_sums = one_pass()
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if not np.median(np.abs(row_sums / values)) > 0.5:  # resistances scale with the resistivity
        raise RuntimeError(f"{code}'s Jacobian is empty.")
    errors = np.abs(values / resistances(survey, two_layers(UPPER, LOWER, CONTACT)) - 1)
    gigabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e9
    return {"unknowns": unknowns, "seconds": seconds, "peak": gigabytes, "mean": errors.mean(), "worst": errors.max()}


def main() -> None:
    print("| Code | Elements | Cell size | Unknowns | Mean / largest error | Response and Jacobian | Peak memory |")
    runs: dict[str, list[dict[str, Any]]] = {}
    for (code, elements), shares in LADDERS.items():
        for share in shares:
            lines = subprocess.check_output([sys.executable, __file__, code, elements, str(share)]).splitlines()
            one = json.loads(lines[-1])
            cells = [code, elements, share, f"{one['unknowns']:,}", f"{one['mean']:.2%} / {one['worst']:.1%}"]
            print("", *cells, f"{one['seconds']:.3g} s", f"{one['peak']:.2f} GB", "", sep=" | ", flush=True)
            runs.setdefault(code, []).append(one)
    [ours] = runs.pop("pjpi")
    for code, each in runs.items():
        one = min(each, key=lambda run: (max(run["mean"], ours["mean"]), run["seconds"]))
        accuracy = "at equal accuracy" if one["mean"] <= ours["mean"] else f"which at best errs by {one['mean']:.2%}"
        ratios = (
            f"{one['seconds'] / ours['seconds']:.0f} times as fast, in {ours['peak'] / one['peak']:.2f} of the memory"
        )
        print(f"Against {code}, {accuracy}: {ratios}.")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    else:
        print(json.dumps(measure(sys.argv[1], sys.argv[2], float(sys.argv[3]))))
