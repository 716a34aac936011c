"""Reading what a view shows, without a browser."""

import json

import numpy as np

from pjpi_app.widgets import Sheet


def tiles(view, column=0):
    """The column's tomograms and charts by name."""
    if not view.board.visible:
        return {}
    shown = view.board.columns[column]
    return {tile["name"]: tile for tile in (*shown.sections, *shown.charts) if tile}


def values(tile):
    """Of each cell or reading; NaN where a cell is blank or grey."""
    return np.where(np.isinf(tile["values"].array), np.nan, tile["values"].array)


def limits(view, key):
    return view.board.scales[key].low, view.board.scales[key].high


def curves_in(graph):
    """The y of each series that the legend names."""
    return [series.y for series in graph.series if series.label]


def sent(body):
    """The tree that a browser would get, which fails if it cannot be sent."""
    return json.loads(Sheet(body).content)["tree"]


def gesture(view, action, **details):
    view.board.receive({"action": action, "pixel": 0.05, **details})
