"""What the residuals of one data set say against a run: faults of geometry, outliers, and wrong errors."""

from collections.abc import Iterable, Iterator

import numpy as np

from pjpi_core.appraisal.findings import Finding, verdict_of
from pjpi_core.arrays import Floats
from pjpi_core.messages import Message, key
from pjpi_core.methods import METHODS
from pjpi_core.printing import place_text
from pjpi_core.survey.data import REMOTE, Survey, capital

UNFITTED, FAR_OFF, OVERFITTED = 1.5, 8.0, 0.4  # χ² over its target
_WORST = 0.03  # of the readings
_ODD_SENSOR = 4.0  # the χ² of its readings, over the target and over that of the others


def unfinished_verdict(chi2: Iterable[float], *, at_limit: bool = False) -> dict[str, str]:
    """The attributes of a run that ended early, with these misfits."""
    words = "The run ended before it had settled, so the image is unfinished. "
    words += "Raise {limit}, and run it again." if at_limit else "Let it run to its end."
    told = Message("unfinished", words, limit=key("solver.max_iterations"))
    return verdict_of([Finding("end", max(chi2) > FAR_OFF, told)])


def geometry_findings(survey: Survey, residual: Floats, target: float) -> Iterator[Finding]:
    """Faults that no model and no coupling could make up for."""
    title, chi2, topic = METHODS[survey.kind].title, float(np.mean(residual**2)), f"{survey.kind} geometry"
    places = np.unique(survey.sensors.round(3), axis=0, return_inverse=True)[1].ravel()
    ends = np.where(survey.indices == REMOTE, REMOTE, places[survey.indices])
    alike = np.unique(np.sort(ends) if ends.shape[1] == 2 else ends, axis=0, return_inverse=True)[1].ravel()
    among_repeats = float(np.mean((residual - (np.bincount(alike, residual) / np.bincount(alike))[alike]) ** 2))
    contradictory = chi2 > UNFITTED * target and among_repeats > chi2 / 2
    if ends.shape[1] == 2 and len(np.unique(ends[:, 0])) == 1:
        where = f"Every shot has the same position, x = {survey.sensors[survey.indices[0, 0], 0]:g} m"
        yield Finding(
            topic,
            contradictory,
            f"{where}, yet picks at the same geophone disagree (χ² {chi2:.3g}). Check the shots' coordinates."
            if contradictory
            else f"{where}, which cannot tell a dip from a change with depth. Add shots, or check their coordinates.",
        )
    elif contradictory:
        yield Finding(
            topic,
            chi2 > FAR_OFF * target,
            f"{capital(title)} readings on the same sensors disagree, which causes {among_repeats / chi2:.0%} of χ² "
            f"{chi2:.3g}. Check the sensors' positions and numbers, and that the file holds one survey.",
        )
    else:
        yield from _odd_sensor(survey, residual, target)


def _odd_sensor(survey: Survey, residual: Floats, target: float) -> Iterator[Finding]:
    used, squares = survey.indices != REMOTE, residual**2
    sums = np.bincount(survey.indices[used], np.broadcast_to(squares[:, None], used.shape)[used])
    counts = np.bincount(survey.indices[used])
    sensor = int(np.argmax(sums - counts * squares.mean()))
    own = (survey.indices == sensor).any(axis=1)
    if not 5 <= own.sum() < len(own) / 2:
        return
    # The median too, or a single outlier would be blamed on one of its sensors.
    if min(squares[own].mean(), 2 * np.median(squares[own])) > _ODD_SENSOR * max(target, squares[~own].mean()):
        where = place_text(survey.sensors[sensor])
        yield Finding(
            f"{survey.kind} geometry",
            # Where the others are far off too, the sensor is not the whole cause, and the fit gets its own finding.
            squares.mean() > FAR_OFF * target >= squares[~own].mean(),
            f"The readings of {survey.sensor_noun} {sensor + 1} ({where}) have χ² "
            f"{squares[own].mean():.3g}, and the others {squares[~own].mean():.3g}. Check the position, contact or "
            "trigger time of it and of its neighbours.",
        )


def fit_findings(
    method: str, residual: Floats, chi2: float, target: float, *, robust: bool, alpha_given: bool, dimension: int = 2
) -> Iterator[Finding]:
    """Where neither geometry nor coupling is to blame. `chi2` has the robust weights, and `residual` has not."""
    title, topic, squares = METHODS[method].title, f"{method} fit", np.sort(residual**2)
    if chi2 < OVERFITTED * target:
        advice = "Raise α or leave it automatic, or else" if alpha_given else "They are probably too large, so"
        words = f"The {title} data are overfitted (χ² {chi2:.2g}): closer than their errors allow."
        yield Finding(topic, False, f"{words} {advice} give smaller errors.")
    elif chi2 > UNFITTED * target:
        share = squares[int((1 - _WORST) * len(squares)) :].sum() / squares.sum()
        if alpha_given:
            advice = "The given α may be too high, or the errors too small. Leave α automatic to find out."
        elif share > 0.5 and not robust:
            advice = (
                f"The worst {_WORST:.0%} of the readings cause {share:.0%} of it, and the errors do not allow for "
                "them. Switch on {robust}, or remove them."
            )
        else:
            cause = "ground beside the line" if dimension == 2 else "structure finer than the cells"
            advice = (
                f"The errors would have to be {np.sqrt(chi2 / target):.2g} times as large. Check them, and the "
                f"sensors' positions and heights; {cause} can also cause this."
            )
        words = f"The {title} data are not fitted (χ² {chi2:.3g}). {advice}"
        yield Finding(topic, chi2 > FAR_OFF * target, Message("unfitted", words, robust=key(f"{method}.robust")))
