"""The linearised posterior of a problem with few unknowns, such as flat layers or a flow model."""

import numpy as np

from pjpi_core.arrays import Floats

Z95 = 1.96


class DensePosterior:
    """`curvature` is half that of the objective, and `beyond` what the covariance of its gradient has on top of it."""

    def __init__(self, curvature: Floats, beyond: Floats | None = None) -> None:
        self.inverse = np.linalg.inv(curvature)
        self.covariance = self.inverse if beyond is None else self.inverse + self.inverse @ beyond @ self.inverse

    def spread(self, slopes: Floats) -> Floats:
        """The standard deviations of values whose derivatives lie along the last axis."""
        return np.sqrt(np.maximum(np.sum(slopes @ self.covariance * slopes, axis=-1), 0))


def interval(value: Floats, std: Floats) -> tuple[Floats, Floats]:
    """The 95 % interval of a value whose logarithm is normal."""
    factor = np.exp(np.minimum(Z95 * std / value, 500))
    return value / factor, value * factor
