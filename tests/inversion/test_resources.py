import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from small_site import small_case

from pjpi_core import InputError, compute
from pjpi_core.forward import ert, pair_products
from pjpi_core.inversion.site import Site
from pjpi_core.linalg import compression

BOTH = ("ert", "traveltime")


def test_compressed_rows_give_the_same_jacobian_and_image(monkeypatch):
    site, random = Site.of(small_case(), BOTH), np.random.default_rng(0)
    model = site.start["resistivity"] * np.exp(np.sin(site.mesh.centres @ [0.3, 0.5]))
    response, result = site.forwards["ert"](model), small_case().invert("pjpi")
    plain = response.sensitivity()
    monkeypatch.setattr(compression, "COMPRESS_ABOVE", 0)
    small, other = response.sensitivity(), small_case().invert("pjpi")
    assert sum(strip.values.size for strip in small.rows.strips) < plain.rows.size / 2
    errors = np.linalg.norm(small.dense() - plain.dense(), axis=1)
    assert (errors < 2**-8 * np.linalg.norm(plain.dense(), axis=1)).all()
    assert float(abs(other.saturation - result.saturation).mean()) < 2e-3
    assert float(abs(other.saturation_std / result.saturation_std - 1).mean()) < 0.03

    rows, dense = small.rows, small.dense_rows()
    columns, weights = random.standard_normal((len(model), 130)), random.uniform(0, 1, len(dense))
    for found, expected in (
        (rows.times(columns), dense @ columns),
        (rows.times(columns[:, 0]), dense @ columns[:, 0]),
        (rows.transposed_times(weights), weights @ dense),
        (rows.column_squares(weights), weights @ dense**2),
    ):
        assert np.linalg.norm(found - expected) < 1e-5 * np.linalg.norm(expected)


def test_a_second_run_reuses_mesh_and_operators_until_the_geometry_changes():
    case = small_case()
    first = Site.of(case, BOTH)
    case.weights.tt_weight, case.ert.error = 3, 0.1
    second = Site.of(case, BOTH)
    assert second.domain is first.domain and all(second.forwards[m] is first.forwards[m] for m in BOTH)
    assert (second.surveys["ert"].errors == 0.1).all()
    for change in ({"regions": {}}, {"mesh": {"cell_size": 2}}, {"ert": {"remove_rows": [1]}}):
        changed = small_case()
        changed.apply(change)
        assert Site.of(changed, BOTH).forwards["ert"] is not first.forwards["ert"]


@pytest.mark.parametrize("how", ["case", "environment"])
def test_the_cap_on_threads_holds(monkeypatch, how):
    case, seen, fill = small_case(), set(), pair_products._fill_products
    case.solver.param.update(max_iterations=1, threads=1 if how == "case" else 4)
    if how == "environment":
        monkeypatch.setenv("PJPI_THREADS", "1")

    def watched(*arguments):
        seen.add((threading.get_ident(), max(pool["num_threads"] for pool in compute._blas().info())))
        fill(*arguments)

    monkeypatch.setattr(pair_products, "_fill_products", watched)
    case.invert("pjpi")
    assert seen == {(threading.get_ident(), 1)}


def test_a_run_that_cannot_fit_is_refused_before_any_jacobian(monkeypatch):
    case = small_case()
    case.apply({"mesh": {"cell_size": 0.25}, "solver": {"memory": 0.6}})
    monkeypatch.setattr(ert, "ErtForward", None)
    with pytest.raises(
        InputError, match=r"needs about \d\.\d GB for [\d,]+ cells.*0.6 GB.*Raise mesh.cell_size from 0.25"
    ):
        case.invert("pjpi")


@pytest.mark.skipif(sys.platform != "linux", reason="The user's cache folder is set in Linux's way.")
def test_kernels_are_cached_when_their_own_folder_is_not_writable(tmp_path):
    (tmp_path / "own.py").write_text(
        "from pjpi_core.compute import kernel\n\n@kernel\ndef twice(x):\n    return 2 * x\n"
    )
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops even root
    script = "import own; own.twice(1); print(len(own.twice.stats.cache_hits))"
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache")}
    environment.pop("NUMBA_CACHE_DIR", None)
    runs = [subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment) for _ in range(2)]
    assert np.array(runs, dtype=int).tolist() == [0, 1]
