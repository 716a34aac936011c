"""Runs side by side: their models or differences, a depth profile, and a table of misfits."""

from collections.abc import Sequence
from math import inf
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from xarray import Dataset

from pjpi_app.comparison import paper
from pjpi_app.comparison.fields import STANDARD_ROWS, variable_for, variables_of
from pjpi_app.comparison.lineup import Lineup
from pjpi_app.comparison.table import table_html, table_of
from pjpi_app.plots.grid import Column, Grid
from pjpi_app.plots.profile import Profile
from pjpi_app.runs import times_of
from pjpi_app.state import State
from pjpi_app.theme import INK, MUTED, RULE
from pjpi_app.views.base import View
from pjpi_app.views.run_list import RunList
from pjpi_app.views.text import Text
from pjpi_app.views.time_slider import with_time_slider
from pjpi_core.errors import InputError

SIDE_WIDTH = 280
TEXT_HEIGHT = 84  # The controls above the tomograms and the key below them.
TRUTH = "True model"
KEY = (
    "● electrode   ▽ seismic station   ╌ outline   grey: no rock law   blank: not resolved\n"
    "Scroll to zoom, drag to pan, click for a depth profile."
)
EMPTY = "Nothing to compare yet. Press Run, queue the paper's comparison, or tick runs in the list."
TABLE_STYLE = f"""
table {{ border-collapse: collapse; width: 100%; font-size: 13px; color: {INK}; font-variant-numeric: tabular-nums; }}
th, td {{ padding: 4px 8px; text-align: right; border-bottom: 1px solid {RULE}; }}
th {{ font-weight: 600; border-color: {MUTED}; }}
th:first-child, td:first-child {{ text-align: left; overflow-wrap: anywhere; }}
p {{ font-size: 12px; color: {MUTED}; }}
"""
COMPACT = {"size": "small", "sx": {".MuiToggleButton-root": {"py": "3px", "px": 1}}}
WIDE = {"sizing_mode": "stretch_width"}


class CompareView(View):
    rows = param.List(list(STANDARD_ROWS), item_type=str, doc="The per-cell variables shown, from the top down.")
    mode = param.Selector(objects=["Models", "Differences"], doc="Each model itself, or minus a reference.")
    reference = param.Parameter(doc="The Run that differences are taken from. None: the truth, else the first run.")
    show_truth = param.Boolean(True, label=TRUTH, doc="Show the model that the readings were simulated from.")
    blank_unresolved = param.Boolean(True, label="Hide unresolved", doc="Leave out cells that the data barely see.")
    enlarged = param.Boolean(label="Enlarge", doc="Fill the width, and scroll down to the lower rows.")
    side = param.Selector(objects=["Runs", "Depth profile"], doc="What stands beside the tomograms.")
    profile_x = param.Number(None, doc="Where the depth profile is taken, in m.")
    profile_row = param.String("saturation", doc="The variable of the depth profile.")
    iterated = param.Event(doc="Fires at each iteration of the active run.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._lineup = Lineup(state, lambda: self.param.trigger("iterated"))
        self.grid = Grid("compare", lambda x: self.param.update(profile_x=round(x, 2), side="Depth profile"))
        self._profile: Profile | None = None
        self._key = Text(style="caption", styles={"white-space": "pre-wrap"}, css_classes=["compare-key"])
        self._table = pn.pane.HTML(stylesheets=[TABLE_STYLE], disable_math=True, css_classes=["run-table"], **WIDE)
        main = pn.Column(self._toolbar(), self.grid.layout, self._key, self._table, styles={"min-width": "0"}, **WIDE)
        self.layout = pn.Row(main, self._side(), **WIDE)
        shared = ("iterated", "rows", "show_truth", "blank_unresolved")
        self.follow(self._draw, "compared", "runs", own=(*shared, "mode", "reference", "enlarged", "room"))
        self.follow(self._draw_profile, "compared", "runs", own=(*shared, "side", "profile_x", "profile_row"))
        self.follow(self._tabulate, "runs", own=("iterated",))
        self.follow(lambda: self._paper.param.update(visible=state.case is not None), "case")

    def queue_paper(self) -> None:
        """Queue every run of the paper's comparison that the case allows."""
        _, self._note.text = paper.queue(self.state, paper.COMPARISON)

    def show_figure(self, number: int) -> None:
        """Pick the runs and rows of one of the paper's figures, and queue the runs that are missing."""
        if number not in paper.FIGURES:
            raise InputError(f"There is no shortcut to figure {number}. Choose from {list(paper.FIGURES)}.")
        figure = paper.FIGURES[number]
        runs, note = paper.queue(self.state, figure.entries, reuse=True)
        with pn.io.hold(), self.at_once():
            self._note.text = f"Figure {number}: {figure.caption}. {note}"
            self._lineup.hold(runs)
            self.param.update(rows=list(figure.rows), show_truth=figure.truth, mode="Models")

    def _toolbar(self) -> Any:
        mode = pmui.RadioButtonGroup.from_param(self.param.mode, label="", description=None, margin=(6, 10), **COMPACT)
        self._reference = pmui.Select(label="Minus", size="small", width=170, margin=(8, 4, 4, 4), visible=False)
        self._reference.param.watch(self._choose_reference, "value")
        self._truth, resolved, enlarged = (
            pmui.Switch.from_param(self.param[name], size="small", margin=(8, 2))
            for name in ("show_truth", "blank_unresolved", "enlarged")
        )
        whole = pmui.Button(
            label="Reset zoom",
            variant="text",
            size="small",
            margin=(6, 0),
            on_click=self.action(self.grid.section.reset),
        )
        return pn.FlexBox(mode, self._reference, self._truth, resolved, enlarged, whole, **WIDE)

    def _side(self) -> Any:
        tabs = pmui.RadioButtonGroup.from_param(
            self.param.side, label="", description=None, margin=(6, 10), **COMPACT, **WIDE
        )
        self._rows = pmui.MultiChoice(
            label="Rows", sx={".MuiChip-root": {"height": 22}}, margin=(12, 10, 4, 10), **WIDE
        )
        self._rows.param.watch(self._chooses("rows"), "value")
        everything = pmui.Button(
            label="Queue the paper's comparison",
            icon="playlist_play",
            variant="outlined",
            size="small",
            on_click=self.action(self.queue_paper),
            **WIDE,
        )
        figures = pmui.MenuButton(
            label="Show a figure of the paper",
            items=[{"label": f"Fig. {n}: {figure.caption}", "number": n} for n, figure in paper.FIGURES.items()],
            variant="outlined",
            size="small",
            margin=(0, 10),
            **WIDE,
        )
        figures.on_click(lambda item: self.action(lambda: self.show_figure(item["number"]))())
        self._note = Text(
            "The comparison is nine runs, one after the other. A figure queues the runs that it still lacks.",
            style="caption",
            css_classes=["paper-note"],
        )
        self._paper = pn.Column(everything, figures, self._note, **WIDE)
        self._runs_side = pn.Column(self._rows, RunList(self.state), self._paper, **WIDE)
        self._profile_side = pn.Column(visible=False, **WIDE)
        return pn.Column(tabs, self._runs_side, self._profile_side, width=SIDE_WIDTH)

    def _chooses(self, name: str) -> Any:
        return lambda event: None if self._syncing else self.param.update({name: event.new})

    def _choose_reference(self, event: Any) -> None:
        if not self._syncing:
            self.reference = next((run for run in self.state.runs if run.name == event.new), None)

    def _columns(self) -> list[Column]:
        truth = self._lineup.truth
        columns = [Column(run.title, run.shown) for run in self.state.compared]
        return [Column(TRUTH, truth), *columns] if truth is not None and self.show_truth else columns

    def _filled_rows(self, columns: list[Column]) -> list[str]:
        models = [model for _, model in columns if model is not None]
        return [row for row in self.rows if any(variable_for(model, row) for model in models)]

    def _draw(self) -> None:
        columns, truth, reference, key = self._columns(), self._lineup.truth, None, KEY
        ready = [run for run in self.state.compared if run.result is not None]
        if self.mode == "Differences" and ready:
            chosen = self.reference if self.reference in ready else ready[0] if truth is None else None
            title, reference = (TRUTH, truth) if chosen is None else (chosen.title, chosen.shown)
            options = ({} if truth is None else {TRUTH: ""}) | {run.title: run.name for run in ready}
            self._sync(self._reference, options=options, value=chosen.name if chosen else "")
            columns = [Column(run.title, run.shown) for run in self.state.compared if run is not chosen]
            key = f"Each run minus {title}; logarithmic quantities as log₁₀ of the ratio. Red is higher.\n{KEY}"
        self._reference.visible = reference is not None
        self._truth.visible = truth is not None and reference is None
        titles = {row: row for row in self.rows} | variables_of(run.shown for run in ready)
        self._sync(self._rows, options={title: name for name, title in titles.items()}, value=self.rows)
        rows = self._filled_rows(columns)
        room = self.room[0] - SIDE_WIDTH, inf if self.enlarged else self.room[1] - TEXT_HEIGHT
        wholes = [run.result for run in ready]
        if truth is not None and self.show_truth:
            wholes += [run.true_model for run in ready]
        series = [whole for whole in wholes if times_of(whole)]
        self.grid.show(columns, rows, room, reference=reference, blank_unresolved=self.blank_unresolved, series=series)
        if rows:
            self._key.text = key
        elif not self.state.compared:
            self._key.text = EMPTY
        elif not ready:
            self._key.text = "Waiting for the first result."
        else:
            self._key.text = "These runs hold none of the chosen rows." if columns else "Tick a second run."

    def _draw_profile(self) -> None:
        wanted = self.side == "Depth profile"
        self._runs_side.visible, self._profile_side.visible = not wanted, wanted
        columns, span = self._columns(), self.grid.section.x_range
        rows = self._filled_rows(columns)
        x = round((span.start + span.end) / 2, 2) if self.profile_x is None else self.profile_x
        self.grid.mark(x if wanted else None)
        if not wanted:
            return
        if self._profile is None:
            self._profile = Profile(self.grid.section.z_range, SIDE_WIDTH, 400, "profile")
            self._quantity = pmui.Select(label="Quantity", size="small", margin=(12, 4, 4, 10), width=160)
            self._position = pmui.FloatInput(label="At x (m)", size="small", margin=(12, 10, 4, 4), width=92)
            self._quantity.param.watch(self._chooses("profile_row"), "value")
            self._position.param.watch(self._chooses("profile_x"), "value")
            self._profile_side[:] = [pn.Row(self._quantity, self._position), self._profile.layout]
        models = [model for _, model in columns if model is not None]
        rows, titles = rows or list(STANDARD_ROWS), variables_of(models)
        row = self.profile_row if self.profile_row in rows else rows[0]
        self._sync(self._quantity, options={titles.get(name, name): name for name in rows}, value=row)
        self._sync(self._position, value=x)
        self._profile.show(columns, row, self.grid.scale(row, models), x, blank_unresolved=self.blank_unresolved)

    def _tabulate(self) -> None:
        self._table.object = table_html(table_of(self.state.runs))


def compare(*results: Dataset, truth: Dataset | None = None, titles: Sequence[str] | None = None) -> CompareView:
    """Show results side by side in a notebook.

    Parameters
    ----------
    results : as `Case.invert` or `load_result` returns them. Their meshes may differ.
    truth : the true model, if it is known.
    titles : one for each result. By default, the names of their schemes.
    """
    if not results or not all(isinstance(result, Dataset) and "scheme" in result.attrs for result in results):
        raise InputError("compare takes one or more results, as in compare(first, second, truth=true_model).")
    if titles is not None and (isinstance(titles, str) or len(titles) != len(results)):
        raise InputError(f"titles must be a list of {len(results)}, one for each result.")
    if truth is not None and not (isinstance(truth, Dataset) and "cell_nodes" in truth):
        raise InputError("truth must be a Dataset laid out like a result, as examples.true_model returns it.")
    state = State()
    names = [None] * len(results) if titles is None else titles
    state.compared = [state.add_result(result, name, truth) for result, name in zip(results, names, strict=True)]
    return with_time_slider(CompareView(state))
