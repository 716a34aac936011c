"""Start model and bounds: from the data, unless the case gives them."""

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats
from pjpi_core.mesh.domain import Domain
from pjpi_core.methods import METHODS, owners_of, sensed_by
from pjpi_core.properties import OF_ROCK_LAWS, PROPERTIES, Property
from pjpi_core.rock.base import RockLaw, ranges_within
from pjpi_core.rock.zones import CellLaws
from pjpi_core.settings import Settings, Start
from pjpi_core.survey.data import Survey

Limits = dict[str, tuple[float, float]]

_START_MARGIN = 0.15  # of the range; a start at a bound could move only one way
_BLUR = 0.3  # of a boundary's depth
_ROOM_UNDER_WATER = 30  # a factor around the start, since the apparent values are then mostly the water's


def bounds_of(surveys: dict[str, Survey], law: RockLaw | None, settings: Settings) -> Limits:
    bounds = {}
    wet = getattr(surveys.get("ert"), "water_level", None) is not None
    for name in sensed_by(surveys):
        found = (METHODS[method].bounds(surveys[method]) for method in owners_of(name, surveys))
        lower, upper = next(filter(None, found), PROPERTIES[name].bounds)
        for start in start_values(settings.start, name) if PROPERTIES[name].log else ():
            room = _ROOM_UNDER_WATER if wet and name == "resistivity" else 2
            lower, upper = min(lower, start / room), max(upper, start * room)
        bounds[name] = getattr(settings.bounds, name) or (lower, upper)
    return bounds if law is None else bounds | ranges_within(law, settings.bounds)


def start_model(
    surveys: dict[str, Survey], law: RockLaw | None, given: Start, domain: Domain, bounds: Limits
) -> dict[str, Floats]:
    """Every quantity in every cell."""
    model = {}
    for name in sensed_by(surveys):
        if layers := getattr(given, f"{name}_layers"):
            model[name] = _draped(PROPERTIES[name], np.array(layers, dtype=float), domain)
        elif (value := getattr(given, name)) is not None:
            model[name] = np.full(len(domain.mesh), float(value))
        else:
            found = (METHODS[method].start(surveys[method], domain) for method in owners_of(name, surveys))
            usual = np.full(len(domain.mesh), _usual(PROPERTIES[name], bounds[name]))
            model[name] = next((values for values in found if values is not None), usual)
    if law is not None and set(model) & set(OF_ROCK_LAWS):
        laws = CellLaws.at(law, domain.mesh.centres)
        for name, values in nearest_state(laws, model, bounds).items():
            model[name] = np.clip(values, *inner(bounds[name]))
        for name in law.start_values:
            model[name] = laws.start_value(name)
        if given.saturation is not None and "saturation" in laws.fields:
            model["saturation"][:] = given.saturation
    return model


def start_values(given: Start, name: str) -> list[float]:
    """The uniform one, and those of any layers."""
    values = [getattr(given, name), *(value for _, value in getattr(given, f"{name}_layers", []))]
    return [value for value in values if value is not None]


def _usual(own: Property, bounds: tuple[float, float]) -> float:
    """Its own start, or else the middle of the bounds, whichever first lies within those of the case."""
    middles = (float(own.from_scale(own.on_scale(np.array(ends)).mean())) for ends in (own.bounds, bounds))
    return next(value for value in (own.start, *middles) if value is not None and bounds[0] <= value <= bounds[1])


def _draped(own: Property, layers: Floats, domain: Domain) -> Floats:
    """Boundaries are blurred in proportion to their depth, since a sharp one would stay in the image wherever it is."""
    depths, values = np.maximum(domain.layout.depth(domain.mesh.centres), 1e-9), own.on_scale(layers[:, 1])
    below = (1 + np.tanh(np.log(depths[:, None] / layers[1:, 0]) / _BLUR)) / 2
    return own.from_scale(values[0] + below @ np.diff(values))


def inner(bounds: tuple[float, float]) -> tuple[float, float]:
    """The part of a range in which to start."""
    margin = _START_MARGIN * (bounds[1] - bounds[0])
    return bounds[0] + margin, bounds[1] - margin


def completed(model: dict[str, Floats], law: RockLaw, centres: Floats, bounds: Limits) -> dict[str, Floats]:
    """The model with the law's fields also in the cells that had none."""
    guesses = nearest_state(CellLaws.at(law, centres), model, bounds)
    return model | {name: np.where(np.isnan(model[name]), guess, model[name]) for name, guess in guesses.items()}


def nearest_state(laws: CellLaws, model: dict[str, Floats], bounds: Limits) -> dict[str, Floats]:
    """The values of the law's fields that come closest to the model's resistivity and velocity."""
    names = [name for name in OF_ROCK_LAWS if name in model]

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
