"""Single pages of the dashboard, for notebooks."""

from collections.abc import Sequence

from xarray import Dataset

from pjpi_app.project.kinds import not_side_by_side
from pjpi_app.state import State
from pjpi_app.steps import DRAWING, build_view, page_named
from pjpi_app.steps.common.view import View
from pjpi_core.case import study_of
from pjpi_core.errors import InputError
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.layers import is_layered
from pjpi_core.study import Kind, Study


def view(step: str, *sources: Study | Dataset | State) -> View:
    """One step or page of the dashboard, to show inline.

    Parameters
    ----------
    step : str
        Its name, such as "Data", "Rock law", "Regions" or "Misfit".
    *sources : Case, LayeredCase, xarray.Dataset or State
        A case, results to show, or both; or the `state` of a dashboard to share. What is drawn or edited in the view
        changes that very case.

    Returns
    -------
    panel.viewable.Viewer
        It shows when it ends a notebook cell. Its `state` holds the case and the runs.

    Raises
    ------
    InputError
        If there is no such step, or nothing to show.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> case = pjpi_core.examples.load("hillside")
    >>> page = pjpi_app.view("Rock law", case)
    >>> page.state.case is case
    True
    """
    results = [source for source in sources if isinstance(source, Dataset)]
    _require_whole(results)
    state = next((source for source in sources if isinstance(source, State)), None)
    if state is None:
        case = next((source for source in sources if isinstance(source, Study)), None)
        if case is None and not results:
            raise InputError("Give the view a case or a result to show.")
        state = State(case or study_of(results[-1]))
    if runs := [state.add_result(result) for result in results]:
        state.compared = [run for run in runs if run in state.runs]
    shown = build_view(page_named(step, state), state)
    if step == DRAWING and not state.layered:
        shown.regions.tool = "untrusted"
    return shown


def compare(*results: Dataset, truth: Dataset | None = None, titles: Sequence[str] | None = None) -> View:
    """Show results side by side in a notebook.

    Parameters
    ----------
    *results : xarray.Dataset
        As `Case.invert` or `load_result` returns them. Their meshes may differ.
    truth : xarray.Dataset, optional
        The true model, if it is known.
    titles : sequence of str, optional
        One for each result. By default, the names of their schemes.

    Returns
    -------
    panel.viewable.Viewer
        It shows when it ends a notebook cell. Its `state` holds the runs.

    Raises
    ------
    InputError
        If there is no result, or the titles are not one for each.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> result = pjpi_core.examples.load("hillside").invert("tt")
    >>> page = pjpi_app.compare(result, truth=pjpi_core.examples.true_model("hillside"))
    >>> [run.title for run in page.state.compared]
    ['Traveltime alone']
    """
    if not results or not all(isinstance(result, Dataset) and "scheme" in result.attrs for result in results):
        raise InputError("compare takes one or more results, as in compare(first, second, truth=true_model).")
    if titles is not None and (isinstance(titles, str) or len(titles) != len(results)):
        raise InputError(f"titles must be a list of {len(results)}, one for each result.")
    _require_whole(results)
    if len(kinds := set(map(_kind, results))) > 1:
        raise InputError(f"{not_side_by_side(kinds, 'shown')} Compare each kind on its own.")
    laid_out = "thickness" if is_layered(results[0]) else "cell_nodes"
    if truth is not None and not (isinstance(truth, Dataset) and laid_out in truth and _kind(truth) in kinds):
        raise InputError("truth must be a Dataset laid out like a result, as examples.true_model returns it.")
    state = State()
    names = [None] * len(results) if titles is None else titles
    state.compared = [state.add_result(result, name, truth) for result, name in zip(results, names, strict=True)]
    shown: View = build_view("Compare", state)
    shown.param.update({} if state.layered else {"tabulated": True})
    return shown


def _kind(model: Dataset) -> Kind:
    return "layers" if is_layered(model) else "volume" if is_volume(model) else "section"


def _require_whole(results: Sequence[Dataset]) -> None:
    if any("slice" in result.attrs for result in results):
        raise InputError("A page cuts its own slices. Give it the whole 3D result, or draw the slice with hv.section.")
