"""Good, doubtful or bad: the checks that end every run."""

from collections.abc import Iterator, Sequence

from pjpi_core.appraisal.findings import Finding
from pjpi_core.appraisal.residuals import fit_findings, geometry_findings
from pjpi_core.inversion.stage import Snapshot
from pjpi_core.inversion.verdict.image import image_findings, region_findings
from pjpi_core.inversion.verdict.law import calibration_findings, law_finding
from pjpi_core.methods import METHODS
from pjpi_core.results.record import Record


def findings(snapshots: Sequence[Snapshot], records: Sequence[Record]) -> Iterator[Finding]:
    """From each time step's final state and record."""
    steps = sorted(range(len(records)), key=lambda n: -max(snapshots[n].problem.misfit(snapshots[n].point).values()))
    # Testing the law takes a run of its own, so only the step that fits worst has it.
    law, blamed = law_finding(snapshots[steps[0]], records[steps[0]])
    yield from [*region_findings(snapshots[0]), *([] if law is None else [law])]
    for step in steps:
        when = f"In time step {step + 1} of {len(steps)}: " if len(steps) > 1 else ""
        own = [*_data_findings(snapshots[step], records[step], blamed)]
        if law is None or not law.bad:  # or else they are only its symptoms
            own += image_findings(snapshots[step], records[step])
        yield from (each._replace(words=when + each.words) for each in own)
    if law is None or not law.bad:
        yield from calibration_findings(snapshots[0], records[0])


def _data_findings(snapshot: Snapshot, record: Record, blamed_on_law: set[str]) -> Iterator[Finding]:
    site = snapshot.problem.site
    target = site.settings.solver.target_chi2
    for method, chi2 in snapshot.problem.misfit(snapshot.point).items():
        if method in blamed_on_law:
            continue
        residual = record.readings[f"{method}_residual"]
        yield from (faults := list(geometry_findings(site.surveys[method], residual, target)))
        if not any(each.bad for each in faults):
            given = record.settings["weights"].get(f"alpha_{METHODS[method].weight_suffix}") is not None
            robust, dimension = method in site.robust, site.mesh.dimension
            yield from fit_findings(
                method, residual, chi2, target, robust=robust, alpha_given=given, dimension=dimension
            )
