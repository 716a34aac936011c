import logging

import pytest
from two_layer_line import write_case


@pytest.fixture(autouse=True)
def every_view_is_drawn(caplog):
    """A view shows its fault and goes on, so a test would not notice."""
    yield
    faults = [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
    assert not [logging.Formatter().format(record) for record in faults if record.name == "pjpi_app"]


@pytest.fixture
def case_file(tmp_path):
    return write_case(tmp_path)
