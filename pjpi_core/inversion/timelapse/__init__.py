"""Repeated surveys: one ordinary problem per time step, side by side in one vector, with terms between them."""
