"""Lint the JavaScript with Biome, and check its JSDoc types with TypeScript. Both are installed on first use."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOOLS = ("@biomejs/biome@2.3.8", "typescript@5.9.3")
HOME = Path(sys.prefix) / "js" / "-".join(tool.rpartition("@")[2] for tool in TOOLS)
# Written before there were checks. Take a file off the list once it has types, and add none.
EXEMPT = {
    f"app/pjpi_app/widgets/js/{name}.js"
    for name in (
        *("axes", "board", "cells", "chart", "controls", "dom", "graph"),
        *("layout", "rotating", "section", "sheet", "sketch", "transfer"),
    )
}
TYPE_CHECK = "--allowJs --checkJs --noEmit --strict --pretty false --target es2023 --module es2022 --skipLibCheck"


def tool(name: str) -> str:
    folder = HOME / "node_modules" / ".bin"
    if not shutil.which(name, path=folder):
        if (npm := shutil.which("npm")) is None:
            sys.exit("Checking the JavaScript needs Node.js with npm (Debian: sudo apt-get install npm).")
        options = ("--prefix", HOME, "--no-save", "--no-package-lock", "--no-audit", "--no-fund", "--loglevel=error")
        subprocess.run([npm, "install", *options, *TOOLS], check=True)
    return shutil.which(name, path=folder) or sys.exit(f"npm did not install {name}.")


def type_faults(files: list[str]) -> list[str]:
    """Exempt files are read where they are imported, and only their own faults are passed over."""
    done = subprocess.run([tool("tsc"), *TYPE_CHECK.split(), *files], capture_output=True, text=True)
    faults = done.stdout.replace("\n ", "\r ").split("\n")  # A fault's further lines are indented.
    if done.returncode and not done.stdout:
        return [done.stderr or "tsc failed."]
    return [fault.replace("\r", "\n") for fault in faults if fault and fault.partition("(")[0] not in EXEMPT]


def main() -> int:
    os.chdir(ROOT)
    found = (path for folder in ("app", "docs", "tests", "benchmarks") for path in Path(folder).rglob("*.*js"))
    if not (files := sorted({path.as_posix() for path in found} - EXEMPT)):
        return 0
    linted = subprocess.run([tool("biome"), "lint", "--error-on-warnings", "--diagnostic-level=warn", *files])
    for fault in (faults := type_faults(files)):
        print(fault)
    return int(bool(linted.returncode or faults))


if __name__ == "__main__":
    sys.exit(main())
