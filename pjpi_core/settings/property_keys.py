"""The keys that each property has in the sections of a case."""

import math

import param

from pjpi_core.properties import Property, typeset
from pjpi_core.settings.ground import MOST_ROWS, Bounds, PointValues, Start
from pjpi_core.settings.inversion import StepLimits
from pjpi_core.settings.parameters import Interval, Points, Profile, number


def add_property_keys(own: Property, step_limit: float | None = None) -> None:
    """Without a `step_limit`, none of them shows in a case until it is given."""
    unit, above = f" ({typeset(own.unit)})".removesuffix(" ()"), {"inclusive_bounds": (False, True)}
    values = {"label": own.label + unit, "bounds": (0 if own.log else None, None), **above}
    about = "Limits where the rock law does not give it. By default, far beyond the apparent values, if the data have"
    about += " such; else {:g} to {:g}.".format(*own.bounds)
    Bounds.param.add_parameter(own.name, Interval(None, doc=about, **values))
    Start.param.add_parameter(own.name, param.Number(None, doc="By default, what best suits the data.", **values))
    about, least = f"Depth of the top (m), and {own.words}{unit}.", 0 if own.log else -math.inf
    layers = Profile([], widths=(2,), most=MOST_ROWS, least=least, label=f"{own.label} layers", doc=about)
    Start.param.add_parameter(f"{own.name}_layers", layers)
    about = f"x (m), z (m), {own.words} and its error{unit}."
    PointValues.param.add_parameter(own.name, Points([], widths=(4, 5), most=MOST_ROWS, label=own.label, doc=about))
    label, change = (f"{own.label} (factor)", "factor") if own.log else (f"{own.label} Δ{unit}", "amount")
    about = f"Largest {change} by which a cell's {own.words} may rise or fall in one iteration."
    StepLimits.param.add_parameter(own.name, number(step_limit, label, about, (int(own.log), None), **above))
