"""`--threads` is in force before BLAS loads, and reaches the workers."""

import subprocess
import sys

import pytest

from pjpi_app.cli import main

REPORT = """
import sys
from pjpi_app.cli import main
from pjpi_app.commands import serve

def listen(arguments):
    import psutil
    from pjpi_app.worker.handle import Worker
    worker = Worker(print)
    worker.warm_up()
    inherited = psutil.Process(worker.pid).environ()
    worker.kill("")
    assert inherited["PJPI_THREADS"] == inherited["OPENBLAS_NUM_THREADS"] == "1"

serve.listen = listen
assert main(sys.argv[1:]) == 0
from threadpoolctl import threadpool_info
from pjpi_core.compute import thread_count
print(thread_count(), max(pool["num_threads"] for pool in threadpool_info()))
"""


@pytest.mark.parametrize("command", [["run", "--scheme", "tt", "--out", "result.nc"], ["serve"]])
def test_the_cap_holds_for_kernels_and_blas(case_file, command, monkeypatch):
    for name in ("PJPI_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.setenv(name, "2")
    words = [sys.executable, "-c", REPORT, *command, str(case_file), "--threads", "1"]
    done = subprocess.run(words, cwd=case_file.parent, stdout=subprocess.PIPE, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "1 1"


def test_no_threads_is_refused(capsys):
    assert main(["serve", "--threads", "0"]) == 2
    assert "--threads 0: must be at least 1" in capsys.readouterr().err
