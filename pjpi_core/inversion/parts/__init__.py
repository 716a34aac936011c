"""The kinds of term that a problem is made of, one to a module."""

from collections.abc import Callable
from typing import NamedTuple

from pjpi_core.arrays import Floats
from pjpi_core.inversion.gauss_newton import Point
from pjpi_core.inversion.terms import Key, Term
from pjpi_core.inversion.tuning import Tuning

Weigher = Callable[[Point, Tuning], Floats | float]
"""Gives the weights of a term's rows for the iteration that starts at a point."""


class Part(NamedTuple):
    key: Key
    term: Term
    weigher: Weigher
