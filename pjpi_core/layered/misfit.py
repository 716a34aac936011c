"""Why a curve is not fitted."""

from collections.abc import Iterator

import numpy as np
from scipy.special import stdtrit

from pjpi_core.appraisal.findings import Finding
from pjpi_core.arrays import Floats, Ints
from pjpi_core.layered.curves import ASSUMED_ERROR, Curve, Dispersion, as_typed, points_at
from pjpi_core.layered.problem import Fit
from pjpi_core.messages import Message, key

_UNFITTED, _FAR_OFF = 2.0, 10.0  # χ²
_BY_CHANCE = 0.002  # the share of sound curves in which a point may be called an outlier
_MOST_OUTLIERS = 0.15  # of the readings
_CLEAR, _LEAST_JUMP = 3.0, 0.05  # standard deviations, and the logarithm of the velocity


def misfit_findings(fit: Fit) -> Iterator[Finding]:
    jacobian, first = fit.point.jacobian, 0
    inverse = np.linalg.solve(fit.point.curvature, jacobian.T)
    for curve in fit.problem.curves:
        own, first = slice(first, first + len(curve)), first + len(curve)
        chi2 = fit.chi2[curve.kind]
        rows, others = _outliers(fit.point.residual[own], jacobian[own] @ inverse[:, own])
        if isinstance(curve, Dispersion) and (jump := _mode_jump(curve, chi2)):
            yield Finding("mode jump", chi2 > _FAR_OFF, jump)
            continue
        if len(rows) and others <= max(_UNFITTED, chi2 / 2):
            yield Finding(f"{curve.kind} outliers", chi2 > _FAR_OFF, _outlier_words(curve, rows, chi2, others))
        if others > _UNFITTED:
            yield Finding(f"{curve.kind} fit", chi2 > _FAR_OFF, _unfitted_words(fit, curve))


def _unfitted_words(fit: Fit, curve: Curve) -> Message:
    share, chi2 = float(np.median(curve.errors / curve.values)), fit.chi2[curve.kind]
    template = "The {kind} curve is not fitted (χ² {chi2:.3g}). "
    if share * chi2**0.5 < ASSUMED_ERROR:
        template += (
            "Its errors are {percent:.2g} %, and would have to be {needed:.2g} %. Check their unit, or set {error}."
        )
    else:
        template += "Check its errors{held}, add a layer, or leave the start values out. "
        template += "The ground may also not be flat layers."
    held, error = " and the values that are held" * any(fit.problem.layers.held.values()), key(f"{curve.kind}.error")
    numbers = {"chi2": chi2, "percent": 100 * share, "needed": 100 * share * chi2**0.5}
    return Message("curve-unfitted", template, kind=curve.kind, held=held, error=error, **numbers)


def _mode_jump(curve: Dispersion, chi2: float) -> Message | None:
    """A lasting step within one mode, beyond the errors and the slopes beside it.

    The velocity of one mode cannot rise faster than the frequency, so such a step counts even if the curve is fitted.
    """
    jumps = []
    for mode in np.unique(curve.mode):
        own = curve.mode == mode
        frequency, group, repeats = np.unique(curve.abscissa[own], return_inverse=True, return_counts=True)
        logs, shares = (
            np.bincount(group, each[own]) / repeats for each in (np.log(curve.values), curve.errors / curve.values)
        )
        steps, widths, noise = np.diff(logs), np.diff(np.log(frequency)), np.hypot(shares[1:], shares[:-1])
        for at in range(1, len(steps) - 1):
            beside = steps[[at - 1, at + 1]]
            trend = np.sort([*(beside / widths[[at - 1, at + 1]] * widths[at]), 0])[[0, -1]]
            excess = steps[at] - np.clip(steps[at], *trend)
            # After an outlier or a short run of them, the curve steps back.
            returns = (
                steps[max(at - 2, 0) : at + 3] * np.sign(excess) < -abs(excess) / 2 - np.abs(np.median(steps))
            ).any()
            impossible = steps[at] - widths[at] > _CLEAR * noise[at]
            if abs(excess) > max(_CLEAR * noise[at], _LEAST_JUMP) and not returns and (impossible or chi2 > _UNFITTED):
                jumps.append((abs(excess), frequency[at : at + 2], np.exp(logs[at : at + 2])))
    if not jumps:
        return None
    _, (low, high), (before, after) = max(jumps, key=lambda jump: jump[0])
    template = (
        "The dispersion curve jumps from {before:.0f} to {after:.0f} m/s near {near:.3g} Hz, between its points at "
        "{low:.3g} and {high:.3g} Hz. Those on the faster side are probably of a higher mode. Give them their number "
        "in a column 'mode', or add them to {setting}."
    )
    values = {"before": before, "after": after, "near": round(np.sqrt(low * high), int(high < 10)), "low": low}
    return Message("mode-jump", template, high=high, setting=key("dispersion.remove_points"), **values)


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
