"""Everything that one session knows and can do, without widgets."""

from pjpi_app.state.state import DEFAULT_EXAMPLE, State

__all__ = ["DEFAULT_EXAMPLE", "State"]
