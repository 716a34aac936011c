"""Starting from a material, fitting the law to a run's cells, and what a run found of the constants."""

from typing import Any

from xarray import Dataset

from pjpi_app.state import State
from pjpi_app.steps.common.run_words import show_caution
from pjpi_app.steps.common.values import unchanged
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Select, Text, column, row
from pjpi_core import MATERIALS
from pjpi_core.errors import InputError
from pjpi_core.messages import joined, message_of
from pjpi_core.results import FittedLaw, calibration_of
from pjpi_core.results.calibration import rounded_values
from pjpi_core.rock.constants import with_values
from pjpi_core.rock.distance import PROPERTIES

NO_MATERIAL = "Choose…"


class MaterialPicker(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        options = {NO_MATERIAL: None} | {material.title: name for name, material in MATERIALS.items()}
        self.material = Select("Start from a material", self.action(self.choose), options=options)
        self.material.help = "Sets the law, and ranges for the constants that are seldom known."
        self.source = Text(css="caption")
        self.body = column(self.material, self.source, css="tight")
        self.follow(self._refresh)

    def choose(self, name: str | None) -> None:
        if name is None:
            return
        case, settings = self.state.case, MATERIALS[name].settings
        zones = case.rock.zones if case.rock else []
        try:
            case.apply(settings | {"rock": settings["rock"] | {"zones": zones}})
        except InputError as error:
            raise unchanged(
                InputError(joined(" ", [message_of(error), "Change or remove that zone first."]))
            ) from error

    def _refresh(self) -> None:
        case = self.state.case
        self.material.disabled = case is None
        chosen = [
            name
            for name, material in MATERIALS.items()
            if case and case.rock and (case.rock.model, case.calibration.ranges) == (material.model, material.ranges)
        ]
        self.material.value = chosen[0] if chosen else None
        self.source.text = MATERIALS[chosen[0]].source if chosen else ""


class Fitting(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.fit = self.button("Fit the law to this run", self._fit, help="Move the constants that have a range")
        self.adopt = self.button("Take these values", self._adopt, help="Make them the constants of the open case")
        self.found = Text(css="caption grow fitted-law")
        self.caution = Text()
        self._fitted: tuple[Any, Any, str] = (None, None, "")  # the run, the case as the fit left it, and the words
        self.body = column(self.caution, row(self.found, self.fit, self.adopt))
        self.follow(self._refresh)

    def _fit(self) -> None:
        fitted = self.state.case.fit_law(self.state.result)
        words = f"The constants are not changed. {_lines(fitted)}"
        if not fitted.misses:
            with self.state.editing("Fit the law"):
                self.state.case.rock = fitted.law
            words = f"Fitted to the cells; P-JPI refines them and gives their intervals.\n{_lines(fitted)}"
        self._fitted = self.state.selected, self.state.case.snapshot(), words

    def _adopt(self) -> None:
        law, fitted = self.state.case.rock, calibration_of(self.state.result)
        if law is None or law.model != fitted.law.model or len(law.zones) != len(fitted.law.zones):
            raise InputError("The law or its zones have changed since this run. Nothing was changed.")
        self.state.case.rock = with_values(law, fitted.constants, rounded_values(fitted.constants))

    def _refresh(self) -> None:
        result = Dataset() if self.state.result is None else self.state.result
        self.fit.visible = "saturation" not in result and all(f"{name}_std" in result for name in PROPERTIES)
        self.adopt.visible = "calibration" in result.attrs
        run, case, words = self._fitted
        current = run is self.state.selected and case and not case.differences(self.state.case.snapshot())
        self.found.text = _lines(calibration_of(result)) if self.adopt.visible else words if current else ""
        show_caution(self.caution, self.state.selected if self.found.text else None)


def _lines(fitted: FittedLaw) -> str:
    return str(fitted).replace("_", " ").replace("ohm m", "Ω m")
