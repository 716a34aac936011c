"""What a flow run found: K and how sure it is, the plume and its forecast, and the same from time-lapse images."""

from typing import Any

import param
from xarray import Dataset

from pjpi_app.plots.sections import variable_tile
from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_app.steps.common.board_view import BoardView
from pjpi_app.steps.common.exports import File, written
from pjpi_app.steps.common.run_words import absence_of, describe_run, show_caution
from pjpi_app.steps.flow.curves import curves_csv, show_breakthrough, show_masses
from pjpi_app.widgets import Column, Graph, Select, Text, Tile, column, row
from pjpi_app.widgets.transfer import Download
from pjpi_core.results import at_time
from pjpi_core.results.scene.marks import result_overlay
from pjpi_core.results.scene.scales import Scales, standard_scales
from pjpi_core.results.scene.space import frame_around

K = "hydraulic_conductivity"
TOPICS = CONDUCTIVITY, PLUME, IMAGES = ("Conductivity", "Plume and forecast", "Against time-lapse")
CAPTIONS = {
    CONDUCTIVITY: "Grey: held, or outside the flow model. K fades where the data do not feel it. The factor is a 95 % "
    "interval that takes heads, porosity, sources and the tracer law as right.",
    PLUME: "Move the time slider at the top, or choose a forecast. ◇: monitors, sources and wells.",
    IMAGES: "An image smears the tracer and shows too little of it. If it has tracer where the flow model has none, "
    "the model lacks something.",
}
NO_RUN = "Run the scheme Flow model. This page then shows what it found."


class FlowResultsView(BoardView):
    topic = param.Selector(objects=list(TOPICS))
    ahead = param.Integer(
        None, allow_None=True, doc="The forecast that is shown, or None for the time slider's survey."
    )

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._run = Select("Run shown", lambda run: state.param.update(selected=run), css="inline bare")
        self.when = Select("At", self.sets("ahead"), css="inline")
        self.image = self.button("Run the time-lapse images", self._queue_images, css="primary")
        self.caption, self.balance = Text(css="caption"), Text(css="caption mass-balance")
        self.caution = Text()
        self.breakthrough, self.masses = (Graph(name=name, legend=True) for name in ("breakthrough", "masses"))
        self.download = Download("Curves as CSV", self.action(self._curves), css="start")
        hide = self.toggle("blank_unresolved")
        tools = row(
            self.choice("topic"), self._run, self.when, self.image, row(hide, self.colours.body, css="push"), css="wrap"
        )
        about = Text("Dotted: 95 % interval. Right of the dashed line: forecast.", css="caption")
        curves = (Text("Breakthrough", css="heading"), self.breakthrough, about, Text("Mass balance", css="heading"))
        self._side = column(*curves, self.masses, self.balance, self.download, css="side")
        main = column(tools, self.caution, self.board, self.notice, self.caption, css="main")
        self.body = row(main, self._side, css="page")
        self.follow(self._refresh)

    def _curves(self) -> File:
        run = self._run.value
        text = curves_csv(run.result, run.case.flow.time_unit)
        return written(f"{run.title} curves", ".csv", lambda path: path.write_text(text, encoding="utf-8"))

    def _queue_images(self) -> None:
        case = self._run.value.case.copy()
        case.timelapse.mode, case.weights.alpha_ert = "baseline", None
        self.state.start("ert", case=case)

    def _images(self, run: Run) -> Run | None:
        """The latest ordinary run of the same surveys."""
        ordinary = (other for other in reversed(self.state.own_runs + self.state.pending) if other.scheme == "ert")
        return next((other for other in ordinary if _readings(other) == _readings(run)), None)

    def _refresh(self) -> None:
        state = self.state
        runs = {run.title: run for run in reversed(state.own_runs) if run.scheme == "flow" and run.has_result}
        run = self._run.offer(runs, state.selected if state.selected in runs.values() else self._run.value)
        self._side.visible, self.when.visible, self.image.visible = run is not None, False, False
        self.caption.text = CAPTIONS[self.topic] if run else ""
        show_caution(self.caution, run)
        if run is None:
            self.say(NO_RUN)
            return
        result, flow, scales = run.result, run.case.flow, self.new_scales()
        show_breakthrough(self.breakthrough, result, flow.concentrations, float(result["time"][-1]), flow.time_unit)
        show_masses(self.masses, result, flow.time_unit)
        entered, stored, left = (float(result[f"mass_{part}"][-1]) for part in ("entered", "stored", "left"))
        whole = entered or 1
        shares = f"{stored / whole:.1%} is in the model and {left / whole:.1%} has left"
        self.balance.text = f"In the end, of {entered:.4g} kg per m, {shares}."
        if run.shown is None:
            self.say(f"{absence_of(run)}.")
            return
        tiles = {CONDUCTIVITY: self._conductivity, PLUME: self._plume, IMAGES: self._against}[self.topic](run, scales)
        drawn = Column(run.title, describe_run(run, run.shown), tiles, overlay=result_overlay(run.shown))
        self.draw([drawn], scales, frame_around([run.shown]))

    def _tiles(self, model: Dataset, names: tuple[str, ...], scales: Scales, whole: Dataset) -> list[Tile]:
        tiles = []
        for name in (name for name in names if name in model):
            scale = scales.cover_variable(name, [whole])
            tiles.append(variable_tile(name, model, name, scale, blank_unresolved=self.blank_unresolved))
        return tiles

    def _conductivity(self, run: Run, scales: Scales) -> list[Tile]:
        return self._tiles(run.shown, (K, f"{K}_factor", f"{K}_resolution", "head"), scales, run.result)

    def _plume(self, run: Run, scales: Scales) -> list[Tile]:
        model, names = run.shown, ("concentration", "concentration_std")
        times = run.result["forecast_time"].values if "forecast_time" in run.result else []
        forecasts = {f"Forecast for time {time:.12g}": number for number, time in enumerate(times)}
        if (ahead := self.when.offer({"The survey above": None} | forecasts, self.ahead)) is None:
            return self._tiles(model, names, scales, run.result)
        later = model.isel(forecast_time=ahead)
        later = later.assign({name: later[f"forecast_{name}"] for name in names if f"forecast_{name}" in later})
        return self._tiles(later, names, scales, later)

    def _against(self, run: Run, scales: Scales) -> list[Tile]:
        (modelled,), images = self._tiles(run.shown, ("concentration",), scales, run.result), self._images(run)
        self.image.visible = images is None
        if images is None or images.shown is None:
            return [modelled]
        found, tracer = run.result.get("calibrated_formation_factor"), run.case.tracer
        gain = 1 / images.shown["resistivity"] - 1 / at_time(images.result, 0)["resistivity"]
        read = images.shown.assign(
            concentration=gain * (tracer.formation_factor if found is None else float(found[-1])) / tracer.slope
        )
        read = read.rename({f"resistivity_{part}": f"concentration_{part}" for part in ("resolved", "visibility")})
        imaged = variable_tile(
            "imaged", read, "concentration", standard_scales()["concentration"], blank_unresolved=self.blank_unresolved
        )
        return [
            modelled | {"title": "Concentration in the flow model"},
            imaged | {"title": f"Read from {images.title}"},
        ]


def _readings(run: Run) -> list[bytes]:
    return [survey.values.tobytes() for survey in (run.case.ert.survey, *run.case.ert.later) if survey is not None]
