import json
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

pytestmark = pytest.mark.slow

SHOWN = "application/vnd.holoviews_exec.v0+json"
OFFLINE = "import panel as pn; pn.extension(inline=True)"


def test_holoviews_is_imported_only_once_it_is_asked_for():
    script = """
import sys, pjpi_app, pjpi_core.results.figure, pjpi_core.summary
assert not {"holoviews", "panel", "bokeh"} & set(sys.modules)
pjpi_app.Dashboard
assert "holoviews" not in sys.modules
print(pjpi_app.hv.section.__name__)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert done.stdout.strip() == "section", done.stderr


@pytest.mark.parametrize("opening", ["", OFFLINE], ids=["nothing", "panel"])
def test_plots_show_in_a_notebook_whatever_was_loaded(opening, request, tmp_path):
    file = request.config.rootpath / "tests" / "released" / "v1" / "result.nc"
    sources = [
        f"import pjpi_app, pjpi_core\nresult = pjpi_core.load_result({str(file)!r})\n{opening}",
        "pjpi_app.hv.convergence(result)",
        "pjpi_app.hv.section(result, 'saturation') + pjpi_app.hv.section(result, 'velocity')",
        "import holoviews as hv; hv.extension('bokeh')",
        "pjpi_app.hv.convergence(result)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    _, first, second, *_ = (json.dumps(cell.outputs) for cell in notebook.cells)
    assert all(SHOWN in notebook.cells[number].outputs[-1]["data"] for number in (1, 2, 4))
    assert len(second) < 500_000
    assert (len(first) > 1_000_000) == (opening == "")  # Bokeh itself is sent only if nothing has sent it.
    assert "ImportedStyleSheet" not in second  # It would come from an outside host.
