"""Time inversions for flat layers against pyGIMLi's block inversion of the same sounding, in one run."""

import time

import numpy as np
from pygimli.physics.ves import VESManager

from pjpi_core import LayeredCase
from pjpi_core.forward.layers import apparent_resistivity, first_arrival, rayleigh_velocity

THICKNESS, VS, VP = np.array([3.0, 8]), np.array([160.0, 220, 480]), np.array([340.0, 1779, 3300])
RESISTIVITY, DENSITY = np.array([900.0, 145, 1500]), np.array([1650.0, 2070, 2350])
START = {"thickness": [4, 4], "vs": [200, 300, 500], "vp": [500, 1500, 2500], "resistivity": [500, 500, 500]}
FREQUENCY, OFFSET, AB2 = np.geomspace(5, 60, 40), np.arange(2.0, 98, 2), np.geomspace(1.5, 200, 28)


def table(*columns: np.ndarray) -> bytes:
    return "\n".join(" ".join(map(str, row)) for row in zip(*columns, strict=True)).encode()


def main() -> None:
    random = np.random.default_rng(0)
    velocity, times, rhoa = (
        values * random.normal(1, 0.03, len(values))
        for values in (
            rayleigh_velocity(FREQUENCY, np.zeros(len(FREQUENCY), dtype=int), THICKNESS, VS, VP, DENSITY),
            first_arrival(OFFSET, THICKNESS, VP),
            apparent_resistivity(AB2, AB2 / 5, THICKNESS, RESISTIVITY),
        )
    )
    one, searched, joint = LayeredCase(**START), LayeredCase(count=3), LayeredCase(**START, water_resistivity=30)
    for case in (one, searched, joint):
        case.read("sounding", table(AB2, AB2 / 5, rhoa))
    joint.read("dispersion", table(FREQUENCY, velocity))
    joint.read("refraction", table(OFFSET, times))

    def pygimli() -> float:
        manager = VESManager()
        manager.invert(rhoa, np.full(len(AB2), 0.03), ab2=AB2, mn2=AB2 / 5, nLayers=3, verbose=False)
        return manager.inv.chi2()

    def ours(case: LayeredCase, scheme: str) -> float:
        return float(np.mean(case.invert(scheme).sounding_residual ** 2))

    runs = {
        "pyGIMLi, sounding": pygimli,
        "pjpi, sounding from one start": lambda: ours(one, "layers-structural"),
        "pjpi, sounding from 16 starts": lambda: ours(searched, "layers-structural"),
        "pjpi, three curves from one start": lambda: ours(joint, "layers-physical"),
    }
    reference = None
    for title, run in runs.items():
        seconds = []
        for _ in range(3):
            began = time.perf_counter()
            chi2 = run()
            seconds.append(time.perf_counter() - began)
        reference = reference or min(seconds)
        print(f"{title}: {min(seconds):.3f} s, {reference / min(seconds):.1f} times as fast, sounding chi2 {chi2:.2f}")


if __name__ == "__main__":
    main()
