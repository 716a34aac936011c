"""A small picture of an example's ground and sensors, which needs no simulation."""

import io
from base64 import b64encode
from functools import cache

import numpy as np
from matplotlib.image import imsave

from pjpi_core.arrays import Floats
from pjpi_core.examples import EXAMPLES, LAYERED_EXAMPLES, VOLUME_EXAMPLES
from pjpi_core.results.colours import STANDARD_COLOURS

WIDTH, HEIGHT = 160, 176


@cache
def thumbnail(name: str) -> str:
    """The true resistivity, at the middle time step and at true aspect, as the data URL of a PNG."""
    picture = io.BytesIO()
    if name in LAYERED_EXAMPLES:
        pixels = _layers(LAYERED_EXAMPLES[name].ground)
    else:
        pixels = _block(name) if name in VOLUME_EXAMPLES else _section(name)
    imsave(picture, pixels, format="png")
    return f"data:image/png;base64,{b64encode(picture.getvalue()).decode()}"


def _coloured(resistivity: Floats) -> Floats:
    values = np.log(resistivity)
    shades = np.round(255 * (values - values.min()) / (np.ptp(values) or 1)).astype(int)
    return STANDARD_COLOURS["resistivity"].palette()[shades]


def _layers(ground: dict[str, list[float]]) -> Floats:
    bases = np.cumsum(ground["thickness"])
    layers = np.searchsorted(bases, np.linspace(0, 1.5 * bases[-1], HEIGHT))
    return _coloured(np.array(ground["resistivity"])[layers, None].repeat(WIDTH, axis=1))


def _block(name: str) -> Floats:
    """The ground among the sensors, seen obliquely from above, with its nearest quarter cut away."""
    example = VOLUME_EXAMPLES[name]
    sensors = np.vstack([survey.sensors for survey in example.design().values()])
    low, high = sensors.min(axis=0), sensors.max(axis=0)
    middle, reach = (low + high) / 2, 0.52 * np.linalg.norm(high - low)
    right, up = np.array([1, 1, 0]) / np.sqrt(2), np.array([-1, 1, 3]) / np.sqrt(11)
    axes = np.linspace(-reach, reach, HEIGHT)
    across, down = np.meshgrid(axes[(HEIGHT - WIDTH) // 2 :][:WIDTH], -axes)
    rays = middle + across[..., None] * right + down[..., None] * up
    hits, shade = np.tile(middle, (HEIGHT, WIDTH, 1)), np.zeros((HEIGHT, WIDTH))
    for corners in ((low, [middle[0], high[1], high[2]]), ([middle[0], middle[1], low[2]], high)):
        ends = (np.array(corners)[:, None, None] - rays) / (away := np.cross(up, right))
        entries = ends.min(axis=0)
        points = rays + entries.max(axis=2, keepdims=True) * away
        hit = (entries.max(axis=2) < ends.max(axis=0).min(axis=2)) & ((shade == 0) | ((points - hits) @ away < 0))
        hits[hit], shade[hit] = points[hit], np.array([0.72, 0.88, 1])[entries.argmax(axis=2)[hit]]
    colours = _coloured(example.ground(hits.reshape(-1, 3))["resistivity"].reshape(shade.shape))
    return np.dstack([colours * shade[..., None], shade > 0])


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
