"""What the inversion needs to know of a kind of data."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.forward.base import Forward
from pjpi_core.mesh.domain import Domain
from pjpi_core.survey.data import Survey
from pjpi_core.survey.preparation.settings import DataSettings


class Names(NamedTuple):
    """The class of a method's surveys, and their dimensions and variables in a result."""

    kind: type[Survey]
    sensor: str
    reading: str
    role: str
    indices: str
    values: str
    errors: str
    rows: str


class Method(ABC):
    """
    Attributes
    ----------
    name, title : in case files and results, and within a sentence.
    property, unit : what the data sense in the ground.
    weight_suffix, file_suffix : how the names of its α and β end, and those of its survey files.
    headroom : the default bounds, as factors below and above the apparent values, which average over much ground.
    trending : whether the start model's trend with depth is kept from being smoothed away.
    first_arrivals : whether a reading is the least over many paths.
    """

    name: str
    title: str
    property: str
    unit: str
    weight_suffix: str
    file_suffix: str
    headroom: tuple[float, float]
    settings: type[DataSettings]
    names: Names
    trending = False
    first_arrivals = False

    @abstractmethod
    def forward(self, domain: Domain, survey: Survey, backend: str = "fast") -> Forward: ...

    @abstractmethod
    def apparent(self, survey: Survey) -> Floats:
        """For each reading, the property of the uniform ground that would give it."""

    @abstractmethod
    def memory(self, survey: Survey, cells: int) -> tuple[float, float]:
        """The bytes that a response and its Jacobian keep, and those that it takes to compute them."""

    def seconds(self, survey: Survey, cells: int) -> float:
        """About what the responses and the Jacobian of one iteration take on one core."""
        return 0.0

    def residual(self, observed: Floats, predicted: Floats) -> tuple[Floats, Floats]:
        """The difference in the unit of the errors, and its derivative by the prediction."""
        return observed - predicted, -np.ones(len(observed))

    def perturbed(self, values: Floats, noise: Floats) -> Floats:
        """Readings with noise in the unit of their errors, and with their signs kept."""
        return np.abs(values + noise)

    def start(self, survey: Survey, domain: Domain) -> Floats:
        return np.full(len(domain.mesh), np.median(self._usable_apparent(survey)))

    def bounds(self, survey: Survey) -> tuple[float, float]:
        low, high = self.apparent_range(survey)
        return low / self.headroom[0], high * self.headroom[1]

    def apparent_range(self, survey: Survey) -> tuple[float, float]:
        """Without the odd reading at each end."""
        low, high = np.percentile(self._usable_apparent(survey), [2, 98]).tolist()
        return low, high

    def _usable_apparent(self, survey: Survey) -> Floats:
        """Without the values that a geometric factor near its pole spoils."""
        values = np.abs(self.apparent(survey))
        return values[np.isfinite(values) & (values > 0)]
