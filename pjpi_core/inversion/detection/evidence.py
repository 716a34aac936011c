"""Each cell's distance from the law after an uncoupled inversion, and the patches that lie clearly off it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.calibration.fit import Cloud
from pjpi_core.inversion.report.uncertainty import appraise
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Snapshot, Stage
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.regions import patches, without_small_patches
from pjpi_core.rock.constants import constants_of, laws_at, solvable_keys
from pjpi_core.rock.distance import PROPERTIES, Pairs
from pjpi_core.rock.zones import CellLaws
from pjpi_core.settings import Calibration, settings_of
from pjpi_core.settings.tables import to_table

HOLDS, UNKNOWN, FAILS = 1, 0, -1
_NATURAL_SCATTER = 0.05  # of the porosity: no rock is more even, so this much is no failure of the law
_SPREAD = 0.75  # of the threshold that starts a patch, for it to spread
_EDGE = 0.3  # of a patch's peak; the rest is the blur of smoothing
_SLACK = {"resistivity": 0.1, "velocity": 0.025}  # how far, relatively, a zone that obeys the law may seem to be off
_OFF = 3.0  # times that slack
_WELL_SEEN = 0.95  # visibility
_LEAST_SIDE = 2.0  # sensor spacings; of a square, or in 3D of a cube


@dataclass(frozen=True, eq=False)
class Evidence:
    """
    Attributes
    ----------
    site : that of the uncoupled inversion, with a porosity that scatters.
    constants : those with ranges, scaled, as they best suit the cells.
    distance : from the law with those constants, in standard deviations.
    well_seen : well inside the ground that both methods resolve.
    """

    alone: Snapshot
    site: Site
    constants: Floats
    distance: Floats
    resolved: dict[str, Mask]
    well_seen: Mask

    @classmethod
    def of(cls, alone: Snapshot) -> "Evidence":
        site = _with_natural_scatter(alone.problem.site)
        cells = appraise(alone) | alone.problem.model(alone.point.x)
        alone.point.release()
        scatter, laws = site.settings.calibration.porosity_scatter, CellLaws.at(site.given_law, site.mesh.centres)
        constants = constants_of(site.given_law, site.settings.calibration.ranges)
        cloud = Cloud.of(cells, site.drawn_trusted, laws, site.bounds, scatter) if constants else None
        scaled = np.full(len(constants), 0.5) if cloud is None else cloud.fit(constants)
        resolved = {name: cells[f"{name}_resolved"] for name in PROPERTIES}
        pairs = Pairs.of(cells, {name: resolved[name] * cells[name] / cells[f"{name}_std"] for name in PROPERTIES})
        distance = pairs.distance(CellLaws(laws_at(laws.laws, constants, scaled), laws.zone), site.bounds, scatter)
        well_seen = np.all([cells[f"{name}_visibility"] > _WELL_SEEN for name in PROPERTIES], axis=0)
        return cls(alone, site, scaled, distance, resolved, well_seen)

    @property
    def least_area(self) -> float:
        given = self.site.settings.detection.min_area
        return (_LEAST_SIDE * self.site.domain.layout.spacing) ** self.site.mesh.dimension if given is None else given

    def decided(self, threshold: float) -> Mask:
        """One method alone can show that the law fails, by a value beyond its range, but never that it holds."""
        return (self.resolved["resistivity"] & self.resolved["velocity"]) | (self.distance > _SPREAD * threshold)

    def reaching(self, marked: Mask, threshold: float) -> Mask:
        """The patches of which enough lies beyond the threshold."""
        labels = patches(self.site.mesh, marked)
        beyond = np.bincount(labels, self.site.mesh.volumes * (self.distance > threshold))
        return marked & (beyond > self.least_area / 2)[labels]

    def first_guess(self, threshold: float) -> Mask:
        mesh, distance = self.site.mesh, self.distance
        likely = (distance > _SPREAD * threshold) & self.site.drawn_trusted
        labels, failing = patches(mesh, likely), self.reaching(likely, threshold)
        for label in np.unique(labels[failing]):
            failing &= (labels != label) | (distance > _EDGE * np.percentile(distance[labels == label], 80))
        if not failing.any():
            return failing
        # Where the data cannot tell, the nearest cell where they can decides. At the rim of the resolved ground, a
        # lesser distance comes from weaker data and not from blur.
        decided = failing | (self.decided(np.inf) & (self.well_seen | ~likely))
        nearest = KDTree(mesh.centres[decided]).query(mesh.centres)[1]
        return without_small_patches(mesh, failing[decided][nearest], self.least_area)

    def fitted_as_well(self, stage: Stage, than: Stage | None = None) -> bool:
        """Whether its misfit is above the other's by no more than χ² scatters by chance.

        The other is by default the uncoupled inversion, as far as it has not fitted noise.
        """
        own, other = (each.problem.misfit(each.point) for each in (stage, than or self.alone))
        least = 0.0 if than else self.site.settings.solver.target_chi2
        chance = np.sqrt(2 / sum(len(self.site.surveys[method]) for method in own))
        return bool(sum(own.values()) < (1 + chance) * sum(max(chi2, least) for chi2 in other.values()))

    def breaks_the_law(self, inside: Mask, stage: Stage) -> bool:
        """Whether a zone's own properties, as a stage has found them, lie off the law."""
        site, unknowns, x = self.site, stage.problem.unknowns, stage.point.x
        values = {name: unknowns.values(name, x) for name in PROPERTIES}
        pairs = Pairs.of(values, {name: self.resolved[name] / slack for name, slack in _SLACK.items()}).within(inside)
        laws = replace(unknowns.laws_at(x), departure=None).within(inside)
        off = pairs.distance(laws, site.bounds, site.settings.calibration.porosity_scatter) > _OFF
        return bool(site.mesh.volumes[inside][off].sum() > self.least_area / 2)

    def shown_on(self, mesh: Mesh, trusted: Mask, threshold: float) -> dict[str, Floats]:
        """Variables of the result."""
        cells = self.site.mesh.nearest(mesh.centres)
        state = np.where(self.decided(threshold)[cells], np.where(trusted, HOLDS, FAILS), UNKNOWN)
        return {"law_evidence": self.distance[cells], "law_state": state.astype(np.int8)}


def with_scatter(site: Site, scatter: float | None) -> Site:
    calibration = Calibration(**to_table(site.settings.calibration) | {"porosity_scatter": scatter})
    return replace(site, settings=settings_of(site.settings, calibration=calibration))


def _with_natural_scatter(site: Site) -> Site:
    law = site.given_law
    if site.settings.calibration.porosity_scatter is not None or "porosity" not in solvable_keys(law):
        return site
    return with_scatter(site, _NATURAL_SCATTER * min(own.porosity for own in (law, *law.zone_laws())))
