"""How long large tables take to read or to be refused: `python benchmarks/reading.py [CHECKOUT]`.

Each file is read in a process of its own. With the folder of another checkout of pjpi, that one reads it too.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

READ = """
import json, resource, sys, time
from pjpi_core import InputError, read_survey
start = time.perf_counter()
try:
    outcome = f"{len(read_survey(sys.argv[1])):,} readings"
except InputError:
    outcome = "refused"
print(json.dumps([time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, outcome]))
"""
ELECTRODES = 400


def write(path: Path, count: int, *, unified: bool = False, german: bool = False) -> Path:
    """Dipole-dipole readings on a slope. Row by row, since a child process starts with its parent's peak memory."""
    with path.open("w") as file:
        if unified:
            file.writelines([f"{ELECTRODES}\n# x z\n", *(f"{x} {0.1 * x:.2f}\n" for x in range(ELECTRODES))])
        file.write(f"{count}\n# a b m n r err\n" if unified else "ax,az,bx,bz,mx,mz,nx,nz,r,err\n")
        for row in range(count):
            a, gap = row % (ELECTRODES - 30), row % 23
            places, values = (a + 1, a, a + 2 + gap, a + 3 + gap), f"{0.1 + row % 997 / 100:.4f},0.03\n"
            if unified:
                file.write(" ".join([*(str(place + 1) for place in places), values.replace(",", " ")]))
            else:
                line = ",".join([*(f"{place},{0.1 * place:.2f}" for place in places), values])
                file.write(line.replace(",", ";").replace(".", ",") if german else line)
    if german:
        path.write_text(path.read_text().replace("ax,az,bx,bz,mx,mz,nx,nz,r,err", "ax;az;bx;bz;mx;mz;nx;nz;r;err"))
    return path


def measure(path: Path, checkout: Path) -> tuple[float, str]:
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    run = subprocess.run(
        [sys.executable, "-c", READ, path], env=environment, cwd=checkout, capture_output=True, check=True
    )
    seconds, peak, outcome = json.loads(run.stdout)
    return seconds, f"{outcome}, {seconds:.2f} s, {peak * (1 if sys.platform == 'darwin' else 1024) / 1e9:.2f} GB"


def main() -> None:
    checkouts = [Path(__file__).resolve().parents[1], *(Path(folder).resolve() for folder in sys.argv[1:2])]
    with tempfile.TemporaryDirectory() as folder:
        files = {
            "CSV of 500,000 rows": write(Path(folder, "plain.csv"), 500_000),
            "Unified file of 500,000 rows": write(Path(folder, "line.ohm"), 500_000, unified=True),
            "CSV of 2,400,000 rows": write(Path(folder, "huge.csv"), 2_400_000),
            "The first, with semicolons and decimal commas": write(Path(folder, "commas.csv"), 500_000, german=True),
        }
        for title, path in files.items():
            (seconds, words), *other = (measure(path, checkout) for checkout in checkouts)
            beside = f"; the other: {other[0][1]}; {other[0][0] / seconds:.1f} times as fast" if other else ""
            print(f"{title}: {words}{beside}", flush=True)


if __name__ == "__main__":
    main()
