"""The colours of lines and marks, which match widgets/sheet.css."""

from pjpi_core.results.colours import INK, METHOD_COLOURS, MUTED, RULE, RUN_COLOURS

__all__ = ["INK", "METHOD_COLOURS", "MUTED", "RULE", "RUN_COLOURS"]
