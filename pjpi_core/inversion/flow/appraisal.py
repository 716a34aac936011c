"""How well a flow model is known, and what speaks against it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from pjpi_core.appraisal.dense import DensePosterior
from pjpi_core.appraisal.findings import Finding
from pjpi_core.appraisal.residuals import FAR_OFF, UNFITTED, fit_findings, geometry_findings
from pjpi_core.arrays import Floats
from pjpi_core.inversion.flow.problem import FlowProblem, FlowTrial
from pjpi_core.inversion.flow.setup import ordinary_image
from pjpi_core.inversion.stage import Snapshot
from pjpi_core.messages import joined, key
from pjpi_core.settings.flow import flow_message

_PATCH = 2.5  # blocks around a block
_NOTICED = 3.0  # standard deviations
_AT_BOUND, _MANY = 0.01, 0.15
_FAINT = 0.1  # of the target χ²


class FlowPosterior(DensePosterior):
    """Of the unknowns, as they run from 0 to 1.

    Attributes
    ----------
    recovered : for each block, the share that it would show of a change of K in the patch around it.
    margin : above 1 where the data would notice twice the K in that patch.
    relative : the standard deviation of each unknown's logarithm.
    """

    def __init__(self, problem: FlowProblem, trial: FlowTrial, weights: list[Floats], prior: Floats) -> None:
        linear, unknowns = problem.linearise(trial, weights), problem.unknowns
        super().__init__(linear.curvature + prior, linear.repeated)
        loose = unknowns.loose[blocks := slice(unknowns.blocks)]
        near = (cdist(unknowns.centres, unknowns.centres) <= _PATCH * unknowns.block_size) & np.outer(loose, loose)
        patches = 1.0 * (near | np.eye(len(near), dtype=bool))
        self.recovered = np.clip(np.sum((self.inverse @ linear.curvature)[blocks, blocks] * patches, axis=1), 0, 1)
        doubled = np.log(2) * patches / unknowns.spans[blocks]
        noticed = np.sqrt(np.maximum(np.sum(doubled @ linear.curvature[blocks, blocks] * doubled, axis=1), 0))
        self.margin, self.relative = noticed / _NOTICED, np.sqrt(np.diag(self.covariance)) * unknowns.spans


def findings(
    problem: FlowProblem, trial: FlowTrial, first: Snapshot, posterior: FlowPosterior | None
) -> Iterator[Finding]:
    site, unknowns = problem.site, problem.unknowns
    target, robust = site.settings.solver.target_chi2, "ert" in site.robust
    residual, chi2 = first.point.evaluations["misfit", "ert"].residual, first.problem.misfit(first.point)["ert"]
    unfitted = fit_findings("ert", residual, max(chi2, target), target, robust=robust, alpha_given=False)
    for finding in (*geometry_findings(site.surveys["ert"], residual, target), *unfitted):
        yield finding._replace(words=joined(" ", ["In the first survey:", finding.words]))
    each_chi2 = [np.mean((w * r) ** 2) for w, r in zip(problem.robust(trial), trial.residuals, strict=True)]
    if np.mean(each_chi2) > UNFITTED * target or max(each_chi2) > 2 * UNFITTED * target:
        yield _unexplained(
            problem, int(np.argmax(each_chi2)), max(each_chi2), bad=np.mean(each_chi2) > FAR_OFF * target
        )
    unchanged = np.concatenate([frame.residual(frame.predict(problem.background)) for frame in problem.frames])
    if np.mean(unchanged**2) - trial.chi2 < _FAINT * target:
        words = "The modelled tracer explains next to nothing of the surveys, so they say little on K."
        yield Finding("signal", True, f"{words} Check the sources' places, rates and times, and the tracer law.")
    elif posterior is not None and not (posterior.margin >= 1).any():
        yield Finding("signal", False, "K is resolved nowhere. Use zones in place of cells, or add measured heads.")
    for name, values in trial.measured.items():
        if len(values) and (chi2 := float(np.mean(values**2))) > 2 * UNFITTED:
            words = f"The measured {name} are not fitted (χ² {chi2:.3g}). Check their errors, and the boundaries."
            yield Finding(name, chi2 > 2 * FAR_OFF, words)
    at_bound = np.minimum(trial.x, 1 - trial.x) < _AT_BOUND
    if (share := np.average(at_bound, weights=unknowns.areas)) > _MANY:
        words = "K lies at a bound in {share:.0%} of the ground. Widen {conductivity_bounds}, or check the heads."
        yield Finding("bounds", False, flow_message("at-bound", words, share=share))
    for name in (name for name, place in unknowns.constants.items() if at_bound[place]):
        words = f"The {name.replace('_', ' ')} lies at an end of its range. Widen {{{name}_range}}."
        yield Finding(name, False, flow_message("constant-at-bound", words))


def _unexplained(problem: FlowProblem, worst: int, chi2: float, *, bad: bool) -> Finding:
    """An ordinary image of the survey that fits worst tells a wrong flow model from bad readings."""
    frame, target = problem.frames[worst], problem.site.settings.solver.target_chi2
    reference = {"resistivity": problem.background[: len(problem.trusted)]}
    image = ordinary_image(replace(frame.site, surveys={"ert": frame.survey}, reference=reference))
    reached, survey = image.problem.misfit(image.point)["ert"], f"Survey {worst + 2} of {len(problem.frames) + 1}"
    found = {"survey": survey, "chi2": chi2, "reached": reached}
    if reached < max(UNFITTED * target, chi2 / 3):
        template = (
            "The flow model cannot explain changes that an ordinary time-lapse image fits. {survey} has χ² {chi2:.3g} "
            "with it, and {reached:.2g} without. Check sources, boundaries, porosity, dispersivity and the tracer "
            "law, or mark as untrusted where something else changes the resistivity."
        )
        return Finding("flow fit", bool(bad), flow_message("unexplained", template, **found))
    template = (
        "{survey} is fitted neither by the flow model (χ² {chi2:.3g}) nor by an ordinary time-lapse image "
        "({reached:.3g}). Check its readings and their errors, or turn on {robust}."
    )
    return Finding("flow fit", bool(bad), flow_message("bad-readings", template, robust=key("ert.robust"), **found))
