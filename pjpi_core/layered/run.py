"""A layered inversion as a series of steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import xarray as xr

from pjpi_core.appraisal.residuals import unfinished_verdict
from pjpi_core.layered.curves import Curve
from pjpi_core.layered.problem import Fit
from pjpi_core.layered.result import layered_result
from pjpi_core.layered.search import Found, search
from pjpi_core.layered.settings import Layers
from pjpi_core.settings.tables import to_table
from pjpi_core.settings.toml import render


@dataclass(eq=False)
class _Run:
    curves: Sequence[Curve]
    attributes: dict[str, str]
    history: list[dict[str, float]] = field(default_factory=list)


@dataclass(frozen=True)
class LayeredStep:
    """The model after one iteration. Only the last step has a `stop_reason`, and its model is the best of all."""

    iteration: int
    stage: str
    chi2: dict[str, float]
    stop_reason: str | None
    _run: _Run = field(repr=False)
    _now: Sequence[Found] = field(repr=False)
    _best: Sequence[Found] = field(repr=False)

    def result(self, stop_reason: str | None = None) -> xr.Dataset:
        """With a reason, the run ends here, on the best fit of any start so far."""
        reason, run = self.stop_reason or stop_reason, self._run
        attributes = run.attributes | {"stop_reason": reason or f"Still running: {self.stage}."}
        if reason and not self.stop_reason:
            attributes |= unfinished_verdict(_chi2(self._best).values())
        founds, history = self._best if reason else self._now, run.history[: self.iteration + 1]
        return layered_result(run.curves, founds, history, attributes, settled=bool(reason))


def steps(curves: Sequence[Curve], layers: Layers, scheme: str) -> Iterator[LayeredStep]:
    run = _Run(curves, {"scheme": scheme, "case": render({"layers": to_table(layers)})})
    founds: list[Found] = []
    used = [curve.used for curve in curves]
    for group in [[curve] for curve in used] if scheme == "layers-separate" else [used]:
        searching, best = search(group, layers, physical=scheme == "layers-physical"), None
        while True:
            try:
                stage, fit = next(searching)
            except StopIteration as end:
                founds.append(end.value)
                break
            best = min(best or fit, fit, key=_rank)
            run.history.append(fit.chi2)
            now, so_far = [*founds, Found([fit])], [*founds, Found([best])]
            yield LayeredStep(len(run.history) - 1, stage, fit.chi2, None, run, now, so_far)
    run.history.append(chi2 := _chi2(founds))
    reason = f"Best fit found: {'; '.join(f'{kind} χ² {value:.3g}' for kind, value in chi2.items())}."
    yield LayeredStep(len(run.history) - 1, "", chi2, reason, run, founds, founds)


def _rank(fit: Fit) -> tuple[int, float]:
    return -len(fit.problem.curves), fit.objective


def _chi2(founds: Sequence[Found]) -> dict[str, float]:
    return {kind: value for found in founds for kind, value in found.fits[0].chi2.items()}
