"""The page's controls: plain Python objects that one Panel component draws as plain HTML.

Bokeh lays out and restyles every mounted component whenever one of them changes, so a page of separate widgets and
figures takes seconds to switch. Here only the curves of side pages are Bokeh figures.
"""

from pjpi_app.widgets.blob import Blob
from pjpi_app.widgets.board import Board, Column, Tile
from pjpi_app.widgets.controls import (
    Box,
    Button,
    Choice,
    Control,
    Entry,
    Figure,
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
from pjpi_app.widgets.graph import Axis, Graph, Handle, Series
from pjpi_app.widgets.sheet import Sheet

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
    "Figure",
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
