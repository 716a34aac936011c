"""Residuals in standard deviations, with χ² by quadrant or by region."""

from collections.abc import Sequence

import numpy as np
from xarray import Dataset

from pjpi_app.plots.readings import reading_tile
from pjpi_app.widgets import Tile
from pjpi_app.wording import format_chi2
from pjpi_core.arrays import digest
from pjpi_core.methods import METHODS
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.misfit import Trust, is_reference, trusts_of, worst_at_each_spot
from pjpi_core.results.readings import surveys_of
from pjpi_core.results.scene.panels import Panel, panel_charts, panels_of
from pjpi_core.results.scene.readings import Split, with_fits
from pjpi_core.results.scene.scales import RESIDUAL
from pjpi_core.survey.charts import Chart
from pjpi_core.survey.data import Survey

REMEMBERED_SURVEYS = 16


class ResidualCharts:
    """The charts of results side by side. A survey's are worked out once, and not at each iteration."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, bool, Panel | None], list[Chart]] = {}
        self._panels: tuple[list[str], list[Panel]] = ([], [])
        self._last: tuple[object, object, list[list[Tile | None]]] = (None, None, [])
        self.panel: Panel | None = None
        """The part of a 3D survey that is drawn."""

    def panels(self, results: Sequence[Dataset | None]) -> list[Panel]:
        """The parts that the surveys of 3D results offer. The last result numbers the holes, as on its plan."""
        volumes = [result for result in reversed(results) if result is not None and is_volume(result)]
        surveys = {_layout(survey): survey for result in volumes for survey in surveys_of(result).values()}
        if list(surveys) != self._panels[0]:
            self._panels = list(surveys), panels_of(surveys.values())
        return self._panels[1]

    def of(self, result: Dataset | None, *, reciprocals_apart: bool = False) -> list[Chart]:
        charts = []
        for survey in reversed([] if result is None or is_reference(result) else list(surveys_of(result).values())):
            key, apart = (_layout(survey), reciprocals_apart, self.panel), {"reciprocals_apart": reciprocals_apart}
            self._known[key] = self._known.pop(key, []) or panel_charts(survey, self.panel, **apart)
            charts += self._known[key]
        self._known = dict(list(self._known.items())[-REMEMBERED_SURVEYS:])
        return charts

    def tiles(
        self, results: Sequence[Dataset | None], split: Split = (None, None), *, reciprocals_apart: bool = False
    ) -> list[list[Tile | None]]:
        """For each result, its tiles; a chart has the same place in all."""
        asked = (*map(id, results), *split, reciprocals_apart, self.panel)
        if asked != self._last[0]:  # The results are held too, so that no other takes the id of one.
            self._last = asked, results, self._tiles(results, split, reciprocals_apart)
        return self._last[2]

    def _tiles(self, results: Sequence[Dataset | None], split: Split, apart: bool) -> list[list[Tile | None]]:
        charts = [
            {(chart.survey.kind, chart.title, chart.kind): chart for chart in self.of(r, reciprocals_apart=apart)}
            for r in results
        ]
        keys = sorted(dict.fromkeys(key for own in charts for key in own), key=lambda key: list(METHODS).index(key[0]))
        return [
            [_tile(own[key], result, trusts, split) if result is not None and key in own else None for key in keys]
            for result, own, trusts in zip(results, charts, shared_trusts(results), strict=True)
        ]


def shared_trusts(results: Sequence[Dataset | None]) -> list[list[Trust]]:
    """For each result, the boundaries that divide it. Runs of one site share them, so that their χ² compare."""
    own = [(result, trusts_of([result])) for result in results if result is not None]
    return [
        sorted(
            (trust for other, trusts in own if result is not None and _same_site(result, other) for trust in trusts),
            key=lambda trust: trust.drawn,
        )
        for result in results
    ]


def _layout(survey: Survey) -> str:
    return survey.kind + digest(survey.sensors, survey.indices, survey.rows)


def _tile(chart: Chart, result: Dataset, trusts: Sequence[Trust], split: Split) -> Tile:
    residuals = result[f"{chart.survey.kind}_residual"].values
    drawn, fits = with_fits(chart, residuals, trusts, split)
    tile = reading_tile(drawn, RESIDUAL, residuals[chart.readings], worst_at_each_spot(chart, residuals))
    corners = dict(zip(fits, fits if chart.holes else ("lower left", "upper right"), strict=False))
    if fits and trusts and not chart.holes and not trusts_of([result]):
        tile["title"] += ", split by another run's regions"
    tile["numbers"] = [
        {
            "part": part,
            "corner": corners[part],
            "readings": fit.readings,
            "text": ("" if chart.holes else f"{part} ") + (format_chi2(fit.chi2) if fit.readings else "–"),
        }
        for part, fit in fits.items()
    ]
    return tile


def _same_site(first: Dataset, second: Dataset) -> bool:
    """Whether the sensors that both runs use are the same; true of runs that have no method in common."""
    names = [f"{method.names.sensor}_{axis}" for method in METHODS.values() for axis in "xyz"]
    return all(np.array_equal(first[n].values, second[n].values) for n in names if n in first and n in second)
