"""A small picture of an example's ground and sensors, which needs no simulation."""

import io
from base64 import b64encode
from functools import cache

import numpy as np
from matplotlib.image import imsave

from pjpi_core.arrays import Floats
from pjpi_core.examples import EXAMPLES, LAYERED_EXAMPLES
from pjpi_core.results.colours import STANDARD_COLOURS

WIDTH, HEIGHT = 160, 176


@cache
def thumbnail(name: str) -> str:
    """The true resistivity, at the middle time step and at true aspect, as the data URL of a PNG."""
    picture = io.BytesIO()
    imsave(
        picture, _layers(LAYERED_EXAMPLES[name].ground) if name in LAYERED_EXAMPLES else _section(name), format="png"
    )
    return f"data:image/png;base64,{b64encode(picture.getvalue()).decode()}"


def _coloured(resistivity: Floats) -> Floats:
    values = np.log(resistivity)
    shades = np.round(255 * (values - values.min()) / (np.ptp(values) or 1)).astype(int)
    return STANDARD_COLOURS["resistivity"].palette()[shades]


def _layers(ground: dict[str, list[float]]) -> Floats:
    bases = np.cumsum(ground["thickness"])
    layers = np.searchsorted(bases, np.linspace(0, 1.5 * bases[-1], HEIGHT))
    return _coloured(np.array(ground["resistivity"])[layers, None].repeat(WIDTH, axis=1))


def _section(name: str) -> Floats:
    example = EXAMPLES[name]
    sensors = np.vstack([survey.sensors for survey in example.design().values()])
    low, high = sensors.min(axis=0), sensors.max(axis=0)
    width = 1.15 * max(high[0] - low[0], (high[1] - low[1]) * WIDTH / HEIGHT)
    half = np.array([width, width * HEIGHT / WIDTH]) / 2
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    x, z = np.meshgrid(np.linspace(left, right, WIDTH), np.linspace(bottom, top, HEIGHT))
    grounds = (example.ground, *example.later)
    points = np.column_stack([x.ravel(), z.ravel()])
    values = example.pictured(points) if example.pictured else grounds[len(grounds) // 2](points)["resistivity"]
    surface = np.interp(x, *sensors[sensors[:, 0].argsort()].T) if high[1] >= 0 else 0.0
    pixels = np.dstack([_coloured(values.reshape(x.shape)), z <= surface])
    for across, up in np.round((sensors - (left, bottom)) / width * (WIDTH - 1)).astype(int):
        pixels[up - 1 : up + 1, across - 1 : across + 1] = 1
    return pixels[::-1]
