"""Good, doubtful or bad: the checks that end every run."""

from collections.abc import Iterator, Sequence

from pjpi_core.appraisal.findings import Finding
from pjpi_core.appraisal.residuals import fit_findings, geometry_findings
from pjpi_core.inversion.stage import Snapshot
from pjpi_core.inversion.verdict.image import image_findings, region_findings
from pjpi_core.inversion.verdict.law import calibration_findings, law_findings
from pjpi_core.messages import Message, message_of
from pjpi_core.results.record import Record

_WHEN = "In time step {step} of {steps}: {fault}"


def findings(snapshots: Sequence[Snapshot], records: Sequence[Record]) -> Iterator[Finding]:
    """From each time step's final state and record."""
    steps = sorted(range(len(records)), key=lambda n: -max(snapshots[n].problem.misfit(snapshots[n].point).values()))
    # Testing the law takes a run of its own, so only the step that fits worst has it.
    of_law, blamed = law_findings(snapshots[steps[0]], records[steps[0]])
    yield from [*region_findings(snapshots[0]), *of_law]
    explained = any(each.bad for each in of_law)  # then other faults of the image are only its symptoms
    for step in steps:
        own = [*_data_findings(snapshots[step], records[step], blamed)]
        if not explained:
            own += image_findings(snapshots[step], records[step])
        for each in own:
            when = Message(message_of(each.words).code, _WHEN, step=step + 1, steps=len(steps), fault=each.words)
            yield each._replace(words=when) if len(steps) > 1 else each
    if not explained:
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
            fields = snapshot.problem.unknowns.fields
            given = any(method in fields[name].methods for name in set(fields) - snapshot.tuning.automatic)
            robust, dimension = method in site.robust, site.mesh.dimension
            yield from fit_findings(
                method, residual, chi2, target, robust=robust, alpha_given=given, dimension=dimension
            )
