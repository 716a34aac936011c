import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

CASE = Path(__file__).parents[1] / "released" / "v1" / "case.toml"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "words"), [("SIGINT", "interrupted"), ("SIGHUP", "hung up")])
def test_a_signal_from_the_terminal_ends_a_sweep_and_its_workers_in_one_line(name, words, tmp_path):
    number, weights = getattr(signal, name), ",".join(map(str, range(1, 500)))
    flags = ["--scheme", "tt", "--alpha", weights, "--out", "runs", "--workers", "1"]
    (tmp_path / "scratch").mkdir()
    with subprocess.Popen(
        [sys.executable, "-m", "pjpi_app", "sweep", CASE, *flags],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(tmp_path / "scratch")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # Background jobs ignore it.
    ) as process:
        while process.stdout.readline() and not list(tmp_path.glob("runs/*.nc")):
            pass
        os.killpg(process.pid, number)
        errors = process.communicate()[1]  # It returns once no process holds the pipes.
    assert (process.returncode, errors) == (128 + number, f"pjpi: {words}.\n")
    assert not [*tmp_path.glob("scratch/*"), *tmp_path.glob("runs/.*")]
