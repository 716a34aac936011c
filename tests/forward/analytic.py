"""Closed-form solutions below a flat surface at z = 0."""

import numpy as np

from pjpi_core.survey.data import REMOTE

_ORDERS = np.arange(-400, 401)[:, None]


def resistances(survey, potential):
    """Each reading's voltage per ampere, from `potential(sources, receivers)`."""
    total = np.zeros(len(survey))
    for current, voltage, sign in ((0, 2, 1), (0, 3, -1), (1, 2, -1), (1, 3, 1)):
        pairs = survey.indices[:, [current, voltage]]
        present = (pairs != REMOTE).all(axis=1)
        total[present] += sign * potential(*survey.sensors[pairs[present].T])
    return total


def half_space(source, receiver):
    """For 1 ohm m."""
    direct, image = np.hypot(*(source - receiver).T), np.hypot(*(source * [1, -1] - receiver).T)
    return (1 / direct + 1 / image) / (4 * np.pi)


def two_layers(upper, lower, thickness):
    """For electrodes on or in the upper layer."""
    strengths = ((lower - upper) / (lower + upper)) ** np.abs(_ORDERS)

    def potential(source, receiver):
        dx = source[:, 0] - receiver[:, 0]
        heights = [2 * thickness * _ORDERS + side * source[:, 1] - receiver[:, 1] for side in (1, -1)]
        return upper / (4 * np.pi) * (strengths / np.hypot(dx, heights)).sum(axis=(0, 1))

    return potential


def vertical_contact(left, right, x):
    def potential(source, receiver):
        own, other = np.where(source[:, 0] < x, [[left], [right]], [[right], [left]])
        reflection = (other - own) / (other + own)
        same_side = (source[:, 0] < x) == (receiver[:, 0] < x)
        image = np.where(same_side[:, None], source * [-1, 1] + [2 * x, 0], source)
        return own * (half_space(source, receiver) + reflection * half_space(image, receiver))

    return potential


def gradient_times(survey, at_surface, gradient):
    speeds = at_surface - gradient * survey.sensors[survey.indices, -1]
    return np.arccosh(1 + (gradient * survey.offsets) ** 2 / (2 * speeds.prod(axis=1))) / gradient


def head_wave_times(survey, slow, fast, thickness):
    return np.minimum(survey.offsets / slow, survey.offsets / fast + 2 * thickness * np.sqrt(slow**-2 - fast**-2))


def worst(found, expected):
    """The largest relative error. It is printed, so that `pytest -rP` shows the figures in the manual."""
    error = np.abs(found / expected - 1)
    print(f"worst {error.max():.3%}, mean {error.mean():.3%}")
    return error.max()
