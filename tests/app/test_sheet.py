"""What the controls send to the browser, and what they take from it."""

import json

import numpy as np
import pytest

from pjpi_app.steps.common.values import parse_number
from pjpi_app.widgets import Axis, Board, Button, Graph, Sheet, Slider, Table, Text, column
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key


def sent(*controls):
    def refuse(word):
        raise AssertionError(f"A browser cannot parse {word}.")

    return json.loads(Sheet(column(*controls)).content, parse_constant=refuse)["tree"]["children"]


def test_messages_are_worded_for_the_page_and_other_text_is_left_alone(monkeypatch):
    monkeypatch.setattr("pjpi_app.widgets.sheet.in_page_words", lambda text: text.worded(lambda name: "the limit"))
    message = Message("limit", "Raise {limit}.", limit=key("solver.max_iterations"))
    text, table, button = sent(Text(message), Table(["flow.dat"], [[message]]), Button("Run", help=message))
    assert text["text"] == table["rows"][0][0] == button["help"] == "Raise the limit."
    assert table["headings"] == ["flow.dat"]


def test_numbers_that_are_not_finite_do_not_stop_the_page():
    board, graph = sent(Board(marker=np.float32("nan")), Graph(x=Axis(limits=(1.0, np.inf))))
    assert board["marker"] is None
    assert graph["x"]["limits"] == [1, None]


@pytest.mark.parametrize("text", ["nan", "NaN", "inf", "-Infinity", "1e999"])
def test_a_typed_number_must_be_finite(text):
    with pytest.raises(InputError, match=f"At x: '{text}' is not a number"):
        parse_number(text, "At x")


@pytest.mark.parametrize("value", [None, np.nan, np.inf])
def test_sliders_and_gestures_take_finite_numbers_only(value):
    taken = []
    slider = Slider("Time", taken.append, value=0.5)
    slider.receive(value)
    Board(on_gesture=taken.append).receive({"action": "click", "points": [[1.0, value]]})
    assert (slider.value, taken) == (0.5, [])
