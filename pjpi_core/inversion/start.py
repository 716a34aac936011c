"""Start model and bounds: from the data, unless the case gives them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import least_squares

from pjpi_core.arrays import Floats
from pjpi_core.inversion.unknowns import PROPERTY_OF
from pjpi_core.mesh.domain import Domain
from pjpi_core.rock import RockLaw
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
        bounds["saturation"] = case.bounds.saturation or case.rock.saturation_range
    return bounds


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
        lower, upper = bounds["saturation"]
        margin = _START_MARGIN * (upper - lower)
        guesses = [nearest_saturation(case.rock, name, values, (lower, upper)) for name, values in model.items()]
        model["saturation"] = np.clip(np.mean(guesses, axis=0), lower + margin, upper - margin)
        if case.start.saturation is not None:
            model["saturation"][:] = case.start.saturation
    return model


def nearest_saturation(law: RockLaw, name: str, values: Floats, bounds: tuple[float, float]) -> Floats:
    """The saturation whose resistivity or velocity comes closest to each value."""
    saturations = np.linspace(*bounds, 201)
    return saturations[np.abs(np.log(values)[:, None] - np.log(getattr(law, name)(saturations))).argmin(axis=1)]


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
