"""The two-layer line as raw files: a table whose names tell nothing, and ReflexW picks in a frame of their own."""

from two_layer_line import SENSORS, first_arrival, potential

ERT_COLUMNS = ("ax", "bx", "mx", "nx", "r")
OFFSET = 1000.0


def ert_table(header="first,second,third,fourth,outcome"):
    """18 Wenner readings, by the electrodes' positions."""
    rows = [
        (*SENSORS[[a, a + 3 * n, a + n, a + 2 * n]], 2 * (potential(2.0 * n) - potential(4.0 * n)))
        for n in (1, 2, 3)
        for a in range(len(SENSORS) - 3 * n)
    ]
    return "\n".join([header, *(",".join(f"{value:.6f}" for value in row) for row in rows), ""]).encode()


def reflexw_picks(offset=OFFSET):
    """44 picks, 11 from each of four shots."""
    rows = [
        f"{1000 * first_arrival(abs(shot - x)):.6f} 0 {shot + offset:.6f} 0.0 0.0 {x + offset:.6f} 0.0 0.0"
        for shot in SENSORS[[0, 4, 7, 11]]
        for x in SENSORS
        if x != shot
    ]
    return "\n".join([*rows, ""]).encode()
