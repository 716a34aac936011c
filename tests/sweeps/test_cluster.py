"""Sweeps on a real scheduler and real worker processes, all on loopback."""

import csv
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
from distributed import LocalCluster
from small_site import small_case

from pjpi_app.cli import main
from pjpi_core import ArchieWyllie, InputError, load_result, sweep
from pjpi_core.sweeps import cluster, dispatch, run


@contextmanager
def scheduler_with(count, folder):
    options = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=options) as hub:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", hub.scheduler_address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, cwd=folder) for _ in range(count)]
        try:
            if count:
                hub.wait_for_workers(count, timeout=120)
            yield hub.scheduler_address, {worker.pid for worker in workers}
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with scheduler_with(2, tmp_path_factory.mktemp("workers")) as started:
        yield started


def quick_case(seed=0):
    case = small_case(seed)
    case.solver.param.update(max_iterations=2, appraise=False)
    return case


def case_calling(hook):
    """A case that calls `hook` with its TT-weight on the worker, at the start of each run."""

    class Hooked(ArchieWyllie):
        def check(self):
            frame = sys._getframe()
            while frame and frame.f_code.co_name != "invert":
                frame = frame.f_back
            if frame:
                hook(frame.f_locals["self"].weights.tt_weight)

    case = quick_case()
    case.rock = Hooked()
    return case


def stamps(folder):
    return {file.name: file.stat().st_mtime_ns for file in folder.glob("*.nc")}


def test_a_killed_worker_costs_no_result(running, tmp_path):
    address, pids = running
    marker = tmp_path / "pid"

    def stall_once(weight):
        if weight == 2 and not marker.exists():
            marker.write_text(str(os.getpid()))
            time.sleep(300)

    case = case_calling(stall_once)
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(sweep, case, "pjpi", tmp_path / "out", tt_weight=[2, 0.5, 4], scheduler=address)
        while not (pending.done() or (marker.exists() and marker.read_text())):
            time.sleep(0.05)
        assert int(marker.read_text()) in pids
        os.kill(int(marker.read_text()), signal.SIGKILL)
        rows = pending.result()
    assert [(row["tt_weight"], row["error"]) for row in rows] == [(2, None), (0.5, None), (4, None)]
    alone = quick_case()
    alone.weights.tt_weight = 2
    alone.solver.threads = 1  # as on the workers; the order of sums depends on it
    saved = load_result(tmp_path / "out" / rows[0]["file"])
    np.testing.assert_allclose(saved.resistivity, alone.invert("pjpi").resistivity, rtol=1e-4)


def test_a_failing_run_is_tried_twice_and_the_others_are_kept(running, tmp_path, monkeypatch, capsys):
    tries = tmp_path / "tries"

    def fail(weight):
        if weight == 2:
            with tries.open("a") as file:
                file.write("x")
            raise ArithmeticError("no luck")

    monkeypatch.setattr("pjpi_app.commands.sweep.load_case", lambda source: case_calling(fail))
    out = tmp_path / "out"
    with pytest.raises(SystemExit, match="1"):
        main(["sweep", "case", "--scheme", "pjpi", "--tt-weight", "2,1", "--out", str(out), "--scheduler", running[0]])
    assert "1 of 2 runs failed" in capsys.readouterr().err
    assert tries.read_text() == "xx"
    rows = list(csv.DictReader((out / "summary.csv").read_text().splitlines()))
    assert [(row["file"], row["error"]) for row in rows] == [("tt-weight-1.nc", ""), ("", "ArithmeticError: no luck")]
    assert set(stamps(out)) == {"tt-weight-1.nc"}


def test_a_sweep_resumes_and_keeps_to_its_own_case(running, tmp_path):
    sweep(quick_case(), "ert", tmp_path, alpha=[5, 50], scheduler=running[0])
    damaged = tmp_path / "alpha-50.nc"
    damaged.write_bytes(damaged.read_bytes()[:3000])
    before = stamps(tmp_path)
    rows = sweep(quick_case(), "ert", tmp_path, alpha=[5, 50, 500], scheduler=running[0])
    after = stamps(tmp_path)
    assert after["alpha-5.nc"] == before["alpha-5.nc"]
    assert load_result(damaged).alpha_ert[-1] == 50
    assert rows[0]["roughness"] > rows[2]["roughness"] and rows[0]["misfit"] < rows[2]["misfit"]

    changed = quick_case()
    changed.mesh.cell_size = 2.0
    for case, scheme in [(quick_case(seed=1), "ert"), (changed, "ert"), (quick_case(), "tt")]:
        with pytest.raises(InputError, match="not from a sweep of this case"):
            sweep(case, scheme, tmp_path, alpha=[7], scheduler=running[0])
    assert stamps(tmp_path) == after


def test_the_command_runs_an_ensemble_on_a_local_cluster(tmp_path):
    quick_case().save(tmp_path / "case.toml")
    command = [sys.executable, "-m", "pjpi_app", "sweep", "case.toml", "--scheme", "pjpi", "--out", "out"]
    command += ["--tt-weight", "2", "--ensemble", "2", "--workers", "1", "--threads", "1"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        next(line for line in child.stdout if line.startswith("[1/2]"))
        parent = psutil.Process(child.pid)
        sockets = [link for process in [parent, *parent.children()] for link in process.net_connections()]
        assert child.communicate()[1] == ""
    assert child.returncode == 0
    assert {link.laddr.ip for link in sockets if link.status == "LISTEN"} == {"127.0.0.1"}
    names = ["summary.csv", "tt-weight-2_realisation-1.nc", "tt-weight-2_realisation-2.nc"]
    assert sorted(os.listdir(tmp_path / "out")) == names
    first, second = (load_result(tmp_path / "out" / name) for name in names[1:])
    assert not np.any(first.traveltime.values == second.traveltime.values)
    assert "0 of 2 runs to do" in subprocess.check_output(command, cwd=tmp_path, text=True)


def test_a_useless_scheduler_ends_in_a_message(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as closed, pytest.raises(InputError, match="no Dask scheduler answers"):
        closed.bind(("127.0.0.1", 0))
        sweep(quick_case(), "ert", tmp_path, alpha=[5], scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    monkeypatch.undo()
    monkeypatch.setattr(dispatch, "PATIENCE_SECONDS", 2.0)
    with scheduler_with(0, tmp_path) as (address, _), pytest.raises(InputError, match="no worker"):
        sweep(quick_case(), "ert", tmp_path, alpha=[5], scheduler=address)


@pytest.mark.parametrize(("flags", "message"), [(["--alpha", "1,x"], "'x'"), (["--alpha", "1"], "pip install")])
def test_bad_input_and_missing_dask_end_with_status_2(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(run, "find_spec", lambda name: None)
    quick_case().save(tmp_path / "case.toml")
    assert main(["sweep", str(tmp_path / "case.toml"), "--scheme", "ert", "--out", str(tmp_path / "o"), *flags]) == 2
    assert message in capsys.readouterr().err
