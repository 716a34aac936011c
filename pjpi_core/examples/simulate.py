"""Noisy data from an example's ground."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
import xarray as xr

from pjpi_core.case import Case
from pjpi_core.examples.example import Example
from pjpi_core.mesh.domain import Domain
from pjpi_core.mesh.volume import domain_of
from pjpi_core.mesh.volume_layout import layout_of
from pjpi_core.methods import METHODS
from pjpi_core.results.dataset import section
from pjpi_core.results.series import over_time
from pjpi_core.survey.data import Survey

_FINER = {2: 0.6, 3: 0.75}  # by dimension, the cell size of the simulation over that of the inversion


def simulate(example: Example, seed: int) -> Case:
    random, case = np.random.default_rng(seed), Case()
    for method, steps in _exact(example).items():
        first, *later = (_noisy(survey, *example.noise[method], random) for survey in steps)
        getattr(case, method).param.update(survey=first, later=later)
    case.apply(example.settings)
    return case


def true_section(example: Example) -> xr.Dataset:
    mesh = _domain(example).mesh
    steps = [section(mesh, ground(mesh.centres)) for ground in (example.ground, *example.later)]
    truth = over_time(steps, example.settings.get("timelapse", {}).get("times")) if example.later else steps[0]
    case = Case()
    case.apply(example.settings)
    return truth.assign_attrs(fluid=case.rock.fluid) if case.rock is not None else truth


def _noisy(survey: Survey, relative: float, absolute: float, random: np.random.Generator) -> Survey:
    spread = relative * np.abs(survey.values) + absolute
    values = survey.values + spread * random.standard_normal(len(survey))
    if survey.kind == "ert":
        return replace(survey, values=values, errors=spread / np.abs(survey.values), format="simulated")
    return replace(survey, values=values, errors=spread, format="simulated").without(
        values <= 0, "time is not positive"
    )


@lru_cache(maxsize=8)
def _domain(example: Example) -> Domain:
    layout = layout_of(example.design())
    finer = replace(layout, point_sizes=_FINER[layout.points.shape[1]] * layout.point_sizes)
    return domain_of(finer, map(shapely.LineString, example.contacts), example.contacts)


@lru_cache(maxsize=8)
def _exact(example: Example) -> dict[str, list[Survey]]:
    domain = _domain(example)
    # The padding takes the true ground too, where an inversion can only continue its rim.
    whole = replace(domain, mesh=domain.padded, owner=np.arange(len(domain.padded)))
    grounds, exact = [ground(domain.padded.centres) for ground in (example.ground, *example.later)], {}
    for method, survey in example.design().items():
        forward, names = METHODS[method].forward(whole, survey), METHODS[method].properties
        exact[method] = [
            replace(survey, values=forward(*(ground[name] for name in names)).values) for ground in grounds
        ]
    return exact
