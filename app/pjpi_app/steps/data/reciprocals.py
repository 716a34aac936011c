"""The differences of reciprocal pairs, and the error model fitted to them."""

import numpy as np

from pjpi_app.widgets import Axis, Graph, Series
from pjpi_core.methods import METHODS
from pjpi_core.results.colours import INK
from pjpi_core.survey.reciprocals import ErrorModel


def reciprocal_graph(model: ErrorModel) -> Graph:
    """Differences are divided by √2, which makes them comparable with one reading's standard deviation."""
    resistances = np.geomspace(model.resistances.min(), model.resistances.max(), 50)
    count, fit = f"{len(model.resistances):,} pairs", f"{100 * model.relative:.2g} % + {model.absolute:.2g} Ω"
    return Graph(
        name="reciprocals",
        x=Axis("Resistance (Ω)", log=True),
        y=Axis("Difference / √2 (Ω)", log=True),
        series=[
            Series(model.resistances, model.differences / np.sqrt(2), METHODS["ert"].colour, "dot", 3, 0.5, count),
            Series(resistances, model.relative * resistances + model.absolute, INK, size=2, label=fit, name="model"),
        ],
        legend=True,
    )
