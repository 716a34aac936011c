"""What is wrong with the settings of flow, found before anything is computed."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.flow.aquifer import Aquifer, box_of, cell_size_of, contact_of, lay_out, places_of, steps_of
from pjpi_core.mesh.layout import Layout
from pjpi_core.messages import Name, key
from pjpi_core.settings.flow import Flow, Tracer, flow_message

_LONGEST_FORECAST = 20  # times the span of the surveys
_WIDEST = 100  # times the imaged ground
_MOST_CELL_STEPS = 8e6  # about 2 GB


def refusal(code: str, template: str, /, **values: Any) -> InputError:
    return InputError(flow_message(code, template, **values))


def checked_aquifer(flow: Flow, layout: Layout, times: Sequence[float]) -> Aquifer:
    if len(times) < 2:
        template = "a flow model needs {times}: when each survey was measured, in {unit}."
        raise refusal("no-times", template, times=key("timelapse.times"), unit=flow.time_unit)
    if flow.effective_porosity is None:
        raise refusal("no-porosity", "a flow model needs {effective_porosity}, which sets how fast the tracer moves.")
    check_extent(flow, layout)
    box = box_of(flow, layout)
    if box[1, 1] <= layout.imaged_corners[0, 1]:
        template = "{z} lies outside the imaged ground, which {spans}. Raise {depth}."
        raise refusal("not-imaged", template, spans=_spans(layout.imaged_corners), depth=key("mesh.depth"))
    for entry, points in _places(flow):
        if (points != np.clip(points, *box)).any() or (layout.depth(points) < -0.05 * layout.spacing).any():
            template = (
                "{entry}, at x = {along:g} m and z = {height:g} m, lies outside the ground of the flow model, which "
                "{spans} below the surface. z is height, not depth."
            )
            raise refusal(
                "outside", template, entry=entry, along=points[-1, 0], height=points[-1, 1], spans=_spans(box)
            )
    _check_times(flow, times)
    _check_cell_size(flow, layout, steps_of(flow, times))
    aquifer = lay_out(flow, layout, times)
    _check_cells(aquifer)
    _check_drive(aquifer)
    return aquifer


def check_extent(flow: Flow, layout: Layout) -> None:
    """The model may lie below the image, which can be made deeper."""
    imaged, box = layout.imaged_corners, box_of(flow, layout)
    for axis, name in enumerate("xz"):
        about = {"ends": key(f"flow.{name}"), "spans": _spans(imaged)}
        if box[0, axis] >= min(box[1, axis], imaged[1, axis]) or (name == "x" and box[1, 0] <= imaged[0, 0]):
            raise refusal("not-imaged", "{ends} lies outside the imaged ground, which {spans}.", **about)
        if np.abs(box - imaged)[:, axis].max() > _WIDEST * np.ptp(imaged, axis=0).max():
            template = "{ends} reaches over {most} times as far as the imaged ground, which {spans}."
            raise refusal("too-wide", template, most=_WIDEST, **about)


def check_tracer(tracer: Tracer) -> None:
    if tracer.slope is None:
        raise refusal("no-slope", "the tracer law needs {slope}. Table salt has about 0.18 S/m per kg/m³.")
    if tracer.formation_factor is None and tracer.formation_factor_range is None:
        raise refusal("no-formation-factor", "the tracer law needs {formation_factor}, or {formation_factor_range}.")


def _spans(box: Floats) -> str:
    return f"spans x = {box[0, 0]:.6g} to {box[1, 0]:.6g} m and z = {box[0, 1]:.6g} to {box[1, 1]:.6g} m"


def _entries(flow: Flow, *lists: str) -> Iterator[tuple[Name, Any]]:
    for name in lists:
        for number, entry in enumerate(getattr(flow, name), start=1):
            yield key(f"flow.{name}.{number}"), entry


def _places(flow: Flow) -> Iterator[tuple[Name, Floats]]:
    for name, entry in _entries(flow, "sources", "wells", "monitors", "heads", "concentrations"):
        yield name, places_of(entry) if isinstance(entry, dict) else np.array([entry[:2]])


def _check_times(flow: Flow, times: Sequence[float]) -> None:
    first, last = times[0], times[-1]

    def untimely(code: str, template: str, **values: Any) -> InputError:
        return refusal(code, f"{template} The surveys run from {first:g} to {last:g} {flow.time_unit}.", **values)

    tracers = dict(_entries(flow, "sources"))
    for name in (name for name, source in tracers.items() if source["rate"] <= 0):
        raise refusal("no-rate", "{rate} must be above 0. Water is taken out by {wells}.", rate=key(f"{name}.rate"))
    tracers |= {name: entry for name, entry in _entries(flow, "boundaries") if entry.get("concentration")}
    if not tracers:
        raise refusal(
            "no-tracer", "no tracer enters the flow model. Add {sources}, or a boundary with a concentration."
        )
    for name, entry in tracers.items():
        if entry.get("start", first) < first or entry.get("end", np.inf) <= first:
            template = "{entry} acts before the first survey, which must show the ground without it."
            raise untimely("too-early", template, entry=name)
    if min(entry.get("start", first) for entry in tracers.values()) >= last:
        raise untimely("too-late", "the tracer enters only after the last survey. Check its start, and {time_unit}.")
    for name in (name for name, well in _entries(flow, "wells") if well.get("end", np.inf) <= first):
        raise untimely("too-early", "{entry} stops before the first survey.", entry=name)
    for name, (_, _, time, _, error) in _entries(flow, "heads", "concentrations"):
        if not (first <= time <= last and error > 0):
            raise untimely("measured", "{entry} needs an error above 0, and a time within the surveys.", entry=name)
    latest = last + _LONGEST_FORECAST * (last - first)
    if flow.forecast and not last < flow.forecast[0] <= flow.forecast[-1] <= latest:
        raise untimely("forecast", "{forecast} must lie after the last survey, and up to {latest:g}.", latest=latest)


def _check_cell_size(flow: Flow, layout: Layout, steps: int) -> None:
    sides, size = np.diff(box_of(flow, layout), axis=0)[0], cell_size_of(flow, layout)
    if (cells := np.maximum(sides / size, 1).prod()) * steps > _MOST_CELL_STEPS:
        template = (
            "{cells:,.0f} flow cells over {steps} time steps would not fit in memory. Make {cell_size} at least "
            "{least:.2g} m, lower {time_steps}, or narrow {x} and {z}."
        )
        least = 1.05 * size * np.sqrt(cells * steps / _MOST_CELL_STEPS)
        raise refusal("too-many-cells", template, cells=cells, steps=steps, least=least)
    if cells < 4:
        template = "{cell_size} of {size:g} m leaves fewer than four cells in a flow model of {sides} m. Lower it."
        raise refusal("too-few-cells", template, size=size, sides=" by ".join(f"{side:.3g}" for side in sides))


def _check_cells(aquifer: Aquifer) -> None:
    flow, grid = aquifer.flow, aquifer.grid
    if len(grid) < 4 or connected_components(aquifer.difference.T @ aquifer.difference)[0] > 1:
        raise refusal("cut-apart", "the ground surface cuts the flow model apart, or leaves no cells. Lower {z}.")
    for number in np.setdiff1d(np.arange(1, len(flow.zones) + 1), aquifer.zone):
        template = "{entry} holds no cell of the flow model. Enlarge or remove it."
        raise refusal("empty-zone", template, entry=key(f"flow.zones.{number}"))
    if np.isfinite(aquifer.held).all():
        raise refusal(
            "all-held", "{zones} hold K everywhere, so there is none to find. Take the conductivity from one."
        )
    for name, boundary in _entries(flow, "boundaries"):
        if not len(contact_of(grid, boundary["line"])):
            raise refusal("no-contact", "{entry} does not touch the flow model. Move or remove it.", entry=name)
    low, high = flow.conductivity_bounds
    if flow.conductivity is not None and not low <= flow.conductivity <= high:
        template = "{conductivity} is {value:g}, outside {conductivity_bounds}. Change one of them."
        raise refusal("start-outside", template, value=flow.conductivity)


def _check_drive(aquifer: Aquifer) -> None:
    flow = aquifer.flow
    heads = {flow.left_head, flow.right_head, *(each["head"] for each in flow.boundaries)} - {None}
    added = [aquifer.water(*times[[0, -1]]) for times in aquifer.periods(aquifer.forecast[-1])]
    if len(heads) < 2 and not any(each.any() for each in added):
        raise refusal(
            "no-flow",
            "the boundaries allow no flow. Give two different heads, such as {left_head} and {right_head}, or one "
            "head with {recharge} or {wells}.",
        )
    if not heads and any(abs(each.sum()) > 1e-6 * np.abs(each).sum() for each in added):
        template = (
            "recharge and wells do not balance, and no boundary lets water pass. Give a head, such as {left_head}."
        )
        raise refusal("unbalanced", template)
    if not heads and flow.heads:
        raise refusal("no-level", "{heads} need a boundary with a fixed head, which sets their level.")
