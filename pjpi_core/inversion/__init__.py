"""Unknowns, the terms of the objective, the Gauss-Newton loop, and the runs built from them."""
