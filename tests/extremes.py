"""Extreme values for every setting, found by walking the params, and what becomes of a tiny case that is given one."""

import math
import resource
import warnings
from copy import deepcopy
from functools import cache
from pathlib import Path

import numpy as np
import param

from pjpi_core import Case, InputError, LayeredCase
from pjpi_core.inputs import SECTIONS
from pjpi_core.layered.settings import Layers
from pjpi_core.rock import ROCK_LAWS
from pjpi_core.rock.constants import solvable_keys
from pjpi_core.settings import parameters as kinds
from pjpi_core.settings.tables import keys_of, to_table

CAP = 3 * 10**9
FOLDER = Path(__file__).parent / "released" / "0.1.0"
NUMBERS = [0, -1, 1, 10**9, 10**400, 1e-300, 1e-30, 1e-9, 1 - 1e-16, 1e9, 1e30, -1e30, 1e300, math.nan, math.inf]
JUNK = ["", "x" * 10_000, True, [], {}, [[]], {"": {}}, [[[[[[[[1.0]]]]]]]], [None]]
LONG = 20_001
AREA = [[2.0, -1.5], [12.0, -1.5], [12.0, -4.0], [2.0, -4.0]]
CORNERS = [[x, y, -6.0] for x in (-9.0, 18.0) for y in (-9.0, 21.0)]
# Where a setting acts, unless that is in the calibrated line with the scheme pjpi: the case, scheme and other settings.
USES = {
    "flow": ("flow", "flow", {}),
    "tracer": ("flow", "flow", {}),
    "layers": ("layered", "layers-physical", {"starts": 1}),
    "timelapse": ("timelapse", "tt", {}),
    "detection": ("calibrated", "pjpi-auto", {"method": "updates"}),
    "scci": ("calibrated", "scci", {}),
    "relation": ("calibrated", "cpi", {}),
    "weights.delta": ("calibrated", "psjpi", {}),
    "ert.water_resistivity": ("calibrated", "ert", {"water_level": 1.0}),
    "calibration.scatter_length": ("calibrated", "pjpi", {"porosity_scatter": 0.02}),
    "volume.mesh": ("volume", "pjpi", {}),
}
ENTRY = {"area": AREA, "line": [[0.0, -1.0], [0.0, -5.0]], "x": 8.0, "z": -3.0, "start": 0.0, "end": 1.0, "head": 0.2}


def settings():
    """The path and the class of every setting. Those of a law, and of the mesh in 3D, have a prefix."""
    sections = {**SECTIONS, "layers": Layers, "volume.mesh": SECTIONS["mesh"]}
    sections |= {f"{model}.rock": law for model, law in ROCK_LAWS.items()}
    return {f"{title}.{key}": kind for title, kind in sections.items() for key in keys_of(kind)}


def usual_value(path, kind):
    """A sound value of the setting's shape, for the extremes to be put into."""
    key = path.rpartition(".")[2]
    parameter = kind.param[key]
    if given := set_up(path)[2].get(key):
        return given
    match parameter:
        case kinds.Outlines():
            return [AREA]
        case kinds.Bodies():
            return [{"outline": [[2.0, 2.0], [9.0, 2.0], [9.0, 9.0]], "between": [-9.0, -3.0]}]
        case kinds.Surface():
            return CORNERS
        case kinds.Profile() | kinds.Pairs():
            return [[0.0 if isinstance(parameter, kinds.Profile) else 100.0, 900.0], [400.0, 1500.0]]
        case kinds.Points():
            rows = {2: [[-9.0, 0.0], [40.0, 1.0]], 4: [[8.0, -1.0, 0.5, 0.1]], 5: [[8.0, -3.0, 1.0, 0.1, 0.01]]}
            return rows[parameter.widths[0]]
        case kinds.Ranges():
            return {name: [0.9 * getattr(law(), name), 1.1 * getattr(law(), name)] for name in solvable_keys(law())[:2]}
        case param.Tuple():
            return [0.1, 0.9]
        case param.Dict():
            return {"vs": [1] if key == "held" else [100.0, 900.0]}
        case param.List() if hasattr(parameter, "needed"):
            return [{name: ENTRY.get(name, 1e-5) for name in (*parameter.needed, *parameter.optional)}]
        case param.List() if key == "zones":
            return [{"outline": AREA, "porosity": 0.2}]
        case param.Number() | param.Selector() | param.Boolean() | param.String():
            return 1.0
    return [1, 2, 3]


def law():
    return _loaded("calibrated").rock


def extremes(path, kind):
    """By a short description, values at and beyond the limits, of the right shape and of wrong ones."""
    parameter, usual = kind.param[path.rpartition(".")[2]], usual_value(path, kind)
    bounds = getattr(parameter, "bounds", None) if isinstance(parameter, param.Number | param.Range) else None
    edges = [edge for end in bounds or () if end is not None for edge in (end, end * (1 + 1e-15), end * (1 - 1e-15))]
    values = {f"{junk!r:.20}": junk for junk in JUNK}
    random = np.random.default_rng(list(path.encode()))
    for number in (*NUMBERS, *edges):
        values[f"{number!r:.22}"] = number
        if places := list(_places(usual)):
            for place in {places[each] for each in random.integers(len(places), size=2)}:
                values[f"{number!r:.22} at {place}"] = _with(usual, place, number)
    if isinstance(usual, list):
        values |= {f"times {factor:g}": _scaled(usual, factor) for factor in (1e-20, 1e20)}
        for count in {LONG, 1000, min(getattr(parameter, "most", 0), 100_000)} - {0}:
            if count * len(list(_places(usual[-1]))) <= 500_000:
                values[f"{count} long"] = usual[:-1] + [_scaled(usual[-1], 1 + n / count / 9) for n in range(count - 1)]
    for place in {place[:-2] for place in _places(usual) if len(place) > 2}:
        for count in (250, 4000):
            values[f"{count} tangled at {place}"] = _with(usual, place, random.uniform(-5, 9, (count, 2)).tolist())
    return values


def _places(value):
    for place, item in (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    ):
        yield from [(place, *rest) for rest in _places(item)] or [(place,)]


def _with(value, place, item):
    if not place:
        return item
    value = deepcopy(value)
    value[place[0]] = _with(value[place[0]], place[1:], item)
    return value


def _scaled(value, factor):
    if isinstance(value, dict):
        return {key: _scaled(item, factor) for key, item in value.items()}
    return [_scaled(item, factor) for item in value] if isinstance(value, list) else value * factor


@cache
def _loaded(name):
    return (LayeredCase if name == "layered" else Case).load(FOLDER / name / "case.toml")


def set_up(path):
    """The case, its scheme, and the table of the setting's section."""
    *prefix, title, key = path.split(".")
    name, scheme, more = USES.get(path) or USES.get(path.rpartition(".")[0]) or ("calibrated", "pjpi", {})
    name = "volume" if key.endswith(("_above", "_below", "_bodies")) else name
    case = _loaded(name).copy()
    if name != "layered":
        case.apply({"calibration": {}})
        case.solver.max_iterations = 1
    if title == "rock":
        return case, scheme, {"model": prefix[0], **to_table(ROCK_LAWS[prefix[0]]())}
    return case, scheme, case.settings().get(title, {}) | more


_set_up_once = cache(set_up)


def outcome(path, value, *, run):
    """The words of a refusal, or else "ran", or without a run "accepted". Other errors are raised."""
    case, scheme, table = set_up(path) if run else _set_up_once(path)
    title, key = path.split(".")[-2:]
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (CAP if before[1] < 0 else min(CAP, before[1]), before[1]))
    try:
        case.apply({title: table | {key: value}})
        if not run:
            return "accepted"
        with warnings.catch_warnings(action="ignore"):
            result = case.invert(scheme)
    except InputError as error:
        return str(error)
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
    residuals = [each.values for name, each in result.items() if name.endswith("_residual")]
    assert result.verdict != "good" or not any(np.isinf(each).any() or np.isnan(each).all() for each in residuals)
    return "ran"
