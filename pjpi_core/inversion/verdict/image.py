"""What the image itself says against a run: cells at their bounds, values beyond the data, unmet borehole values."""

from collections.abc import Iterator

import numpy as np

from pjpi_core.appraisal.findings import Finding
from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.stage import Snapshot
from pjpi_core.mesh.contours import averaged
from pjpi_core.mesh.regions import held_by_each
from pjpi_core.messages import Message, key
from pjpi_core.methods import METHODS
from pjpi_core.properties import PROPERTIES, quantities
from pjpi_core.results.record import Record

_AT_BOUND = 0.01  # of the range
_SOME, _MANY = 0.05, 0.25  # shares of the resolved cells
_FEW = 0.005  # of the resolved cells
_POINTS_UNMET = 4.0  # χ²


def image_findings(snapshot: Snapshot, record: Record) -> Iterator[Finding]:
    site = snapshot.problem.site
    for name, share, bound in shares_at_bounds(snapshot, record):
        if share > _SOME:
            cause = "check the law's constants" if name in snapshot.problem.unknowns.law_fields else "check the data"
            if snapshot.problem.unknowns.law_fields and name not in snapshot.problem.unknowns.law_fields:
                cause += " and the untrusted regions, since the data alone must fix a small one"
            wider = "Widen {bounds}, or" if name in site.settings.bounds.param else "Please"
            words = (
                "{share:.0%} of the resolved cells lie at the bound of {name}, {bound:.3g}, where the data ask for "
                f"more than it allows. {wider} {cause}."
            )
            told = Message("at-bound", words, share=share, name=name, bound=bound, bounds=key(f"bounds.{name}"))
            yield Finding(f"{name} bounds", share > _MANY, told)
    for method, survey in site.surveys.items():
        if (apparent := METHODS[method].apparent_range(survey)) is None:
            continue
        (low, high), name, beyond = apparent, METHODS[method].properties[0], METHODS[method].plausible
        values = record.cells[name][np.asarray(record.cells[f"{name}_resolved"], dtype=bool)]
        if site.water is not None and method == "ert":  # The apparent values are mostly the water's.
            low, high = min(low, site.start[name].min()), max(high, site.start[name].max())
        if len(values) and (share := np.mean((values < low / beyond) | (values > high * beyond))) > _FEW:
            unit = PROPERTIES[name].unit
            wet = method == "ert" and getattr(survey, "water_resistivity", None) is not None
            words = (
                f"Resolved cells have a {name} of {values.min():.3g} to {values.max():.3g} {unit}, far beyond the "
                f"apparent values of {low:.3g} to {high:.3g}. Bad readings, too small errors or wrong positions cause "
                f"this{', and so does a law with too exact constants' * bool(snapshot.problem.unknowns.law_fields)}. "
                f"Look at the residuals, {'leave {water} to be solved for, ' * wet}or raise α."
            )
            told = Message("beyond-data", words, water=key("ert.water_resistivity"))
            yield Finding(f"{name} range", bool(share > _SOME), told)
    for name in quantities():
        if (chi2 := record.numbers.get(f"{name}_points_chi2", 0)) > _POINTS_UNMET:
            words = "The image does not meet {points} (χ² {chi2:.3g}). Check their positions, errors and the law."
            told = Message("points-unmet", words, points=key(f"points.{name}"), chi2=chi2)
            yield Finding(f"{name} points", False, told)


def region_findings(snapshot: Snapshot) -> Iterator[Finding]:
    """In 3D a depth is easily typed for a height, and no picture shows a region that misses the ground."""
    site = snapshot.problem.site
    if site.mesh.dimension == 2 or snapshot.problem.scheme.law not in ("drawn", "detected"):
        return
    for name, number, held in held_by_each(site.settings.regions, site.mesh.centres):
        if not held.any():
            low, high = site.domain.layout.imaged_corners[:, 2]
            words = "{region}" if name.endswith(("above", "below")) else "Number {number} of {region}"
            words += " holds no cell. z is a height, and runs from {low:.6g} to {high:.6g} m here."
            words += " Its outlines are in x and z; one in plan belongs in {bodies}." * ("_" not in name)
            names = {"region": key(f"regions.{name}"), "bodies": key(f"regions.{name}_bodies")}
            told = Message("empty-region", words, number=number + 1, low=low, high=high, **names)
            yield Finding(f"regions {name}", False, told)


def shares_at_bounds(snapshot: Snapshot, record: Record) -> Iterator[tuple[str, float, float]]:
    """Each field, the share of the resolved cells that lie at one of its bounds, and that bound.

    Pores that are full of water, and those without ice or without air, are no fault. Nor is a property of 0.
    """
    unknowns, law = snapshot.problem.unknowns, snapshot.problem.site.law
    for name, field in unknowns.fields.items():
        seen, scaled = _resolved(snapshot, record, name), snapshot.point.x[unknowns.places[name]]
        natural = {"saturation": (1.0,) if law and law.fluid == "water" else (0.0,), "ice_share": (0.0, 1.0)}
        for end, bound in enumerate(field.bounds):
            if bound not in natural.get(name, (0.0,) * (name in PROPERTIES)) and seen.any():
                yield name, float(np.sum((np.abs(scaled - end) < _AT_BOUND) & seen[field.cells]) / seen.sum()), bound


def chequering(snapshot: Snapshot, record: Record) -> float:
    """How far the resolved cells of the law's first field lie from the mean of those around them."""
    unknowns, mesh = snapshot.problem.unknowns, snapshot.problem.site.mesh
    values: Floats = unknowns.values(unknowns.law_fields[0], snapshot.point.x)
    offsets = (values - averaged(mesh, values, passes=1))[_resolved(snapshot, record, "saturation")]
    offsets = offsets[np.isfinite(offsets)]
    return float(np.sqrt(np.mean(offsets**2))) if len(offsets) else 0.0


def _resolved(snapshot: Snapshot, record: Record, name: str) -> Mask:
    of = "saturation" if name in snapshot.problem.unknowns.law_fields else name
    return np.asarray(record.cells[f"{of}_resolved"], dtype=bool)
