"""Seismic first arrivals."""

from pathlib import Path
from typing import Any

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.forward.base import Forward
from pjpi_core.mesh.domain import Domain
from pjpi_core.methods.base import Method, Names
from pjpi_core.properties import PROPERTIES
from pjpi_core.survey.data import Survey, TraveltimeSurvey
from pjpi_core.survey.preparation.settings import TraveltimeSettings
from pjpi_core.survey.read import read_survey

_FASTEST_ROCK, _SLOWEST_RADAR, _LIGHT = 8000.0, 1e7, 2.998e8  # m/s
_PER_RAY_AND_CELL_ACROSS = 100.0  # bytes
_PER_PRISM = 6e3  # bytes of the graph


class Traveltime(Method):
    survey, settings, properties = TraveltimeSurvey, TraveltimeSettings, ("velocity",)
    names = Names("station", "pick", "end", "pick_stations", "traveltime", "traveltime_error", "pick_row")
    weight_suffix, file_suffix, colour = "tt", ".sgt", "#1668a8"
    headroom, plausible = (2.5, 3.0), 4.0
    trending = True  # rays dive only where velocity rises with depth
    first_arrivals = True

    def forward(self, domain: Domain, survey: Survey, backend: str = "fast") -> Forward:
        if backend == "pygimli":
            from pjpi_core.forward.reference import ReferenceTraveltime

            return ReferenceTraveltime(domain, survey)
        from pjpi_core.forward.traveltime import TraveltimeForward

        return TraveltimeForward(domain, survey)

    def read(self, source: Path | bytes, name: str | None = None, **options: Any) -> Survey:
        return read_survey(source, name=name, **options)

    def apparent(self, survey: Survey) -> Floats:
        assert isinstance(survey, TraveltimeSurvey)
        return survey.apparent_velocity

    def memory(self, survey: Survey, cells: int) -> tuple[float, float]:
        rays = _PER_RAY_AND_CELL_ACROSS * len(survey) * cells ** (1 / survey.dimension)
        return rays + _PER_PRISM * cells * (survey.dimension == 3), 0.0

    def seconds(self, survey: Survey, cells: int) -> float:
        shots = min(len(np.unique(ends)) for ends in survey.indices.T)
        return 2e-6 * cells * shots + (5e-4 if survey.dimension == 3 else 1e-4) * len(survey)

    def perturbed(self, values: Floats, noise: Floats) -> Floats:
        return np.abs(values + noise)

    def bounds(self, survey: Survey) -> tuple[float, float]:
        lower, upper = super().bounds(survey) or PROPERTIES["velocity"].bounds
        fastest = upper / self.headroom[1]
        return lower, min(upper, max(_LIGHT if fastest > _SLOWEST_RADAR else _FASTEST_ROCK, 1.2 * fastest))

    def start(self, survey: Survey, domain: Domain) -> Floats:
        """The linear rise with depth that best fits the picks along the surface, down to their deepest ray."""
        assert isinstance(survey, TraveltimeSurvey)
        layout, uniform = domain.layout, super().start(survey, domain)
        assert uniform is not None
        on_surface = ~layout.underground[domain.sensor_nodes(self.name)[survey.indices]].any(axis=1)
        if on_surface.sum() < max(5, len(survey) / 10):
            return uniform
        from scipy.optimize import least_squares  # slow to import, and cross-hole surveys do without

        offsets, times = survey.offsets[on_surface], survey.values[on_surface]

        def misfit(logs: Floats) -> Floats:
            top, gradient = np.exp(logs)
            return np.log(2 / gradient * np.arcsinh(gradient * offsets / (2 * top)) / times)

        guess = np.log([uniform[0] / 2, uniform[0] / offsets.max()])
        top, gradient = np.exp(
            least_squares(misfit, guess, bounds=(guess - 4, guess + 5), loss="soft_l1", f_scale=0.1).x
        )
        deepest = np.hypot(top, gradient * offsets.max() / 2)
        # Over a refractor the rise ends at the velocity that the far picks show.
        far = offsets >= np.median(offsets)
        if np.ptp(offsets[far]) > 0 and (slope := np.polyfit(offsets[far], times[far], 1)[0]) > 0:
            deepest = np.clip(1 / slope, min(1.5 * top, deepest), deepest)
        return np.minimum(top + gradient * layout.depth(domain.mesh.centres), deepest)
