"""Start model and bounds: from the data, unless the case gives them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats
from pjpi_core.inversion.unknowns import PROPERTY_OF
from pjpi_core.mesh.domain import Domain
from pjpi_core.rock import RockLaw
from pjpi_core.rock.zones import CellLaws
from pjpi_core.survey.data import ErtSurvey, Survey, TraveltimeSurvey

if TYPE_CHECKING:
    from pjpi_core.case import Case

# Factors below the lowest and above the highest apparent value. Apparent values average over
# much ground, so the true ones reach well beyond them.
_HEADROOM = {"resistivity": (30.0, 100.0), "velocity": (2.5, 3.0)}
_FASTEST_ROCK = 8000.0  # m/s
_START_MARGIN = 0.15  # of the range; a start at a bound could move only one way


def apparent_values(survey: Survey) -> Floats:
    """Apparent resistivities or velocities, without those that a geometric factor near its pole spoils."""
    assert isinstance(survey, ErtSurvey | TraveltimeSurvey)
    values = np.abs(survey.apparent_resistivity if isinstance(survey, ErtSurvey) else survey.apparent_velocity)
    return values[np.isfinite(values) & (values > 0)]


def bounds_of(case: Case, surveys: dict[str, Survey]) -> dict[str, tuple[float, float]]:
    bounds = {}
    for method, survey in surveys.items():
        name = PROPERTY_OF[method]
        low, high = np.percentile(apparent_values(survey), [2, 98]).tolist()
        lower, upper = low / _HEADROOM[name][0], high * _HEADROOM[name][1]
        if name == "velocity":
            upper = min(upper, max(_FASTEST_ROCK, 1.2 * high))
        if (start := getattr(case.start, name)) is not None:
            lower, upper = min(lower, start / 2), max(upper, start * 2)
        bounds[name] = getattr(case.bounds, name) or (lower, upper)
    if case.rock is not None:
        bounds |= law_bounds(case)
    return bounds


def law_bounds(case: Case) -> dict[str, tuple[float, float]]:
    return {name: getattr(case.bounds, name, None) or default for name, default in case.rock.ranges.items()}


def start_model(
    case: Case, surveys: dict[str, Survey], domain: Domain, bounds: dict[str, tuple[float, float]]
) -> dict[str, Floats]:
    """Every quantity in every cell."""
    model = {}
    for method, survey in surveys.items():
        name = PROPERTY_OF[method]
        given = getattr(case.start, name)
        model[name] = np.full(len(domain.mesh), given or np.median(apparent_values(survey)))
        if given is None and isinstance(survey, TraveltimeSurvey):
            model[name] = _velocity_with_depth(survey, domain, model[name])
    if case.rock is not None:
        laws = CellLaws.at(case.rock, domain.mesh.centres)
        for name, values in nearest_state(laws, model, bounds).items():
            model[name] = np.clip(values, *inner(bounds[name]))
        for name in case.rock.start_values:
            model[name] = laws.start_value(name)
        if case.start.saturation is not None and "saturation" in laws.fields:
            model["saturation"][:] = case.start.saturation
    return model


def inner(bounds: tuple[float, float]) -> tuple[float, float]:
    """The part of a range in which to start."""
    margin = _START_MARGIN * (bounds[1] - bounds[0])
    return bounds[0] + margin, bounds[1] - margin


def completed(
    model: dict[str, Floats], law: RockLaw, centres: Floats, bounds: dict[str, tuple[float, float]]
) -> dict[str, Floats]:
    """The model with the law's fields also in the cells that had none."""
    guesses = nearest_state(CellLaws.at(law, centres), model, bounds)
    return model | {name: np.where(np.isnan(model[name]), guess, model[name]) for name, guess in guesses.items()}


def nearest_state(
    laws: CellLaws, model: dict[str, Floats], bounds: dict[str, tuple[float, float]]
) -> dict[str, Floats]:
    """The values of the law's fields that come closest to the model's resistivity and velocity."""
    names = [name for name in PROPERTY_OF.values() if name in model]

    def nearest(law: RockLaw, *columns: Floats) -> Floats:
        free = len(law.fields) - len(law.anchored)
        axes = [
            [law.start_values[name]] if name in law.anchored else np.linspace(*bounds[name], 201 if free == 1 else 61)
            for name in law.fields
        ]
        states = np.array([axis.ravel() for axis in np.meshgrid(*axes)])
        # Schemes without the law come here too, and leave its bounds unchecked.
        offered = np.nan_to_num(np.log([getattr(law, name)(*states) for name in names]), nan=1e3, posinf=1e3)
        wanted = np.log(columns)
        # A single field cannot suit both properties, so it takes the mean of what each asks for.
        groups = [[row] for row in range(len(names))] if free == 1 else [list(range(len(names)))]
        return np.mean([states[:, KDTree(offered[g].T).query(wanted[g].T)[1]] for g in groups], axis=0)

    return dict(zip(laws.fields, laws.each(nearest, *(model[name] for name in names)), strict=True))


def _velocity_with_depth(survey: TraveltimeSurvey, domain: Domain, uniform: Floats) -> Floats:
    """The linear rise with depth that best fits the picks along the surface, down to their deepest ray."""
    layout = domain.layout
    on_surface = ~layout.underground[domain.sensor_nodes("traveltime")[survey.indices]].any(axis=1)
    if on_surface.sum() < max(5, len(survey) / 10):
        return uniform
    offsets, times = survey.offsets[on_surface], survey.values[on_surface]

    def misfit(logs: Floats) -> Floats:
        top, gradient = np.exp(logs)
        return np.log(2 / gradient * np.arcsinh(gradient * offsets / (2 * top)) / times)

    guess = np.log([uniform[0] / 2, uniform[0] / offsets.max()])
    top, gradient = np.exp(least_squares(misfit, guess, bounds=(guess - 4, guess + 5), loss="soft_l1", f_scale=0.1).x)
    deepest = np.hypot(top, gradient * offsets.max() / 2)
    # Over a refractor the rise ends at the velocity that the far picks show.
    far = offsets >= np.median(offsets)
    if np.ptp(offsets[far]) > 0 and (slope := np.polyfit(offsets[far], times[far], 1)[0]) > 0:
        deepest = np.clip(1 / slope, min(1.5 * top, deepest), deepest)
    return np.minimum(top + gradient * layout.depth(domain.mesh.centres), deepest)
