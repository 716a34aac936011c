"""A layered inversion on the loop of all runs."""

from collections.abc import Iterator, Sequence
from functools import partial

import xarray as xr

from pjpi_core.appraisal.findings import Finding
from pjpi_core.layered.curves import Curve
from pjpi_core.layered.problem import Fit
from pjpi_core.layered.result import layered_result
from pjpi_core.layered.search import Search
from pjpi_core.layered.settings import Layers
from pjpi_core.layered.verdict import findings
from pjpi_core.messages import Message
from pjpi_core.running import Progress


def iterations(curves: Sequence[Curve], layers: Layers, scheme: str) -> Iterator[Progress]:
    """Each shows the start that it belongs to. A run that ends there keeps the best fit of any start so far."""
    used = [curve.used for curve in curves]
    searches: list[Search] = []
    history: list[dict[str, float]] = []

    def result(shown: list[Search], earlier: int, *, ended: bool) -> xr.Dataset:
        return layered_result(curves, layers, scheme, shown, [*history[:earlier], _chi2(shown)], ended=ended)

    def conclude(best: list[Search], earlier: int) -> tuple[xr.Dataset, Iterator[Finding]]:
        return result(best, earlier, ended=True), (each for search in best for each in findings(search.fits[0]))

    def progress(now: list[Search], best: list[Search], stage: str, settled: str | None = None) -> Progress:
        history.append(chi2 := _chi2(now if settled else now[-1:]))
        so_far = partial(result, now, len(history) - 1, ended=False)
        return Progress(chi2, so_far, partial(conclude, best, len(history) - 1), settled, stage)

    for group in [[curve] for curve in used] if scheme == "layers-separate" else [used]:
        search, best = Search(group, layers), None
        for stage, fit in search.run(physical=scheme == "layers-physical"):
            best = min(best or fit, fit, key=_rank)
            yield progress([*searches, Search(group, layers, [fit])], [*searches, Search(group, layers, [best])], stage)
        searches.append(search)
    fits = "; ".join(f"{kind} χ² {value:.3g}" for kind, value in _chi2(searches).items())
    yield progress(searches, searches, "", Message("converged", "Best fit found: {fits}.", fits=fits))


def _rank(fit: Fit) -> tuple[int, float]:
    return -len(fit.problem.curves), fit.objective


def _chi2(searches: Sequence[Search]) -> dict[str, float]:
    return {kind: value for search in searches for kind, value in search.fits[0].chi2.items()}
