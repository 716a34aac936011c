"""The default detector, after an uncoupled inversion has given the evidence.

1. Take the patches that lie clearly off the law, and invert for their outlines together with the ground on both sides.
   A patch that then turns out to obey the law is given back to it.
2. In 3D, try it also without the patches that are not far off the law. Between boreholes, rays see a plume that the
   current misses, and such a patch could pass for another rock.
3. If what is kept fits worse than the uncoupled inversion did, look again for fainter patches.

More zones nearly always fit a little better, so they are kept only if they gain more than χ² scatters by chance.
"""

from collections.abc import Generator
from typing import Any, NamedTuple

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.detection.evidence import Evidence, with_scatter
from pjpi_core.inversion.detection.outline import OutlineStage, first_model
from pjpi_core.inversion.detection.zones import Zones, zones_around
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.stage import Stage
from pjpi_core.inversion.unknowns import CALIBRATION
from pjpi_core.settings.schemes import Scheme

_CLEAR, _FAINT = 4.0, 2.0  # standard deviations that start a patch, on the first look and on the second
_BEYOND_DOUBT = 2 * _CLEAR
_ROUNDS = 3
_STIFFER = 0.5  # of porosity's scatter, which at its full size could pass a lens of another rock off as the law's
_SETTLED = 0.3  # cell sizes by which an outline moves, on average


class Found(NamedTuple):
    """Where the law fails, the threshold that showed it, and the stage that ended the search."""

    zones: Zones
    threshold: float
    stage: Stage


def search(evidence: Evidence, scheme: Scheme) -> Generator[Stage, None, Found]:
    clear, faint = evidence.first_guess(_CLEAR), evidence.first_guess(_FAINT)
    found = yield from _refined(evidence, scheme, clear, _CLEAR)
    if evidence.site.mesh.dimension == 3 and (clear & ~(certain := evidence.reaching(clear, _BEYOND_DOUBT))).any():
        plainer = yield from _refined(evidence, scheme, certain, _CLEAR)
        found = plainer if evidence.fitted_as_well(plainer.stage, found.stage) else found
    if evidence.fitted_as_well(found.stage) or evidence.site.mesh.volumes[faint & ~clear].sum() < evidence.least_area:
        return found
    again = yield from _refined(evidence, scheme, faint, _FAINT)
    return found if evidence.fitted_as_well(found.stage, again.stage) else again


def _refined(evidence: Evidence, scheme: Scheme, failing: Mask, threshold: float) -> Generator[Stage, None, Found]:
    scatter, start = evidence.site.settings.calibration.porosity_scatter, {CALIBRATION: evidence.constants}
    site = with_scatter(evidence.site, scatter and _STIFFER * scatter)
    zones, sure, stage = zones_around(site, failing), failing & (evidence.distance > threshold), None
    for _ in range(_ROUNDS):
        if not zones.size:
            break
        model: dict[str, Floats] = stage.model() if stage else first_model(evidence.alone, zones, sure) | start
        stage = OutlineStage(site, scheme, zones, model, stage)
        yield stage
        zones = stage.zones()
        parts: list[Any] = zones.parts()
        kept = [
            part for part in parts if part.size >= evidence.least_area and evidence.breaks_the_law(part.cells, stage)
        ]
        zones = zones.only(kept)
        if stage.movement() < _SETTLED and len(kept) == len(parts):
            break
    if stage is not None and zones.size:
        return Found(zones, threshold, stage)
    problem = Problem(site, scheme, site.drawn_trusted)
    plain = Stage(problem, problem.start(site.start | start), "trying the law without further regions")
    yield plain
    return Found(zones, threshold, plain)
