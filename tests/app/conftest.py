import pytest
from two_layer_line import write_case


@pytest.fixture
def case_file(tmp_path):
    return write_case(tmp_path)
