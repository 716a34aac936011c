"""How well the default settings do on sites of many shapes: `python benchmarks/quality.py`."""

import argparse

import numpy as np
from sites import TRIALS

from pjpi_core.examples.simulate import simulate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="noise seeds per site; the table gives their mean")
    seeds = range(parser.parse_args().seeds)
    for number, (name, trial) in enumerate(TRIALS.items()):
        scores = [trial.score(simulate(trial.example, seed).invert("pjpi")) for seed in seeds]
        if number == 0:
            print("| Site |", " | ".join(scores[0]), "|")
        print(f"| {name} |", " | ".join(f"{np.mean([s[key] for s in scores]):.3g}" for key in scores[0]), "|")


if __name__ == "__main__":
    main()
