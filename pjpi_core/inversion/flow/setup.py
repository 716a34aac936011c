"""What a flow run needs before its first step: the aquifer, and the image of the first survey."""

import numpy as np
import shapely

from pjpi_core.errors import InputError
from pjpi_core.flow.aquifer import box_of
from pjpi_core.flow.checks import check_tracer, checked_aquifer
from pjpi_core.inputs import Inputs
from pjpi_core.inversion.flow.unknowns import block_size_of
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Snapshot, Stage
from pjpi_core.mesh.layout import Layout, plan_layout
from pjpi_core.mesh.regions import area_of, trusted_at
from pjpi_core.settings import Flow, Weights
from pjpi_core.settings.schemes import SCHEMES

_MOST_ITERATIONS = 30
_BELOW = 1.3  # times the flow model's depth


def layout_of(inputs: Inputs) -> Layout:
    return plan_layout({"ert": inputs.surveys()["ert"]}, inputs.mesh.cell_size, inputs.mesh.depth)


def deep_enough(inputs: Inputs) -> Inputs:
    """A copy whose image, unless its depth is given, reaches below the flow model."""
    twin = inputs.copy()
    if inputs.mesh.depth is None and inputs.flow.z is not None:
        layout, bottom = layout_of(inputs), inputs.flow.z[0]
        if bottom < layout.imaged_corners[0, 1]:
            twin.mesh.depth = _BELOW * float(layout.above_centre[1] - bottom)
    return twin


def check_flow(inputs: Inputs) -> None:
    if not inputs.ert.later:
        raise InputError("scheme 'flow' needs repeated ERT surveys. Give ert.files, with one before the tracer first.")
    layout = layout_of(deep_enough(inputs))
    aquifer = checked_aquifer(inputs.flow, layout, inputs.timelapse.times)
    check_tracer(inputs.tracer)
    block_size_of(aquifer, layout.spacing)
    if not trusted_at(inputs.regions, aquifer.grid.centres).any():
        raise InputError("the tracer law is trusted nowhere in the flow model. Make the untrusted areas smaller.")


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
