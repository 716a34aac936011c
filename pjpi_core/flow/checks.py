"""What is wrong with the settings of flow, found before anything is computed."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.flow.aquifer import Aquifer, box_of, contact_of, lay_out, places_of
from pjpi_core.mesh.layout import Layout
from pjpi_core.settings.flow import Flow, Tracer

_LONGEST_FORECAST = 20  # times the span of the surveys


def checked_aquifer(flow: Flow, layout: Layout, times: Sequence[float]) -> Aquifer:
    if len(times) < 2:
        raise InputError(f"a flow model needs timelapse.times: when each survey was measured, in {flow.time_unit}.")
    if flow.effective_porosity is None:
        raise InputError("a flow model needs flow.effective_porosity, which sets how fast the tracer moves.")
    box = box_of(flow, layout)
    if (np.maximum(box[0], layout.imaged_corners[0]) >= np.minimum(box[1], layout.imaged_corners[1])).any():
        raise InputError(f"flow.x and flow.z lie outside the imaged ground, which {_spans(layout.imaged_corners)}.")
    for name, points in _places(flow):
        if (points != np.clip(points, *box)).any() or (layout.depth(points) < -0.05 * layout.spacing).any():
            raise InputError(
                f"{name}, at x = {points[-1, 0]:g} m and z = {points[-1, 1]:g} m, lies outside the ground of the flow "
                f"model, which {_spans(box)} below the surface. z is height, not depth."
            )
    _check_times(flow, times)
    aquifer = lay_out(flow, layout, times)
    _check_cells(aquifer)
    _check_drive(aquifer)
    return aquifer


def check_tracer(tracer: Tracer) -> None:
    if tracer.slope is None:
        raise InputError("the tracer law needs tracer.slope, in S/m per kg/m³. Table salt has about 0.18.")
    if tracer.formation_factor is None and tracer.formation_factor_range is None:
        raise InputError("the tracer law needs tracer.formation_factor, or tracer.formation_factor_range.")


def _spans(box: Floats) -> str:
    return f"spans x = {box[0, 0]:.6g} to {box[1, 0]:.6g} m and z = {box[0, 1]:.6g} to {box[1, 1]:.6g} m"


def _places(flow: Flow) -> Iterator[tuple[str, Floats]]:
    for key in ("sources", "wells", "monitors", "heads", "concentrations"):
        for number, entry in enumerate(getattr(flow, key), start=1):
            yield (
                f"number {number} of flow.{key}",
                places_of(entry) if isinstance(entry, dict) else np.array([entry[:2]]),
            )


def _check_times(flow: Flow, times: Sequence[float]) -> None:
    first, last = times[0], times[-1]
    surveys = f"The surveys run from {first:g} to {last:g} {flow.time_unit}."
    tracers = {f"number {n} of flow.sources": each for n, each in enumerate(flow.sources, start=1)}
    if any(each["rate"] <= 0 for each in tracers.values()):
        raise InputError("each of flow.sources needs a rate above 0. Water is taken out by flow.wells.")
    tracers |= {f"number {n} of flow.boundaries": b for n, b in enumerate(flow.boundaries, 1) if b.get("concentration")}
    if not tracers:
        raise InputError("no tracer enters the flow model. Add flow.sources, or a boundary with a concentration.")
    for name, entry in tracers.items():
        if entry.get("start", first) < first or entry.get("end", np.inf) <= first:
            raise InputError(f"{name} acts before the first survey, which must show the ground without it. {surveys}")
    if min(entry.get("start", first) for entry in tracers.values()) >= last:
        raise InputError(f"the tracer enters only after the last survey. {surveys} Check flow.time_unit.")
    for number, well in enumerate(flow.wells, start=1):
        if well.get("end", np.inf) <= first:
            raise InputError(f"number {number} of flow.wells stops before the first survey. {surveys}")
    for key in ("heads", "concentrations"):
        for number, (_, _, time, _, error) in enumerate(getattr(flow, key), start=1):
            if not (first <= time <= last and error > 0):
                raise InputError(
                    f"row {number} of flow.{key} needs an error above 0, and a time within the surveys. {surveys}"
                )
    latest = last + _LONGEST_FORECAST * (last - first)
    if flow.forecast and not last < flow.forecast[0] <= flow.forecast[-1] <= latest:
        raise InputError(f"flow.forecast must lie after the last survey, and up to {latest:g}. {surveys}")


def _check_cells(aquifer: Aquifer) -> None:
    flow, grid = aquifer.flow, aquifer.grid
    if len(grid) < 4 or connected_components(aquifer.difference.T @ aquifer.difference)[0] > 1:
        raise InputError("the ground surface cuts the flow model apart, or leaves no cells. Lower flow.z.")
    for number in np.setdiff1d(np.arange(1, len(flow.zones) + 1), aquifer.zone):
        raise InputError(f"number {number} of flow.zones holds no cell of the flow model. Enlarge or remove it.")
    if np.isfinite(aquifer.held).all():
        raise InputError("flow.zones hold K everywhere, so there is none to find. Take the conductivity from one.")
    for number, boundary in enumerate(flow.boundaries, start=1):
        if not len(contact_of(grid, boundary["line"])):
            raise InputError(f"number {number} of flow.boundaries does not touch the flow model. Move or remove it.")
    low, high = flow.conductivity_bounds
    if flow.conductivity is not None and not low <= flow.conductivity <= high:
        raise InputError(f"flow.conductivity = {flow.conductivity:g} lies outside flow.conductivity_bounds.")


def _check_drive(aquifer: Aquifer) -> None:
    flow = aquifer.flow
    heads = {flow.left_head, flow.right_head, *(each["head"] for each in flow.boundaries)} - {None}
    added = [aquifer.water(*times[[0, -1]]) for times in aquifer.periods(aquifer.forecast[-1])]
    if len(heads) < 2 and not any(each.any() for each in added):
        raise InputError(
            "the boundaries allow no flow. Give two different heads, as flow.left_head and flow.right_head, or one "
            "head with flow.recharge or flow.wells."
        )
    if not heads and any(abs(each.sum()) > 1e-6 * np.abs(each).sum() for each in added):
        raise InputError("recharge and wells do not balance, and no boundary lets water pass. Give a head.")
    if not heads and flow.heads:
        raise InputError("flow.heads need a boundary with a fixed head, which sets their level.")
