"""Electrical resistivity tomography: resistances, fitted in logarithms."""

from pathlib import Path
from typing import Any

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.forward.base import Forward
from pjpi_core.mesh.domain import Domain
from pjpi_core.methods.base import Method, Names
from pjpi_core.survey.data import ErtSurvey, Survey
from pjpi_core.survey.preparation.settings import ErtSettings
from pjpi_core.survey.read import read_survey
from pjpi_core.survey.reciprocals import distinct_quadrupoles

# Below this ratio of predicted to observed resistance the logarithm goes on as its own mirror image,
# so that a prediction of the wrong sign still has a misfit and a slope.
_LEAST_RATIO = 0.1
_FACTORS_PER_CELL = 15e3  # bytes kept with each response, twice during a line search
_PER_CELL_AND_ELECTRODE = 110.0  # the fields of all wavenumbers
_COMPRESSED = 0.4  # bytes per entry of a large Jacobian
_PER_DOF = 4e3  # in 3D: element matrices, their slots in the factor, and the fields being solved for
_FLOPS = 35e9


class Ert(Method):
    survey, settings, properties = ErtSurvey, ErtSettings, ("resistivity",)
    names = Names("electrode", "ert_reading", "role", "ert_electrodes", "ert_resistance", "ert_error", "ert_row")
    colour, headroom = "#c4501b", (30.0, 100.0)

    def forward(self, domain: Domain, survey: Survey, backend: str = "fast") -> Forward:
        if backend == "pygimli":
            from pjpi_core.forward.reference import ReferenceErt

            return ReferenceErt(domain, survey)
        from pjpi_core.forward.ert import ErtForward

        return ErtForward(domain, survey)

    def read(self, source: Path | bytes, name: str | None = None, **options: Any) -> Survey:
        return read_survey(source, name=name, **options)

    def apparent(self, survey: Survey) -> Floats:
        assert isinstance(survey, ErtSurvey)
        return survey.apparent_resistivity

    def memory(self, survey: Survey, cells: int) -> tuple[float, float]:
        from pjpi_core.linalg.compression import COMPRESS_ABOVE

        entries, electrodes = len(distinct_quadrupoles(survey.indices)[0]) * cells, len(survey.used_sensors)
        rows = 4.0 * entries if entries <= COMPRESS_ABOVE else _COMPRESSED * entries
        if survey.dimension == 2:
            return rows + _FACTORS_PER_CELL * cells, _PER_CELL_AND_ELECTRODE * cells * electrodes
        dofs, factor = _volume_sizes(cells)
        return rows + 2 * 4 * dofs * (electrodes + 16), 1.3 * 8 * factor + _PER_DOF * dofs

    def seconds(self, survey: Survey, cells: int) -> float:
        electrodes = len(survey.used_sensors)
        if survey.dimension == 2:
            return 2.5e-6 * cells * electrodes
        dofs, factor = _volume_sizes(cells)
        return 1.3 * (8 * dofs**2 + 4 * factor * electrodes) / _FLOPS + 1e-8 * cells * len(survey)

    def residual(self, observed: Floats, predicted: Floats) -> tuple[Floats, Floats]:
        ratio = predicted / observed
        folded = _LEAST_RATIO + np.abs(ratio - _LEAST_RATIO)
        difference = -np.log(_LEAST_RATIO) - np.sign(ratio - _LEAST_RATIO) * np.log(folded / _LEAST_RATIO)
        return difference, -1 / (folded * observed)

    def perturbed(self, values: Floats, noise: Floats) -> Floats:
        return values * np.exp(noise)


def _volume_sizes(cells: int) -> tuple[float, float]:
    """The unknowns of the padded mesh, and the entries of their factor, as nested dissection gives them."""
    dofs = 4.1 * (1.4 * cells + 2500)
    return dofs, 12.5 * dofs ** (4 / 3)
