"""What a flow run needs before its first step: the aquifer, and the image of the first survey."""

import numpy as np
import shapely

from pjpi_core.flow.aquifer import Aquifer, box_of
from pjpi_core.flow.checks import check_extent, check_tracer, checked_aquifer, refusal
from pjpi_core.inputs import Inputs
from pjpi_core.inversion.flow.unknowns import FlowUnknowns
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Snapshot, Stage
from pjpi_core.memory import available_bytes
from pjpi_core.mesh.layout import Layout, plan_layout
from pjpi_core.mesh.regions import area_of, trusted_at
from pjpi_core.messages import key, scheme
from pjpi_core.settings import Flow, Weights
from pjpi_core.settings.schemes import SCHEMES

_MOST_ITERATIONS = 30
_IMAGE_CELLS = 5000  # about, before it is meshed
_PER_PERIOD = 4000  # bytes for each cell, in the factors of two plumes
_BELOW = 1.3  # times the flow model's depth


def layout_of(inputs: Inputs) -> Layout:
    return plan_layout({"ert": inputs.surveys()["ert"]}, inputs.mesh.cell_size, inputs.mesh.depth)


def deep_enough(inputs: Inputs) -> Inputs:
    """A copy whose image, unless its depth is given, reaches below the flow model."""
    twin = inputs.copy()
    if inputs.mesh.depth is None and inputs.flow.z is not None:
        layout, bottom = layout_of(inputs), inputs.flow.z[0]
        check_extent(inputs.flow, layout)
        if bottom < layout.imaged_corners[0, 1]:
            twin.mesh.depth = _BELOW * float(layout.above_centre[1] - bottom)
    return twin


def check_flow(inputs: Inputs) -> None:
    if not inputs.ert.later:
        template = (
            "the scheme {flow} needs repeated ERT surveys, of which the first is from before the tracer. Add them."
        )
        raise refusal("one-survey", template, flow=scheme("flow"))
    layout = layout_of(deep_enough(inputs))
    aquifer = checked_aquifer(inputs.flow, layout, inputs.given_times)
    check_tracer(inputs.tracer)
    _check_memory(aquifer, FlowUnknowns(aquifer, inputs.tracer, layout.spacing, 1).blocks, inputs.solver.memory)
    if not trusted_at(inputs.regions, aquifer.grid.centres).any():
        template = "the tracer law is trusted nowhere in the flow model. Make {untrusted} smaller."
        raise refusal("nothing-trusted", template, untrusted=key("regions.untrusted"))


def _check_memory(aquifer: Aquifer, unknowns: int, limit_gb: float | None) -> None:
    """Each list has its limit, but the derivatives take their product with the unknowns and the time steps."""
    flow, periods = aquifer.flow, aquifer.periods(aquifer.forecast[-1])
    per_place, cells = 8 * unknowns * sum(map(len, periods)), len(aquifer.grid)
    sampled = {tuple(row[:2]) for row in (*flow.monitors, *flow.concentrations)}
    needs = {
        "forecast": 4 * unknowns * len(aquifer.forecast) * max(cells, _IMAGE_CELLS),
        "heads": per_place * len(flow.heads),
        "concentrations": per_place * len(flow.concentrations),
        "monitors": per_place * len(sampled),
        "wells": _PER_PERIOD * cells * len(periods),
    }
    if (needed := sum(needs.values())) > (free := 1e9 * limit_gb if limit_gb else available_bytes()):
        template = (
            "with {unknowns:,} values of K, the flow model would need about {needed:.2g} GB, and has {free:.2g} GB. "
            "Give fewer {largest}, raise {block_size} or {cell_size}, or lower {time_steps}."
        )
        sizes, largest = {"needed": needed / 1e9, "free": free / 1e9}, key(f"flow.{max(needs, key=needs.__getitem__)}")
        raise refusal("memory", template, unknowns=unknowns, largest=largest, **sizes)


def flow_lines(flow: Flow, layout: Layout) -> list[shapely.Geometry]:
    """Where the tracer may end abruptly, so that the image's cells should too."""
    box = shapely.box(*box_of(flow, layout).ravel())
    return [box.boundary, *(area_of([zone["area"]]).intersection(box).boundary for zone in flow.zones)]


def ordinary_image(site: Site) -> Snapshot:
    """Of one ERT survey, with automatic weights, from the site's reference if it has one."""
    problem = Problem(site, SCHEMES["ert"], np.zeros(len(site.mesh), dtype=bool))
    stage, given = Stage(problem, problem.start(site.reference)), site.settings.weights
    weights = Weights(regularisation=given.regularisation, vertical_smoothing=given.vertical_smoothing)
    for _ in range(_MOST_ITERATIONS):
        if stage.advance(weights):
            break
    return stage.snapshots()[0]
