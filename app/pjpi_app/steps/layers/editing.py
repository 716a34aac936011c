"""Changing the start model of a layered case. Layers count from 0 here."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from xarray import Dataset

from pjpi_app.steps.common.values import assign
from pjpi_core.errors import InputError
from pjpi_core.layered.case import LayeredCase, curves_in
from pjpi_core.layered.curves import Curve, Model
from pjpi_core.layered.problem import Problem
from pjpi_core.layered.settings import CONSTANTS, PER_LAYER, Layers
from pjpi_core.layered.starts import reference_model
from pjpi_core.layered.stored import curves_dataset
from pjpi_core.settings.tables import from_table, keys_of, to_table

SOLVED = ("thickness", "vs", "vp", "resistivity")
_SKETCHED_LAYERS = 3
_LEAST_VP_OVER_VS = 1.43
_BELOW_ITS_TWIN = 1.1  # a boundary between equal velocities has no derivative


class StartModel:
    """Where the case gives no start values, those that are read off its curves stand in until one is changed."""

    def __init__(self, case: LayeredCase) -> None:
        self.case: Any = case

    @property
    def count(self) -> int:
        layers = self.case.layers
        return int(layers.stated_count() or max([_SKETCHED_LAYERS, *layers.saturated]))

    def values(self) -> Model:
        """Of the quantities that the curves see."""
        curves = used_curves(self.case)
        model, seen = reference_model(curves, self.case.layers, self.count), {n for each in curves for n in each.sees}
        return {name: self._within(name, model[name]) for name in SOLVED if name in seen}

    def dataset(self, kinds: Sequence[str]) -> Dataset:
        """Laid out like a result, with the responses of these kinds of curve."""
        curves, values = used_curves(self.case), self.values()
        problem = Problem(curves, self.case.layers, values)
        model, thickness = problem.model(problem.vector(values)), np.append(values["thickness"], np.nan)
        columns = values | {"thickness": thickness, "depth": thickness.cumsum()}
        variables: dict[str, Any] = {name: ("layer", each) for name, each in columns.items()}
        for curve in (curve for curve in curves if curve.kind in kinds):
            predicted, along = curve.guided(model), f"{curve.kind}_reading"
            variables[f"{curve.kind}_predicted"] = along, predicted
            variables[f"{curve.kind}_residual"] = along, curve.residual(predicted)
        return curves_dataset(curves_in(self.case)).assign(variables)

    def change(self, changes: dict[str, Any]) -> None:
        """All or nothing."""
        assign(self.case.layers, "layers", changes)

    def set(self, name: str, layer: int, value: float) -> None:
        values = self.values()
        changes = _listed(values)
        changes[name][layer] = value
        self.change(changes)

    def drag(self, name: str, layer: int, value: float) -> None:
        """Stops at the bounds, at the next boundary, and where Poisson's ratio would fall below 0."""
        values = self.values()
        if name == "depth":
            thickness, top = values["thickness"], values["thickness"][:layer].sum()
            pair = thickness[layer : layer + 2].sum() if layer + 1 < len(thickness) else np.inf
            thickness[layer] = np.clip(value - top, 0.02 * min(pair, top + thickness[layer]), 0.98 * pair)
            thickness[layer + 1 : layer + 2] = pair - thickness[layer]
        elif name == "vs" and "refraction" not in self.case.curves:  # Vp is not on show, so it keeps its ratio
            value = self._within(name, np.full(self.count, value))[layer]
            values["vp"][layer] *= value / values["vs"][layer]
            values["vs"][layer] = value
        elif name == "vs":
            values["vs"][layer] = min(value, values["vp"][layer] / _LEAST_VP_OVER_VS)
        else:
            least = _LEAST_VP_OVER_VS * values["vs"][layer] if name == "vp" and "vs" in values else 0
            values[name][layer] = max(value, least)
        self.change(self._bounded(values))

    def adopt(self, result: Dataset) -> None:
        """Start from the layers of a result."""
        if "depth" not in result:
            raise InputError("Each curve of that run has layers of its own. Start from a run with shared layers.")
        count = result.sizes["layer"]
        changes = self._reordered(_resized(self.count, count))
        found = {name: result[name].values[: count - (name == "thickness")] for name in SOLVED}
        found = {name: values for name, values in found.items() if np.isfinite(values).all()}
        if "vs" in found:  # a run keeps Poisson's ratio above 0 only within a tolerance
            found["vp"] = np.maximum(found["vp"], _LEAST_VP_OVER_VS * found["vs"])
        self.change(changes | self._bounded(found, changes["bounds"]))

    def forget(self) -> None:
        """Let the run search from start models of its own, and for their count unless a setting rests on it."""
        layers = self.case.layers
        held = {name: numbers for name, numbers in layers.held.items() if name not in SOLVED}
        by_layer = held or layers.saturated or any(np.ndim(pairs) == 2 for pairs in layers.bounds.values())
        count = layers.stated_count() if by_layer else layers.count
        self.change({**dict.fromkeys(SOLVED), "held": held, "count": count})

    def set_count(self, count: int | None) -> None:
        """None leaves it to the data, and drops all that was given by layer but which layers are saturated."""
        if count is not None:
            self.change(self._reordered(_resized(self.count, count)))
            return
        bounds = {name: pairs for name, pairs in self.case.layers.bounds.items() if np.ndim(pairs) == 1}
        self.change({**dict.fromkeys([*PER_LAYER, "count"]), "held": {}, "bounds": bounds})

    def split(self, layer: int) -> None:
        self._rearrange(sorted([*range(self.count), layer]))

    def remove(self, layer: int) -> None:
        self._rearrange([other for other in range(self.count) if other != layer])

    def hold(self, name: str, layer: int, on: bool) -> None:
        held = self.case.layers.held
        layers = sorted(set(held.get(name, [])) - {layer + 1} | ({layer + 1} if on else set()))
        self.change(_listed(self.values()) | {"held": {k: v for k, v in (held | {name: layers}).items() if v}})

    def saturate(self, layer: int, on: bool) -> None:
        """A layer that joins takes the constants of the nearest saturated one."""
        old = self.case.layers.saturated
        new = sorted(set(old) - {layer + 1} | ({layer + 1} if on else set()))
        sources = [min(old, key=lambda other: abs(other - number), default=0) for number in new]
        self.change(_of_saturated(self.case.layers, new, sources))

    def _rearrange(self, order: list[int]) -> None:
        trial: Any = from_table(Layers, "layers", to_table(self.case.layers) | _listed(self.values()))
        self.change(_reordered(trial, self.count, order))

    def _reordered(self, order: list[int]) -> dict[str, Any]:
        return _reordered(self.case.layers, self.count, order)

    def _within(self, name: str, values: Any) -> Any:
        return np.clip(values, *self.case.layers.limits(name, len(values)).T)

    def _bounded(self, values: Model, bounds: dict[str, Any] | None = None) -> dict[str, Any]:
        layers: Any = Layers(bounds=self.case.layers.bounds if bounds is None else bounds)
        rounded = _listed(values)
        return {name: np.clip(each, *layers.limits(name, len(each)).T).tolist() for name, each in rounded.items()}


def used_curves(case: LayeredCase) -> list[Curve]:
    return [curve.used for curve in curves_in(case)]


def _listed(values: Model) -> dict[str, Any]:
    return {name: [float(f"{value:.4g}") for value in each] for name, each in values.items()}


def _resized(count: int, wanted: int) -> list[int]:
    """The half-space stays, and layers come or go just above it."""
    return [min(layer, count - 1) for layer in range(wanted - 1)] + [count - 1]


def _reordered(layers: Any, count: int, order: list[int]) -> dict[str, Any]:
    """Every key, for new layers that are copies of those in `order`."""
    table: dict[str, Any] = {key: getattr(layers, key) for key in keys_of(layers)}
    twins = np.array([order[:place].count(layer) for place, layer in enumerate(order)])
    wet = [(place, layer + 1) for place, layer in enumerate(order, start=1) if layer + 1 in layers.saturated]
    table |= _of_saturated(layers, [place for place, _ in wet], [source for _, source in wet]) | {"count": len(order)}
    for name in PER_LAYER:
        own, last = (order[:-1], count - 2) if name == "thickness" else (order, count - 1)
        if (values := layers.start(name)) is not None:
            if name == "thickness":
                values = np.append(values / [max(order.count(n), 1) for n in range(count - 1)], values.sum())
            factors = _BELOW_ITS_TWIN**twins if name in ("vs", "vp") else 1
            table[name] = _listed({name: values[own] * factors})[name] or None
        if name in table["held"]:
            table["held"][name] = [n for n, layer in enumerate(own, start=1) if layer + 1 in layers.held[name]]
        if np.ndim(pairs := table["bounds"].get(name)) == 2:
            table["bounds"][name] = [pairs[min(layer, last, len(pairs) - 1)] for layer in own] or pairs[0]
    return table


def _of_saturated(layers: Any, saturated: list[int], sources: list[int]) -> dict[str, Any]:
    """The keys with a value for each saturated layer, where each new one copies its source. These count from 1."""
    places = [layers.saturated.index(source) for source in sources if source in layers.saturated]
    table: dict[str, Any] = {"saturated": saturated, "held": dict(layers.held), "bounds": dict(layers.bounds)}
    for name in (*CONSTANTS, "porosity"):
        if (values := layers.start(name)) is not None and (len(values) > 1 or name == "porosity"):
            table[name] = values[places].tolist() or (None if name == "porosity" else float(values[0]))
    if held := table["held"].pop("porosity", None):
        table["held"]["porosity"] = [new for new, source in zip(saturated, sources, strict=True) if source in held]
    if np.ndim(pairs := table["bounds"].get("porosity")) == 2:
        table["bounds"]["porosity"] = [pairs[min(place, len(pairs) - 1)] for place in places] or pairs[0]
    return table
