"""Inversions in a process of their own, so that neither their time nor a crash touches the server."""
