from pathlib import Path

import pytest

TESTS = Path(__file__).parent
SLOW_FOLDERS = ("browser", "inversion", "sweeps", ".")  # The tests at the top run the manual and the notebooks.


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: needs a long inversion or a browser, so `make quick` leaves it out")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test is slow if it is marked so, or lies in a slow folder or in a file of whole runs, test_*runs.py."""
    for item in items:
        if item.path.parent in [TESTS / folder for folder in SLOW_FOLDERS] or item.path.match("test_*runs.py"):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def own_work_folder(tmp_path_factory):
    """Dashboards keep their work on disk, which must not be where the user's own lies."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PJPI_WORK_DIR", str(tmp_path_factory.mktemp("work")))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of reference surveys beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the reference surveys are not in ../shared")
    return folder
