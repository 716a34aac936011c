"""Why a curve is not fitted."""

from collections.abc import Iterator

import numpy as np
from scipy.special import stdtrit

from pjpi_core.appraisal.findings import Finding
from pjpi_core.arrays import Floats, Ints
from pjpi_core.layered.curves import Curve, as_typed, points_at
from pjpi_core.layered.problem import Fit
from pjpi_core.messages import Message, key

UNFITTED, _FAR_OFF = 2.0, 10.0  # χ²
_BY_CHANCE = 0.002  # the share of sound curves in which a point may be called an outlier
_MOST_OUTLIERS = 0.15  # of the readings


def misfit_findings(fit: Fit) -> Iterator[Finding]:
    held, first = " and the values that are held" * any(fit.problem.layers.held.values()), 0
    jacobian = fit.point.jacobian
    for curve in fit.problem.curves:
        own, first = slice(first, first + len(curve)), first + len(curve)
        chi2 = fit.chi2[curve.kind]
        rows, others = _outliers(fit.point.residual[own], jacobian[own] @ np.linalg.pinv(jacobian)[:, own])
        if len(rows) and others <= max(UNFITTED, chi2 / 2):
            yield Finding(f"{curve.kind} outliers", chi2 > _FAR_OFF, _outlier_words(curve, rows, chi2, others))
        if others > UNFITTED:
            yield Finding(
                f"{curve.kind} fit",
                chi2 > _FAR_OFF,
                f"The {curve.kind} curve is not fitted (χ² {chi2:.3g}). Check its errors{held}, add a layer, or leave "
                "the start values out. The ground may also not be flat layers.",
            )


def _outliers(residual: Floats, hat: Floats) -> tuple[Ints, float]:
    """The rows that a fit to the others would miss by more than chance, and the χ² of that fit.

    The worst rows are taken out one by one, as in Rosner's test, so that one outlier cannot hide another.
    """
    count, spread = len(residual), np.eye(len(residual)) - hat
    freedom, taken, found = np.trace(spread), [], (0, float(np.mean(residual**2)))
    for number in range(1, min(int(_MOST_OUTLIERS * count) + 1, int(freedom) - 2, 20) + 1):
        deviations = np.abs(residual) / np.sqrt(np.maximum(np.diag(spread), 1e-6))
        taken.append(row := int(deviations.argmax()))
        shares = spread[row] / max(spread[row, row], 1e-6)
        residual, spread = residual - shares * residual[row], spread - np.outer(shares, spread[row])
        scatter = np.sqrt(residual @ residual / (freedom - number))
        by_errors, by_scatter = (-stdtrit(each, _BY_CHANCE / count / 2) for each in (1e9, freedom - number))
        if deviations[row] > max(by_errors, by_scatter * scatter):
            found = number, float(residual @ residual / (count - number))
    return np.sort(np.array(taken[: found[0]], dtype=int)), found[1]


def _outlier_words(curve: Curve, rows: Ints, chi2: float, others: float) -> Message:
    return Message(
        "curve-outliers",
        "In the {kind} curve, the {points} {lie} far from the others: χ² is {chi2:.3g}, and would be about "
        "{others:.2g} without. Check {them}, or add {typed} to {setting}.",
        kind=curve.kind,
        points=points_at(curve, rows),
        lie="lie" if len(rows) > 1 else "lies",
        them="them" if len(rows) > 1 else "it",
        chi2=chi2,
        others=others,
        typed=", ".join(as_typed(curve.point(row)) for row in rows),
        setting=key(f"{curve.kind}.remove_points"),
    )
