"""Everything that one session knows and can do, without widgets."""

from pjpi_app.state.state import DEFAULT_EXAMPLE, State

PREFERRED_SCHEMES = ("flow", "pjpi", "pjpi-auto", "cpi", "separate", "ert", "tt")

__all__ = ["DEFAULT_EXAMPLE", "State"]
