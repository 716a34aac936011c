"""Which layers are saturated, and how their porosity sets Vp and resistivity."""

from functools import partial
from typing import Any

import numpy as np

from pjpi_app.state import State
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.view import View
from pjpi_app.steps.layers.editing import StartModel
from pjpi_app.widgets import Axis, Graph, Series, Table, Text, Toggle, column, row
from pjpi_core.layered.settings import CONSTANTS, Layers
from pjpi_core.results.colours import RUN_COLOURS
from pjpi_core.rock.granular import Granular

ABOUT = (
    "In saturated clean sand or gravel, one porosity sets both Vp and resistivity. The scheme “Layers with porosity” "
    "applies that in the saturated layers, and nowhere else. It does not hold in clay. Measure the water's "
    "resistivity: a wrong value gives a wrong porosity, and may fit just as well."
)
_POROSITIES = np.linspace(0.1, 0.65, 56)
_VP_OVER_VS = 7  # where no Vs is known; it hardly acts on Vp


class PorosityView(View):
    for_layers = True

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.ticks: list[Toggle] = []
        self._ticks = row(css="wrap")

        def form(*keys: str, heading: str = "") -> Any:
            labels = {key: Layers.param[key].label for key in keys}
            return self.part(Form(state, "layers", heading, labels=labels))

        self.finding = form("find_saturated")
        self.constants = form(*CONSTANTS, "porosity_std", heading="Constants: one, or one per saturated layer")
        self.graphs = {name: Graph(name=name, css="grow", legend=True) for name in ("vp", "resistivity")}
        self.table, self._source = Table(css="porosity-table"), Text(css="caption")
        side = (Text("Saturated layers", css="heading"), self._ticks, self.finding.body, self.constants.body)
        main = (Text(ABOUT), row(*self.graphs.values(), css="grow"), self._source, column(self.table, css="drawer"))
        self.body = row(column(*side, css="side"), column(*main, css="main"), css="page")
        self.follow(self._refresh)

    def _saturate(self, layer: int, on: bool) -> None:
        StartModel(self.state.case).saturate(layer, on)

    def _refresh(self) -> None:
        state, layers = self.state, self.state.case.layers
        obstacle = state.obstacle("layers-physical")
        if obstacle:
            self._source.text = obstacle
            return
        start, result = StartModel(state.case), state.result
        found = result is not None and "depth" in result and layers.stated_count() in (None, result.sizes["layer"])
        model = {name: result[name].values for name in ("vs", "vp", "resistivity")} if found else start.values()
        count = result.sizes["layer"] if found else start.count
        vs, vp, resistivity = (model.get(name, np.full(count, np.nan)) for name in ("vs", "vp", "resistivity"))
        vs = np.where(np.isnan(vs), np.nan_to_num(vp, nan=1600) / _VP_OVER_VS, vs)
        for layer in range(len(self.ticks), max([count, *layers.saturated])):
            self.ticks.append(Toggle(f"Layer {layer + 1}", self.action(partial(self._saturate, layer))))
        for layer, tick in enumerate(self.ticks):
            tick.value = layer + 1 in layers.saturated
            tick.visible = layer < count or tick.value
        self._ticks.children = list(self.ticks)
        self._source.text = (
            f"Porosities that the law reads from {state.selected.title if found else 'the start model'}:"
        )
        series: dict[str, list[Series]] = {"vp": [], "resistivity": []}
        rows = []
        for layer in range(count):
            wet = layer + 1 in layers.saturated
            rock = _rock_of(layers, layers.saturated.index(layer + 1) if wet else 0)
            own = slice(layer, layer + 1)
            read = rock.seismic_porosity(vp[own], vs[own])[0], rock.electric_porosity(resistivity[own])[0]
            rows.append([str(layer + 1), "yes" * wet or "–", *(f"{each:.2f}" if each < 1 else "–" for each in read)])
            if wet or not layers.saturated:
                colour, words = RUN_COLOURS[layer % len(RUN_COLOURS)], f"Layer {layer + 1}"
                laws = rock.vp(_POROSITIES, vs[own]), rock.resistivity(_POROSITIES)
                for drawn, law, porosity, value in zip(series.values(), laws, read, (vp, resistivity), strict=True):
                    drawn.append(Series(_POROSITIES, law, colour, label=words))
                    drawn.append(Series([porosity if porosity < 1 else np.nan], value[own], colour, "dot", 9))
        self.table.headings, self.table.rows = ["Layer", "Saturated", "From velocities", "From resistivity"], rows
        for (name, graph), axis in zip(self.graphs.items(), _AXES, strict=True):
            graph.x, graph.y, graph.series = Axis("Porosity", limits=(0.1, 0.65)), axis, series[name]
        self.graphs["resistivity"].visible = layers.water_resistivity is not None


_AXES = Axis("Vp (m/s)"), Axis("Resistivity (Ω m)", log=True)


def _rock_of(layers: Any, place: int) -> Granular:
    """The constants of one of the saturated layers."""
    rock = layers.rock(layers.saturated or [1])
    return Granular(**{name: getattr(rock, name)[place : place + 1] for name in CONSTANTS})
