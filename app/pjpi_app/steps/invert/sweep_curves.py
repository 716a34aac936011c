"""Trade-off curves from results alone, so that it does not matter where the runs were computed."""

import tomllib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xarray import Dataset

from pjpi_app.project.runs import Run
from pjpi_app.steps.invert.sweep_plan import TITLES, keys_used
from pjpi_core import SCHEMES
from pjpi_core.results.readings import names_in
from pjpi_core.sweeps.grid import KEYS, keys_on, trade_off

Setting = tuple[float | None, ...]  # A weight's value for each method; None is automatic.
SYMBOLS = {name: title[-1] for name, title in TITLES.items()}


@dataclass(eq=False)
class Point:
    run: Run
    figures: dict[str, float]
    weights: dict[str, Setting]
    readings: frozenset[bytes]
    other_settings: dict[str, Any]

    def describe(self, name: str) -> str:
        """Such as 'α 20', or 'α 20/auto' where the methods differ."""
        values = dict.fromkeys("auto" if value is None else f"{value:g}" for value in self.weights.get(name, ()))
        return f"{SYMBOLS[name]} {'/'.join(values)}" if values else ""


@dataclass
class Curve:
    title: str
    points: list[Point]


def readings_of(result: Dataset) -> frozenset[bytes]:
    return frozenset(result[names.values].values.tobytes() for names in names_in(result).values())


def point_of(run: Run) -> Point:
    settings = tomllib.loads(run.result.attrs["case"])
    given = settings.setdefault("weights", {})
    weights = {name: tuple(given.get(key) for key in keys) for name, keys in keys_used(run.scheme).items()}
    settings["weights"] = {key: value for key, value in given.items() if not any(key in keys_on(name) for name in KEYS)}
    for key in ("threads", "memory", "appraise"):  # These leave the model as it is.
        settings.setdefault("solver", {}).pop(key, None)
    return Point(run, trade_off(run.result), weights, readings_of(run.result), settings)


def most_varied(points: Sequence[Point]) -> str:
    """The weight that takes the most values."""
    return max(KEYS, key=lambda name: len({p.weights[name] for p in points if name in p.weights}))


def trace(points: Sequence[Point], along: str) -> list[Curve]:
    """Join the runs that differ in nothing but the weight `along`, in its order.

    An automatic weight has no place in that order, so such a run stands alone.
    """
    keys: list[Any] = []
    groups: list[list[Point]] = []
    for point in points:
        fixed = {name: value for name, value in point.weights.items() if name != along or None in value}
        key = (point.run.scheme, point.readings, point.other_settings, fixed)
        if key not in keys:
            keys.append(key)
            groups.append([])
        groups[keys.index(key)].append(point)

    varied = [name for name in KEYS if len({p.weights[name] for p in points if name in p.weights}) > 1]
    curves, seen = [], Counter[str]()
    for (scheme, _, _, fixed), group in zip(keys, groups, strict=True):
        title = ", ".join([SCHEMES[scheme].title, *(group[0].describe(name) for name in varied if name in fixed)])
        seen[title] += 1
        title += f" (other settings, {seen[title]})" if seen[title] > 1 else ""
        curves.append(Curve(title, sorted(group, key=lambda p: [v or 0 for v in p.weights.get(along, ())])))
    return curves
