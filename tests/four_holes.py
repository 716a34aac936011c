"""A coarse 3D case that inverts in a moment: four holes, a dipping caprock, and a saturation that grows with depth."""

from dataclasses import replace
from functools import cache

from volumes import cross_hole, holes, picks

from pjpi_core import ArchieGassmann, Case
from pjpi_core.results import at_time
from pjpi_core.survey import geometric_factors


def caprock(x):
    return -7 + x / 3


def four_holes_case(steps=1):
    case, law, ert, times = Case(), ArchieGassmann(), cross_hole(holes()), picks(holes())

    def saturation(survey, step):
        return 0.05 * step - 0.015 * survey.sensors[survey.indices, 2].mean(axis=1)

    factors = geometric_factors(ert.sensors, ert.indices)
    resistances = [replace(ert, values=law.resistivity(saturation(ert, n)) / factors) for n in range(steps)]
    arrivals = [replace(times, values=times.offsets / law.velocity(saturation(times, n))) for n in range(steps)]
    case.ert.param.update(survey=resistances[0], later=resistances[1:], error=0.03)
    case.traveltime.param.update(survey=arrivals[0], later=arrivals[1:], error=3e-5)
    case.rock, case.mesh.cell_size, case.solver.max_iterations = law, 3.0, 2
    case.regions.untrusted_above = [[x, y, caprock(x)] for x in (-9, 18) for y in (-9, 21)]
    return case


@cache
def four_holes_series():
    return four_holes_case(steps=2).invert("pjpi")


def four_holes_result():
    return at_time(four_holes_series(), 0)
