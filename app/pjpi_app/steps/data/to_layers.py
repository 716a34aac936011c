"""Taking a sounding and first arrivals from the open surveys, for flat layers at one position."""

from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.values import parse_number
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Entry, Menu, Text, row
from pjpi_core.errors import InputError
from pjpi_core.layered.case import LayeredCase, curve_from
from pjpi_core.messages import joined, message_of

KINDS = {"ert": "sounding", "traveltime": "refraction"}
ABOUT = (
    "Takes the surface readings whose middle lies in this window, as a case of flat layers. This case stays under "
    "Start, and the layers that you find can start its runs."
)


class ToLayers(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.position, self.width = Entry("Position x (m)"), Entry("Width (m)", placeholder="two spacings")
        self.take = self.button("Take the curves", self._take, css="primary start")
        self.body = Menu("Flat layers", [Text(ABOUT, css="caption"), row(self.position, self.width), self.take])

    def _take(self) -> None:
        if not self.position.value.strip():
            raise InputError("Type the x at which the curves are taken.")
        state, options = self.state, {"position": parse_number(self.position.value, "Position")}
        if self.width.value.strip():
            options["width"] = parse_number(self.width.value, "Width")
        case, faults = LayeredCase(), []
        for method, survey in state.shown_case.surveys().items():
            try:
                case.curves |= {KINDS[method]: curve_from(KINDS[method], survey, options, f"No {KINDS[method]} curve")}
            except InputError as error:
                faults.append(message_of(error))
        if not case.curves:
            raise InputError(joined("\n", faults))
        state.open_case(case, f"{state.case_name}, at x = {options['position']:g} m")
        state.message = joined("\n", faults)
