"""Choosing the rock law and its constants, and seeing how a run's cells follow it."""

from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.run_picker import RunPicker
from pjpi_app.steps.common.values import assign, format_rows, parse_rows
from pjpi_app.steps.common.view import View
from pjpi_app.steps.rock.constants import Constants, keep_what_applies
from pjpi_app.steps.rock.curves import PROPERTIES, labelled_curves, resolved_cells
from pjpi_app.steps.rock.fitting import Fitting, MaterialPicker
from pjpi_app.steps.rock.plot import RockCurves
from pjpi_app.steps.rock.zones import ZoneEditor
from pjpi_app.widgets import Select, Text, TextArea, column, row
from pjpi_core.errors import InputError
from pjpi_core.rock import ROCK_LAWS, RockLaw
from pjpi_core.settings.tables import keys_of, to_table

NO_LAW = "None"
CELL_KINDS = ("Untrusted", "Trusted")
TITLES = {
    "archie-gassmann": "Archie and Gassmann (CO₂)",
    "archie-wood": "Archie, Gassmann and Wood (CO₂)",
    "archie-wyllie": "Archie and Wyllie (water)",
    "saturated": "Saturated ground (porosity)",
    "four-phase": "Four-phase (permafrost)",
    "table": "Your own table",
}


class RockView(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._laws: dict[str, RockLaw] = {}  # Coming back to a law finds its constants as they were left.
        self.law = Select(
            "Rock law", self.action(self._choose), help="Ties resistivity and velocity to what is in the pores."
        )
        self._about = Text(css="caption")
        self.form = self.part(
            Form(state, "rock", skip=lambda parameter: isinstance(parameter, param.List | param.Number))
        )
        self.materials, self.constants = self.part(MaterialPicker(state)), self.part(Constants(state))
        self.fitting = self.part(Fitting(state))
        self.table, self._columns = TextArea("Table", lines=10), Text(css="caption")
        self.apply = self.button("Apply table", self._apply, css="start")
        self._table_box = column(self.table, self._columns, self.apply)
        self._table_text = ""
        self.zones = self.part(ZoneEditor(state))
        self.plots = RockCurves()
        first, second, third = self.plots.graphs
        self._note = Text(css="caption rock-note")
        heading = row(Text("The law, and the cells of a run", css="title grow"), self.part(RunPicker(state)).body)
        self._curves = row(first, second, css="grow")
        side = (self.materials.body, self.law, self._about, self.form.body, self.constants.body)
        self.body = row(
            column(*side, self._table_box, self.zones.body, css="side"),
            column(heading, self.fitting.body, self._curves, third, self._note, css="main"),
            css="page",
        )
        self.follow(self._show_law)
        self.follow(self._draw)

    @property
    def _law(self) -> Any:
        return self.state.case.rock if self.state.case else None

    def _choose(self, model: str) -> None:
        self.state.case.rock = None if model == NO_LAW else self._laws.get(model) or ROCK_LAWS[model]()
        if model != NO_LAW and (removed := keep_what_applies(self.state.case)):
            self.state.message = removed

    def _show_law(self) -> None:
        law = self._law
        if self.is_new(case=self.state.document):
            self._laws = {}
        if law is not None:
            self._laws[law.model] = law
        options = {TITLES.get(model, model): model for model in (*ROCK_LAWS, *self._laws)} | {NO_LAW: NO_LAW}
        self.law.offer(options, law.model if law else NO_LAW)
        self.law.disabled = self.state.case is None
        without = "Without a law, the methods can be inverted alone, or tied by their structure or by borehole pairs."
        self._about.text = (type(law).__doc__ or "").split("\n")[0].replace("CO2", "CO₂") if law else without
        keys = self._table_keys()
        self._table_box.visible = bool(keys)
        if (text := format_rows(zip(*(getattr(law, key) for key in keys), strict=False))) != self._table_text:
            self.table.value = self._table_text = text
            self._columns.text = f"Columns: {', '.join(law.param[key].label for key in keys)}"

    def _table_keys(self) -> list[str]:
        """Lists are edited together, since their lengths must agree."""
        law = self._law
        return [key for key in keys_of(law) if isinstance(law.param[key], param.List) and key != "zones"] if law else []

    def _apply(self) -> None:
        keys = self._table_keys()
        rows = parse_rows(self.table.value, len(keys), "the table")
        assign(self._law, "rock", {key: [row[n] for row in rows] for n, key in enumerate(keys)})

    def _draw(self) -> None:
        law, result = self._law, self.state.result
        self._curves.visible = law is not None
        pairs = self.state.case.relation.pairs if self.state.case else []
        try:
            if law is not None:
                law.check()  # Constants that were set from Python have passed no form.
        except InputError as error:
            self.plots.show({}, {}, pairs)
            self._note.text = str(error)
            return
        zone = self.zones.zone if law and self.zones.zone <= len(law.zones) else 0
        cells = {}
        if result is not None:
            cells = {kind: resolved_cells(result, law, trusted=kind == "Trusted", zone=zone) for kind in CELL_KINDS}
            if not result["trusted"].any():
                cells = {"Resolved": cells["Untrusted"]}  # A run without a law trusts none, and distrusts none.
        if law is None:
            self.plots.show({}, cells, pairs)
        else:
            field, fluid = law.fields[0], law.fluid.replace("CO2", "CO₂").replace("water", "Water")
            axis = "Porosity φ (fraction)" if field == "porosity" else f"{fluid} saturation S (fraction)"
            self.plots.show(labelled_curves(law, getattr(self.state.case.bounds, field), zone), cells, pairs, axis)
        self._note.text = self._explain()

    def _explain(self) -> str:
        law, run = self._law, self.state.selected
        if run is None or run.result is None:
            return "After a run, its cells show here. Run the scheme Separate to test the law, or to fit it to them."
        if not all(name in run.result for name in PROPERTIES):
            return "This run has one method only. Its cells show only where it has a saturation."
        words = (
            "Resolved cells only. Trusted cells follow the run's law by construction. Untrusted ones have no "
            "saturation: the upper plots place them at the one that the other property gives, if there is one."
        )
        if not run.result["trusted"].any():
            words = "Resolved cells only. The upper plots place them at the saturation that the other property gives."
        if law is None:
            words = "Resolved cells only. Choose a law to see its curves among them."
        elif law.fields != ("saturation",):
            words = "Resolved cells only. Untrusted ones show only in the lower plot."
            if law.anchored:
                words += " The curves are at the start porosity, from which cells may depart."
        if "calibration" in run.result.attrs:
            return f"{words} The curves have the constants at the side; “Take these values” makes those the run's."
        old = run.case.rock
        changed = law is not None and old is not None and (old.model, to_table(old)) != (law.model, to_table(law))
        return words + (" The law has changed since this run." if changed else "")
