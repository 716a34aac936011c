"""Exact cross-hole data for two quarter-spaces that meet at a vertical contact, under the surface z = 0."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.survey.data import Survey


def resistances(survey: Survey, contact: float, left: float, right: float) -> Floats:
    """In ohm, by images in the contact and in the surface. `left` and `right` are in ohm m."""

    def potential(source: Floats, receiver: Floats) -> Floats:
        def pole(x: Floats) -> Floats:
            return sum(1 / np.hypot(receiver[:, 0] - x, receiver[:, 1] - sign * source[:, 1]) for sign in (1, -1))

        on_left = source[:, 0] < contact
        own, other = np.where(on_left, left, right), np.where(on_left, right, left)
        image = np.where(on_left == (receiver[:, 0] < contact), 2 * contact - source[:, 0], source[:, 0])
        return own / (4 * np.pi) * (pole(source[:, 0]) + (other - own) / (other + own) * pole(image))

    a, b, m, n = survey.sensors[survey.indices.T]
    return potential(a, m) - potential(a, n) - potential(b, m) + potential(b, n)


def traveltimes(survey: Survey, contact: float, left: float, right: float) -> Floats:
    """In s, by Fermat's principle, for picks that cross the contact. `left` and `right` are in m/s."""
    ends = survey.sensors[survey.indices.T]
    crossings = np.linspace(ends[0, :, 1], ends[1, :, 1], 1001)
    legs = [np.hypot(x - contact, z - crossings) / np.where(x < contact, left, right) for x, z in ends.swapaxes(1, 2)]
    return np.min(legs[0] + legs[1], axis=0)
