"""Darcy flow and tracer transport by finite volumes, with their exact sensitivities."""
