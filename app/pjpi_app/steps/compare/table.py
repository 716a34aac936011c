"""Data misfit and model error of several runs, as in the paper's table 2."""

from collections.abc import Sequence

import numpy as np

from pjpi_app.project.runs import Run, final_chi2
from pjpi_app.state import State
from pjpi_app.steps.common.run_words import describe_weights, names_of, step_shown
from pjpi_app.widgets import Table, Text, column
from pjpi_app.wording import format_chi2
from pjpi_core.methods import METHODS
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.misfit import is_reference
from pjpi_core.results.scene.fields import READ_SATURATIONS, resample, shared_mesh
from pjpi_core.settings.schemes import BOTH

ERROR_TITLES = {"saturation": "Error in S", "resistivity": "Error in ρ (%)", "velocity": "Error in v (%)"}
ERROR_NOTE = (
    "Errors are root mean squares against the true model, weighted by area, over the ground that all these runs "
    "resolve; for ρ and v, of 100 ln(found / true). Cells without a saturation are left out of the error in S."
)


def model_errors(runs: Sequence[Run]) -> dict[Run, dict[str, float]]:
    """Each run's error by variable: see `ERROR_NOTE`. Runs with the same truth are judged on the same ground."""
    errors: dict[Run, dict[str, float]] = {run: {} for run in runs}
    meshes = {run: shared_mesh(run.true_model) for run in runs if run.shown_truth is not None}
    for mesh in set(meshes.values()):
        for quantity in ERROR_TITLES:
            found = {
                (run, name): resample(run.shown, name, mesh)
                for run in meshes
                if meshes[run] is mesh and quantity in run.true_model
                for name in _estimates(run, quantity)
            }
            common = np.all([grey | np.isfinite(values) for values, grey in found.values()], axis=0)
            for (run, name), (values, _) in found.items():
                true = run.shown_truth[quantity].values
                error = values - true if quantity == "saturation" else 100 * np.log(values / true)
                if (judged := common & np.isfinite(error)).any():
                    errors[run][name] = float(np.sqrt(np.average(error[judged] ** 2, weights=mesh.volumes[judged])))
    return errors


def _estimates(run: Run, quantity: str) -> list[str]:
    if quantity in run.result:
        return [quantity]
    return [name for name in READ_SATURATIONS if quantity == "saturation" and name in run.result]


def table_of(state: State, runs: Sequence[Run]) -> list[dict[str, str]]:
    """One row for each run that has a result at the time on show, as text by heading."""
    runs = [run for run in runs if run.shown is not None]
    names, errors, times = names_of(state, runs), model_errors(runs), {run: step_shown(state, run) for run in runs}
    methods = [m for m in METHODS if m in BOTH or any(f"{m}_chi2" in run.shown for run in runs)]
    rows = []
    for run in runs:
        result, error = run.shown, errors[run]
        chi2 = {} if is_reference(result) else final_chi2(result)
        row = {
            "Run": names[run],
            **({"Time": times[run].removeprefix("time ")} if any(times.values()) else {}),
            "Weights": describe_weights(result),
            "Verdict": str(result.attrs.get("verdict", "")),
            "Iterations": str(result.attrs["iterations"]),
            **{f"{METHODS[m].heading} χ²": format_chi2(chi2[m]) if m in chi2 else "" for m in methods},
        }
        if any(errors.values()):
            sources = {"saturation": "", **dict(zip(READ_SATURATIONS, (" from ρ", " from v"), strict=True))}
            row[ERROR_TITLES["saturation"]] = ", ".join(f"{error[n]:.3f}{s}" for n, s in sources.items() if n in error)
            row |= {ERROR_TITLES[n]: f"{error[n]:.1f}" if n in error else "" for n in ("resistivity", "velocity")}
        rows.append(row)
    return rows


class RunTable:
    def __init__(self) -> None:
        self.table, self._note = Table(css="run-table"), Text(css="caption")
        self.body = column(self.table, self._note, css="drawer")

    def show(self, state: State, runs: Sequence[Run]) -> None:
        rows = table_of(state, runs)
        self.body.visible = bool(rows)
        self.table.headings = list(rows[0]) if rows else []
        self.table.rows = [[text or "–" for text in row.values()] for row in rows]
        self._note.text = ERROR_NOTE if ERROR_TITLES["saturation"] in self.table.headings else ""
        if any(run.has_result and is_volume(run.result) for run in runs):
            self._note.text = self._note.text.replace("by area", "by volume")
