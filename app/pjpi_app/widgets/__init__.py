"""The page's controls: plain Python objects that one Panel component draws as plain HTML.

Bokeh lays out and restyles every mounted component whenever one of them changes, so a page of separate widgets and
figures takes seconds to switch.
"""

from pjpi_app.widgets.blob import Blob
from pjpi_app.widgets.board import Board, Column, Tile
from pjpi_app.widgets.controls import (
    Box,
    Button,
    Choice,
    Control,
    Entry,
    Image,
    Legend,
    Menu,
    Progress,
    Select,
    Slider,
    Table,
    Tabs,
    Text,
    TextArea,
    Toggle,
    card,
    column,
    row,
)
from pjpi_app.widgets.graph import Graph, Handle
from pjpi_app.widgets.sheet import Sheet
from pjpi_core.results.scene.plot import Axis, Series

__all__ = [
    "Axis",
    "Blob",
    "Board",
    "Box",
    "Button",
    "Choice",
    "Column",
    "Control",
    "Entry",
    "Graph",
    "Handle",
    "Image",
    "Legend",
    "Menu",
    "Progress",
    "Select",
    "Series",
    "Sheet",
    "Slider",
    "Table",
    "Tabs",
    "Text",
    "TextArea",
    "Tile",
    "Toggle",
    "card",
    "column",
    "row",
]
