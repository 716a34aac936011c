"""The surveys of the open case."""

from pjpi_app.state import State
from pjpi_core.methods import METHODS
from pjpi_core.settings.section import Section


def surveyed(state: State) -> dict[str, Section]:
    """By method, the sections of the open case that have a survey."""
    sections = {} if state.case is None else state.case.sections()
    return {m: sections[m] for m in METHODS if m in sections and sections[m].survey is not None}
