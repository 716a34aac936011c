"""A small picture of an example's ground and sensors, which needs no simulation."""

import io
from functools import cache

import numpy as np
from matplotlib.figure import Figure

from pjpi_core.examples import EXAMPLES

WIDTH, HEIGHT = 100, 110


@cache
def thumbnail(name: str) -> bytes:
    """The true resistivity, at the middle time step, as a PNG, at true aspect and twice the size in pixels."""
    example = EXAMPLES[name]
    sensors = np.vstack([survey.sensors for survey in example.design().values()])
    low, high = sensors.min(axis=0), sensors.max(axis=0)
    width = 1.15 * max(high[0] - low[0], (high[1] - low[1]) * WIDTH / HEIGHT)
    half = np.array([width, width * HEIGHT / WIDTH]) / 2
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    x, z = np.meshgrid(np.linspace(left, right, 2 * WIDTH), np.linspace(bottom, top, 2 * HEIGHT))
    grounds = (example.ground, *example.later)
    values = np.log(grounds[len(grounds) // 2](np.column_stack([x.ravel(), z.ravel()]))["resistivity"]).reshape(x.shape)
    surface = np.interp(x, *sensors[sensors[:, 0].argsort()].T) if high[1] >= 0 else 0.0
    figure = Figure(figsize=(WIDTH / 100, HEIGHT / 100), facecolor="#eef3f6")
    axes = figure.add_axes((0, 0, 1, 1))
    axes.imshow(
        np.where(z <= surface, values, np.nan), extent=(left, right, bottom, top), origin="lower", cmap="plasma"
    )
    axes.plot(*sensors.T, "o", ms=1.4, mfc="white", mec="black", mew=0.2)
    axes.set_axis_off()
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=200)
    return picture.getvalue()
