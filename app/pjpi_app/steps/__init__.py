"""The dashboard's steps and their pages. A further page is a view in its step's folder, and one row here."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from pjpi_app.state import State
from pjpi_core.errors import InputError, suggestion


def _has_case(state: State) -> bool:
    return state.case is not None


def _has_run(state: State) -> bool:
    return bool(state.own_runs or state.compared)


def _has_time(state: State) -> bool:
    return len(state.times()) > 1


def _has_repeated_ert(state: State) -> bool:
    return _has_case(state) and bool(state.case.ert.later) and not state.volume


def _has_flow_run(state: State) -> bool:
    return any(run.scheme == "flow" for run in state.own_runs)


class Page(NamedTuple):
    step: str
    title: str
    view: str  # "module:Class" in this package, imported and built when the page is first opened.
    usable: Callable[[State], bool] = _has_case
    for_layers: str | None = None  # the view while flat layers are open

    def view_for(self, state: State) -> str | None:
        return self.for_layers if state.layered else self.view

    def offered(self, state: State) -> bool:
        return self.view_for(state) is not None and self.usable(state)


PAGES = {
    "Start": Page("Start", "Start", "start.view:StartView", lambda state: True, "start.view:StartView"),
    "Data": Page("Data", "Data", "data.view:DataView", for_layers="layers.data:CurvesView"),
    "Rock law": Page("Rock law", "Rock law", "rock.view:RockView", for_layers="layers.rock:PorosityView"),
    "Run": Page("Invert", "Workspace", "invert.workspace:Workspace", for_layers="layers.workspace:LayersWorkspace"),
    "Tune": Page(
        "Invert", "All settings", "invert.settings:SettingsView", for_layers="layers.settings:LayerSettingsView"
    ),
    "Flow model": Page("Invert", "Flow model", "flow.model:FlowModelView", _has_repeated_ert),
    "Sweep": Page("Invert", "Sweep", "invert.sweep:SweepView"),
    "Compare": Page(
        "Compare", "Side by side", "compare.view:CompareView", for_layers="layers.compare:LayersCompareView"
    ),
    "Misfit": Page("Compare", "Misfit", "compare.misfit:MisfitView", _has_run),
    "Flow": Page("Results", "Flow", "flow.results:FlowResultsView", _has_flow_run),
    "Certainty": Page("Results", "Certainty", "results.certainty:CertaintyView", _has_run),
    "Time": Page("Results", "Time", "results.time:TimeView", _has_time),
    "Keep": Page("Results", "Save and export", "results.keep:KeepView", for_layers="layers.keep:LayersKeepView"),
}
"""In the order of work."""
STEPS = tuple(dict.fromkeys(page.step for page in PAGES.values()))
DRAWING = "Regions"
"""The workspace, with the tool for untrusted areas in hand."""
NAMES = tuple(dict.fromkeys([*PAGES, DRAWING, *STEPS]))
"""All that can be asked for."""


def page_named(name: str, state: State) -> str:
    """The key of `PAGES` that one of `NAMES` leads to. A step leads to its first page that can be used."""
    if name not in NAMES:
        raise InputError(f"There is no step '{name}'. {suggestion(name, NAMES)}")
    name = "Run" if name == DRAWING else name
    if name in PAGES and PAGES[name].view_for(state):
        return name
    step = PAGES[name].step if name in PAGES else name
    pages = [key for key, page in PAGES.items() if page.step == step and page.view_for(state)]
    return next((key for key in pages if PAGES[key].usable(state)), pages[0])


def build_view(page: str, state: State) -> Any:
    module, name = str(PAGES[page].view_for(state)).split(":")
    return getattr(import_module(f"{__name__}.{module}"), name)(state)
