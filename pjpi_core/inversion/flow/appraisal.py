"""How well a flow model is known, and what speaks against it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from pjpi_core.appraisal.findings import Finding
from pjpi_core.appraisal.residuals import FAR_OFF, UNFITTED, fit_findings, geometry_findings
from pjpi_core.arrays import Floats
from pjpi_core.inversion.flow.problem import FlowProblem, Trial
from pjpi_core.inversion.flow.setup import ordinary_image
from pjpi_core.inversion.stage import Snapshot

_PATCH = 2.5  # blocks around a block
_NOTICED = 3.0  # standard deviations
_AT_BOUND, _MANY = 0.01, 0.15
_FAINT = 0.1  # of the target χ²


@dataclass(frozen=True, eq=False)
class Posterior:
    """
    Attributes
    ----------
    covariance : of the unknowns, as they run from 0 to 1.
    recovered : for each block, the share that it would show of a change of K in the patch around it.
    margin : above 1 where the data would notice twice the K in that patch.
    """

    covariance: Floats
    recovered: Floats
    margin: Floats

    @classmethod
    def at(cls, problem: FlowProblem, trial: Trial, weights: list[Floats], prior: Floats) -> "Posterior":
        linear, unknowns = problem.linearise(trial, weights), problem.unknowns
        inverse, blocks = np.linalg.inv(linear.curvature + prior), slice(unknowns.blocks)
        loose = unknowns.loose[blocks]
        near = (cdist(unknowns.centres, unknowns.centres) <= _PATCH * unknowns.block_size) & np.outer(loose, loose)
        patches = 1.0 * (near | np.eye(len(near), dtype=bool))
        recovered = np.sum((inverse @ linear.curvature)[blocks, blocks] * patches, axis=1)
        doubled = np.log(2) * patches / unknowns.spans[blocks]
        noticed = np.sqrt(np.maximum(np.sum(doubled @ linear.curvature[blocks, blocks] * doubled, axis=1), 0))
        return cls(inverse + inverse @ linear.repeated @ inverse, np.clip(recovered, 0, 1), noticed / _NOTICED)

    def spread(self, slopes: Floats) -> Floats:
        """The standard deviations of values whose derivatives lie along the last axis."""
        return np.sqrt(np.maximum(np.sum(slopes @ self.covariance * slopes, axis=-1), 0))


def findings(problem: FlowProblem, trial: Trial, first: Snapshot, posterior: Posterior | None) -> Iterator[Finding]:
    site, unknowns = problem.site, problem.unknowns
    target, robust = site.settings.solver.target_chi2, "ert" in site.robust
    residual, chi2 = first.point.evaluations["misfit", "ert"].residual, first.problem.misfit(first.point)["ert"]
    unfitted = fit_findings("ert", residual, max(chi2, target), target, robust=robust, alpha_given=False)
    for finding in (*geometry_findings(site.surveys["ert"], residual, target), *unfitted):
        yield finding._replace(words=f"In the first survey: {finding.words}")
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
    for key, values in trial.measured.items():
        if len(values) and (chi2 := float(np.mean(values**2))) > 2 * UNFITTED:
            words = f"The measured {key} are not fitted (χ² {chi2:.3g}). Check their errors, and the boundaries."
            yield Finding(key, chi2 > 2 * FAR_OFF, words)
    at_bound = np.minimum(trial.x, 1 - trial.x) < _AT_BOUND
    if (share := np.average(at_bound, weights=unknowns.areas)) > _MANY:
        words = f"K lies at a bound in {share:.0%} of the ground. Widen flow.conductivity_bounds, or check the heads."
        yield Finding("bounds", False, words)
    for name in (name for name, place in unknowns.constants.items() if at_bound[place]):
        yield Finding(name, False, f"The {name.replace('_', ' ')} lies at an end of its range. Widen it.")


def _unexplained(problem: FlowProblem, worst: int, chi2: float, *, bad: bool) -> Finding:
    """An ordinary image of the survey that fits worst tells a wrong flow model from bad readings."""
    frame, target = problem.frames[worst], problem.site.settings.solver.target_chi2
    reference = {"resistivity": problem.background[: len(problem.trusted)]}
    image = ordinary_image(replace(frame.site, surveys={"ert": frame.survey}, reference=reference))
    reached, survey = image.problem.misfit(image.point)["ert"], f"Survey {worst + 2} of {len(problem.frames) + 1}"
    if reached < max(UNFITTED * target, chi2 / 3):
        words = (
            f"The flow model cannot explain changes that an ordinary time-lapse image fits. {survey} has χ² {chi2:.3g} "
            f"with it, and {reached:.2g} without. Check sources, boundaries, porosity, dispersivity and the tracer "
            "law, or mark as untrusted where something else changes the resistivity."
        )
    else:
        words = (
            f"{survey} is fitted neither by the flow model (χ² {chi2:.3g}) nor by an ordinary time-lapse image "
            f"({reached:.3g}). Check its readings and their errors, or set ert.robust = true."
        )
    return Finding("flow fit", bool(bad), words)
