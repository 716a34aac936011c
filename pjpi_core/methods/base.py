"""What the inversion needs to know of a kind of data."""

from abc import ABC, abstractmethod
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.forward.base import Forward
from pjpi_core.mesh.domain import Domain
from pjpi_core.properties import PROPERTIES
from pjpi_core.survey.data import Survey, capital
from pjpi_core.survey.formats.unified import read_plain
from pjpi_core.survey.preparation.settings import DataSettings, PlainSettings
from pjpi_core.survey.tables.text import load_lines


class Names(NamedTuple):
    """The dimensions and variables of a method's survey in a result."""

    sensor: str
    reading: str
    role: str
    indices: str
    values: str
    errors: str
    rows: str


class Method(ABC):
    """A subclass needs `survey`, `properties` and `forward`. The defaults suit signed data with absolute errors."""

    survey: type[Survey]
    properties: tuple[str, ...]
    """What the data sense in the ground. The first is the method's own, which its α smooths."""
    settings: type[DataSettings] = PlainSettings
    file_suffix = ".dat"
    colour = ""
    """Of its curves. By default, registering picks one."""
    headroom = 10.0, 10.0
    """The default bounds of a logarithmic property, as factors below and above the `apparent` values."""
    plausible = 20.0
    """The factor by which cells may pass the apparent values, which average over much ground."""
    trending = False
    """Whether the start model's trend with depth is kept from being smoothed away."""
    first_arrivals = False
    """Whether a reading is the least over many paths."""

    @property
    def name(self) -> str:
        return self.survey.kind

    @property
    def title(self) -> str:
        return self.survey.title

    @property
    def heading(self) -> str:
        return capital(self.title)

    @property
    def weight_suffix(self) -> str:
        """How the keys of its α and β end, and that of its weight begins."""
        return self.name

    @property
    def names(self) -> Names:
        parts = (self.survey.sensor_noun, "reading", "role", "sensors", "observed", "error", "row")
        return Names(*(f"{self.name}_{part}" for part in parts))

    @abstractmethod
    def forward(self, domain: Domain, survey: Survey, backend: str = "fast") -> Forward: ...

    def read(self, source: Path | bytes, name: str | None = None, **options: Any) -> Survey:
        """For case files. They save surveys in the unified format, so a method with a reader of its own keeps this."""
        name = name or ("survey file" if isinstance(source, bytes) else str(source))
        if given := [key for key, value in options.items() if value is not None]:
            raise InputError(f"{name}: {self.title} files are read as they are. Leave out '{given[0]}'.")
        return replace(read_plain(self.survey, load_lines(source, name), name), name=Path(name).name)

    def apparent(self, survey: Survey) -> Floats | None:
        """For each reading, its own property in the uniform ground that would give it; None if there is no such."""
        return None

    def memory(self, survey: Survey, cells: int) -> tuple[float, float]:
        """The bytes that a response and its Jacobian keep, and those that it takes to compute them."""
        dense = 8.0 * len(survey) * cells * len(self.properties)
        return dense, dense

    def seconds(self, survey: Survey, cells: int) -> float:
        """About what the responses and the Jacobian of one iteration take on one core."""
        return 0.0

    def residual(self, observed: Floats, predicted: Floats) -> tuple[Floats, Floats]:
        """The difference in the unit of the errors, and its derivative by the prediction."""
        return observed - predicted, -np.ones(len(observed))

    def perturbed(self, values: Floats, noise: Floats) -> Floats:
        """Readings with noise in the unit of their errors."""
        return values + noise

    def start(self, survey: Survey, domain: Domain) -> Floats | None:
        """Of its own property. None, here and for `bounds`, leaves it to the property."""
        values = self._usable_apparent(survey)
        return None if values is None else np.full(len(domain.mesh), np.median(values))

    def bounds(self, survey: Survey) -> tuple[float, float] | None:
        ends = self.apparent_range(survey)
        return ends and (ends[0] / self.headroom[0], ends[1] * self.headroom[1])

    def apparent_range(self, survey: Survey) -> tuple[float, float] | None:
        """Of a logarithmic property, without the odd reading at each end."""
        if not PROPERTIES[self.properties[0]].log or (values := self._usable_apparent(survey)) is None:
            return None
        low, high = np.percentile(values, [2, 98]).tolist()
        return low, high

    def _usable_apparent(self, survey: Survey) -> Floats | None:
        """Without the values that a geometric factor near its pole spoils."""
        if (values := self.apparent(survey)) is None:
            return None
        values = values[np.isfinite(values)]
        return np.abs(values[values != 0]) if PROPERTIES[self.properties[0]].log else values
