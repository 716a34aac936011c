from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of reference surveys beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the reference surveys are not in ../shared")
    return folder
