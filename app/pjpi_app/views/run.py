"""Watching a run: its tomograms and misfit at each iteration, live or replayed."""

from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param
from xarray import Dataset

from pjpi_app.plots.convergence import Convergence
from pjpi_app.plots.misfit import MisfitPlots
from pjpi_app.plots.overlays import points_of_result, regions_of_result, sensors_of_case, sensors_of_result
from pjpi_app.plots.scales import scale_for, standard_scales
from pjpi_app.plots.section import Extent, Section
from pjpi_app.plots.tomogram import Tomogram, cell_values
from pjpi_app.runs import final_chi2
from pjpi_app.state import State
from pjpi_app.theme import METHOD_COLOURS
from pjpi_app.views.base import View
from pjpi_app.views.text import Text
from pjpi_app.wording import METHOD_TITLES, format_chi2
from pjpi_core.results import at_iteration

SIDE_WIDTH = 290
TEXT_HEIGHT = 82  # The title above the tomograms and the key below them.
VARIABLES = {
    "saturation": ("saturation", "saturation_from_resistivity", "saturation_from_velocity"),
    "resistivity": ("resistivity",),
    "velocity": ("velocity",),
}
OF_THE_LAW = ("ice_fraction", "water_fraction", "air_fraction", "rock_fraction", "porosity", "saturation")
KEY = (
    "● electrode   ▽ seismic station   ◇ point value   ╌ drawn outline   grey: no rock law   blank: not resolved\n"
    "Scroll to zoom, drag to pan."
)


class RunView(View):
    replay = param.Integer(None, allow_None=True, doc="The iteration shown; None follows the latest.")
    focus = param.Selector(default="all", objects=["all", *VARIABLES], doc="One quantity fills the room alone.")
    of_the_law = param.String(doc="What the first tomogram shows, where the law has more than a saturation.")
    show_truth = param.Boolean(label="True model", doc="Show the model that the readings were simulated from.")
    blank_unresolved = param.Boolean(True, label="Hide unresolved", doc="Leave out cells that the data barely see.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.section = Section()
        self.tomograms = {
            quantity: Tomogram(self.section, scale, name=f"run:{quantity}")
            for quantity, scale in standard_scales().items()
        }
        panes = [pn.pane.Bokeh(tomogram.figure, margin=0) for tomogram in self.tomograms.values()]
        self._strip = pn.Row(*panes, align="center")
        self._title = Text(style="title", css_classes=["run-title"], margin=(6, 10))
        self._key = Text(style="caption", styles={"white-space": "pre-wrap"})
        whole = pmui.Button(
            label="Reset zoom",
            icon="zoom_out_map",
            variant="text",
            size="small",
            margin=(2, 14),
            on_click=self.action(self.section.reset),
        )
        self._focus = pmui.RadioButtonGroup.from_param(
            self.param.focus,
            label="",
            description=None,
            options={"All": "all", **{quantity.capitalize(): quantity for quantity in VARIABLES}},
            size="small",
            margin=(2, 0),
            sx={".MuiToggleButton-root": {"py": "2px", "px": 1}},
        )
        self._law_scales = {name: scale_for(name) for name in OF_THE_LAW}
        self._law_choice = pmui.Select(size="small", width=160, margin=(2, 10), visible=False)
        self._law_choice.param.watch(self._choose_of_the_law, "value")
        heading = pn.Row(self._title, self._law_choice, self._focus, whole, sizing_mode="stretch_width")
        side = self._side()
        footing = pn.Row(self._key, self._resolved, self._truth, sizing_mode="stretch_width")
        self.layout = pn.Row(
            pn.Column(heading, self._strip, footing, sizing_mode="stretch_width"),
            side,
            sizing_mode="stretch_width",
        )
        state.param.watch(lambda event: self.param.update(replay=None, show_truth=False), "selected")
        self.follow(self._list_runs, "runs", "selected")
        self.follow(self._refresh, "result", "case", own=("replay", "focus", "show_truth", "blank_unresolved", "room"))
        self.param.watch(lambda event: self._refresh(), "of_the_law")
        self.follow(self._refresh_preview, "edited", "selected", "runs")

    def _side(self) -> Any:
        wide = {"sizing_mode": "stretch_width"}
        self._runs = pmui.Select(label="Run shown", size="small", margin=(10, 10, 6, 10), **wide)
        self._runs.param.watch(self._choose_run, "value")
        self._convergence = Convergence(width=SIDE_WIDTH - 10, height=170)
        self._misfit = MisfitPlots(width=SIDE_WIDTH - 10, height=270)
        self._chi2 = {
            method: Text(styles={"color": colour, "font-weight": "500"}, css_classes=[f"chi2-{method}"])
            for method, colour in METHOD_COLOURS.items()
        }
        self._slider = pmui.IntSlider(label="Iteration", start=0, end=1, size="small", margin=(4, 16), **wide)
        self._slider.param.watch(self._choose_iteration, "value")
        self._truth, self._resolved = (
            pmui.Switch.from_param(self.param[name], size="small", margin=(2, 10))
            for name in ("show_truth", "blank_unresolved")
        )
        self._reason = Text(css_classes=["stop-reason"], margin=(8, 10, 4, 10))
        self._notes = Text(style="caption")
        return pn.Column(
            self._runs,
            pn.Row(*self._chi2.values(), **wide),
            self._convergence,
            self._slider,
            self._reason,
            self._misfit.layout,
            self._notes,
            width=SIDE_WIDTH,
        )

    def _list_runs(self) -> None:
        titles, selected = [run.title for run in self.state.runs], self.state.selected
        self._sync(self._runs, options=titles, value=selected.title if selected else None, visible=bool(titles))

    def _choose_run(self, event: Any) -> None:
        if not self._syncing:
            self.state.selected = next((run for run in self.state.runs if run.title == event.new), None)

    def _choose_of_the_law(self, event: Any) -> None:
        if not self._syncing:
            self.of_the_law = event.new

    def _offer_of_the_law(self, model: Dataset | None) -> str | None:
        """List what the law tells beside saturation, and return the one to show."""
        # A porosity that is merely a constant of the law has no history, and is in no true model.
        found = (
            model is not None and "porosity" in model and ("porosity_history" in model or "scheme" not in model.attrs)
        )
        names = [name for name in OF_THE_LAW if name in model] if found and model is not None else []
        chosen = self.of_the_law if self.of_the_law in names else next(iter(names), None)
        options = {name.replace("_", " ").capitalize(): name for name in names}
        self._sync(self._law_choice, options=options, value=chosen, visible=bool(names))
        self.tomograms["saturation"].use_scale(self._law_scales[chosen or "saturation"])
        return chosen

    def _choose_iteration(self, event: Any) -> None:
        if not self._syncing:
            self.replay = None if event.new >= self._slider.end else event.new

    def _refresh_preview(self) -> None:
        if self.state.result is None:
            self._refresh()
        else:
            self._name_picture()

    def _refresh(self) -> None:
        state, latest = self.state, self.state.result
        truth = (state.selected or state).shown_truth
        last = 0 if latest is None else int(latest.attrs["iterations"])
        iteration = last if self.replay is None else min(self.replay, last)
        result = latest if iteration == last else at_iteration(latest, iteration)

        self._draw(truth if result is None or (self.show_truth and truth is not None) else result)
        self._name_picture()
        self._convergence.show(latest, iteration)
        self._misfit.show(result)
        self._sync(self._slider, end=max(last, 1), value=iteration, disabled=last == 0)
        self._truth.visible = truth is not None and latest is not None
        chi2 = {} if result is None else final_chi2(result)
        for method, text in self._chi2.items():
            text.text = f"{METHOD_TITLES[method]} χ² {format_chi2(chi2[method])}" if method in chi2 else ""
        attrs = {} if latest is None else latest.attrs
        reason = attrs.get("stop_reason", "")
        worth_telling = (state.selected and state.selected.finished) or reason.startswith("Still running:")
        self._reason.text = reason if worth_telling else ""
        self._notes.text = attrs.get("notes", "")

    def _name_picture(self) -> None:
        state, run = self.state, self.state.selected
        if run and run.result is not None:
            title = "True model" if self.show_truth and run.true_model is not None else run.title
            self._title.text = " · ".join(filter(None, [title, run.case_name]))
        elif state.case is None:
            self._title.text = ""
        else:
            what = "Sensors" if state.true_model is None else "True model"
            self._title.text = what + ("" if run else " · press Run to invert")

    def _draw(self, model: Dataset | None) -> None:
        case, latest, run = self.state.shown_case, self.state.result, self.state.selected
        truth = (run or self.state).shown_truth
        if latest is not None:
            sensors, regions, values = sensors_of_result(latest), regions_of_result(latest), points_of_result(latest)
        elif case is not None:
            sensors, regions, values = sensors_of_case(case), case.regions, case.points
        else:
            sensors, regions, values = (None, None), None, None
        positions = [points for points in sensors if points is not None]

        shown: dict[str, str | None] = {}
        of_the_law = self._offer_of_the_law(model)
        if model is None:
            self._focus.visible = False
        if model is not None:
            shown = {q: v for q in VARIABLES if (v := _variable(model, q, of_the_law))}
            self._focus.visible = len(shown) > 1
            if self.focus in shown:
                shown = {self.focus: shown[self.focus]}
            extent = Extent.of(model if latest is None else latest)
        elif positions:
            shown = {"resistivity": None}
            extent = Extent.around(np.vstack(positions), margin=0.1)
        self._key.text = KEY if shown else ""
        for quantity, tomogram in self.tomograms.items():
            tomogram.figure.visible = quantity in shown  # A pane's own `visible` is lost before it is rendered.
        if not shown:
            return
        self.section.arrange(extent, (self.room[0] - SIDE_WIDTH, self.room[1] - TEXT_HEIGHT), len(shown))
        in_row = self.section.side_by_side
        self._strip.styles = {"flex-direction": "row" if in_row else "column"}
        first, last = next(iter(shown)), next(reversed(shown))

        for quantity, variable in shown.items():
            tomogram = self.tomograms[quantity]
            tomogram.show_axes(x=in_row or quantity == last, z=not in_row or quantity == first)
            tomogram.show_sensors(*sensors)
            tomogram.show_outlines(regions)
            tomogram.show_points(values)
            if model is None or variable is None:
                tomogram.clear()
                tomogram.figure.title.text = ""
                continue
            # One scale for the truth, all iterations and all time steps, so that they can be compared by eye.
            tomogram.scale.fit(
                cell_values(reference, name, blank_unresolved=self.blank_unresolved)[0]
                for reference in (run.result if run else None, (run or self.state).true_model)
                if reference is not None and (name := _variable(reference, quantity, of_the_law))
            )
            tomogram.show(model, variable, blank_unresolved=self.blank_unresolved)
            if model is not latest and model is not truth and f"{variable}_history" not in model:
                tomogram.figure.title.text += ", last iteration"


def _variable(model: Dataset, quantity: str, of_the_law: str | None) -> str | None:
    names = (of_the_law,) if of_the_law and quantity == "saturation" else VARIABLES[quantity]
    return next((name for name in names if name in model), None)
