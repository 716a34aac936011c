"""Plots that read a result Dataset and know nothing of the session."""
