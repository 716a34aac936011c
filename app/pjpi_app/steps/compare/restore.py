"""Going back to the settings of an earlier run."""

from dataclasses import replace

from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_core.errors import InputError
from pjpi_core.methods import METHODS


def restore_settings(state: State, run: Run) -> None:
    """Give the open case the scheme, rock law, regions and weights that `run` ended with."""
    if state.active:
        raise InputError("Restoring settings would change the run under way. Stop it, or let it finish.")
    if state.case is None or not state.owns(run):
        raise InputError(f"'{run.title}' belongs to {state.document_of(run).name}. Open that case first.")
    with state.editing(f"Restore the settings of {run.title}"):
        _restore(state, run)


def _restore(state: State, run: Run) -> None:
    saved = run.case.copy()
    state.scheme = run.scheme
    if state.layered:
        curves = state.case.curves
        errors = {kind: replace(curve, error=saved.curves.get(kind, curve).error) for kind, curve in curves.items()}
        state.case.param.update(layers=saved.layers, curves=errors)
        return
    # A result from elsewhere holds surveys that are already prepared, and so says nothing on preparing these.
    skipped = ("rock",) if run.case_name else ("rock", *METHODS)
    state.case.apply({title: table for title, table in saved.settings().items() if title not in skipped})
    state.case.rock = saved.rock
    state.case.mesh.given = saved.mesh.given
