"""Noisy data from an example's ground."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
import xarray as xr

from pjpi_core.case import Case
from pjpi_core.examples.example import Example
from pjpi_core.forward import make_forward
from pjpi_core.inversion.unknowns import PROPERTY_OF
from pjpi_core.mesh.domain import Domain, build_domain
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.results.dataset import section
from pjpi_core.survey.data import Survey

_FINER = 0.6  # cell size of the simulation over that of the inversion


def simulate(example: Example, seed: int) -> Case:
    random, surveys = np.random.default_rng(seed), {}
    for method, survey in _exact(example).items():
        relative, absolute = example.noise[method]
        spread = relative * np.abs(survey.values) + absolute
        noisy = survey.values + spread * random.standard_normal(len(survey))
        errors = spread / np.abs(survey.values) if method == "ert" else spread
        surveys[method] = replace(survey, values=noisy, errors=errors, format="simulated")
        if method == "traveltime":
            surveys[method] = surveys[method].without(noisy <= 0, "time is not positive")
    case = Case(ert=surveys.get("ert"), traveltime=surveys.get("traveltime"))
    case.apply(example.settings)
    return case


def true_section(example: Example) -> xr.Dataset:
    mesh = _domain(example).mesh
    truth = section(mesh, example.ground(mesh.centres))
    case = Case()
    case.apply(example.settings)
    return truth.assign_attrs(fluid=case.rock.fluid) if case.rock is not None else truth


@lru_cache(maxsize=8)
def _domain(example: Example) -> Domain:
    layout = plan_layout(example.design())
    finer = replace(layout, point_sizes=_FINER * layout.point_sizes)
    return build_domain(finer, [shapely.LineString(contact) for contact in example.contacts])


@lru_cache(maxsize=8)
def _exact(example: Example) -> dict[str, Survey]:
    domain = _domain(example)
    # The padding takes the true ground too, where an inversion can only continue its rim.
    whole = replace(domain, mesh=domain.padded, owner=np.arange(len(domain.padded)))
    ground = example.ground(domain.padded.centres)
    return {
        method: replace(survey, values=make_forward(whole, survey)(ground[PROPERTY_OF[method]]).values)
        for method, survey in example.design().items()
    }
