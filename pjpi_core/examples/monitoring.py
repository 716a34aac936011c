"""Sites that are surveyed again and again."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from pjpi_core.arrays import Floats
from pjpi_core.examples import co2
from pjpi_core.examples.arrays import cross_hole
from pjpi_core.examples.example import Example
from pjpi_core.survey.data import Survey

# The body of Karaoulis, Revil and others has these properties. It moves, and changes its shape.
BODIES = [shapely.box(*corners) for corners in ((8, -42, 22, -26), (16, -54, 34, -36), (27, -70, 43, -48))]


def _holes(left: float, right: float, z: Floats, offsets: tuple[int, ...]) -> dict[str, Survey]:
    return cross_hole(np.column_stack([0 * z + left, z]), np.column_stack([0 * z + right, z]), offsets)


def _with_body(body: shapely.Polygon, points: Floats) -> dict[str, Floats]:
    inside = shapely.contains_xy(body, *points.T)
    return {
        "resistivity": np.where(inside, 100.0, 10.0),
        "velocity": np.where(inside, 2000.0, 1000.0),
        "trusted": np.zeros(len(points), dtype=bool),
    }


MOVING_BODY = Example(
    title="A moving body",
    description="Three surveys between boreholes while a resistive, fast body moves down and across.",
    design=partial(_holes, 0, 50, -4.0 * np.arange(1, 24), (4, 8)),
    ground=partial(_with_body, BODIES[0]),
    later=tuple(partial(_with_body, body) for body in BODIES[1:]),
    contacts=[shapely.get_coordinates(body) for body in BODIES],
    settings={"relation": {"pairs": [[10.0, 1000.0], [100.0, 2000.0]]}},
    noise={"ert": (0.03, 0.0), "traveltime": (0.03, 0.0)},
)

_GROWTH = (0.0, 0.3, 0.6, 1.0)
_X = np.linspace(0, 110, 111)

GROWING_PLUME = replace(
    co2.EXAMPLE,
    title="A growing CO2 plume",
    description="Four surveys of the CO2 site: before injection, and while the plume thickens under the caprock.",
    design=partial(_holes, *co2.BOREHOLES, np.linspace(-30, -180, 21), (1, 2)),
    ground=partial(co2.ground, growth=_GROWTH[0]),
    later=tuple(partial(co2.ground, growth=growth) for growth in _GROWTH[1:]),
    contacts=[np.column_stack([_X, co2.plume_base(_X, growth)]) for growth in _GROWTH],
)
