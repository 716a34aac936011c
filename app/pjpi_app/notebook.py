"""Single steps of the dashboard, for notebooks."""

from xarray import Dataset

from pjpi_app.dashboard import STEPS, view_class
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.time_slider import with_time_slider
from pjpi_core.case import Case
from pjpi_core.errors import InputError, suggestion


def view(step: str, *sources: Case | Dataset | State) -> View:
    """One step of the dashboard, such as "Data", "Regions" or "Misfit", to show inline.

    Parameters
    ----------
    sources : a case, results to show, or both; or the `state` of a dashboard to share.
        What is drawn or edited in the view changes that very case.
    """
    if step not in STEPS:
        raise InputError(f"There is no step '{step}'. {suggestion(step, STEPS)}")
    results = [source for source in sources if isinstance(source, Dataset)]
    state = next((source for source in sources if isinstance(source, State)), None)
    if state is None:
        case = next((source for source in sources if isinstance(source, Case)), None)
        if case is None and not results:
            raise InputError("Give the view a case or a result to show.")
        state = State(case or Case.from_result(results[-1]))
    if runs := [state.add_result(result) for result in results]:
        state.compared = runs
    return with_time_slider(view_class(step)(state))
