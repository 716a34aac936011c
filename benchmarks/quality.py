"""How well the default settings do on sites of many shapes: `python benchmarks/quality.py`.

Each site is inverted with its regions known, and then blind with each detector. It takes about five minutes.
"""

import argparse

from sites import TRIALS, blind

from pjpi_core.examples.simulate import simulate

KNOWN = ("saturation error", "within 2σ")
BLIND = ("overlap", "falsely untrusted", "saturation error")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=10, help="the noise seed of the first site; the others follow")
    for seed, (name, trial) in enumerate(TRIALS.items(), start=parser.parse_args().seed):
        known = trial.score(simulate(trial.example, seed).invert("pjpi"))
        columns = [name, " / ".join(f"{known[key]:.3f}" for key in KNOWN)]
        for method in ("evidence", "updates"):
            case = simulate(blind(trial), seed)
            case.detection.method, case.solver.appraise = method, False
            found = trial.score(case.invert("pjpi-auto"))
            figures = [f"{found[key]:.3f}".replace("nan", "–") for key in BLIND]
            columns.append(" / ".join([*figures, f"{max(found['ERT χ²'], found['traveltime χ²']):.2f}"]))
        print("|", " | ".join(columns), "|", flush=True)


if __name__ == "__main__":
    main()
