"""A line over a heavy, resistive, chargeable cylinder and a light, conductive one."""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import shapely
from extension.induced_polarisation import CHARGEABILITY, Ip, IpSurvey

from pjpi_core import Case
from pjpi_core.extend import METHODS, Scheme, register
from pjpi_core.mesh.domain import build_domain
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.survey import ErtSurvey

EARLIER = Case()
"""From before anything was registered."""

# As in a notebook, the classes of the manual's example lie in no module that another process could import.
_text, _names = (
    (Path(__file__).parents[2] / "docs" / "extending.md").read_text(encoding="utf-8"),
    {"__name__": "__main__"},
)
exec(re.search(r"^```python\n(.*?)^```", _text, re.MULTILINE | re.DOTALL)[1], _names)
manual = SimpleNamespace(**_names)
register(CHARGEABILITY, Ip(), Scheme("ert-ip", "ERT with IP", ("ert", "ip"), "nowhere", "", cross_gradients=True))

HEAVY, LIGHT, RADIUS, CONTRAST = (14.0, -4.0), (32.0, -4.0), 2.5, 500.0
G = 6.6743e-11 * 1e5  # for mGal


def inside(points, centre):
    return np.linalg.norm(points - centre, axis=1) < RADIUS


def ground(points):
    bodies = [inside(points, HEAVY), inside(points, LIGHT)]
    return {
        "resistivity": np.select(bodies, [500.0, 25.0], 100.0),
        "chargeability": np.select(bodies, [120.0, 10.0], 10.0),
        "density_contrast": np.select(bodies, [CONTRAST, -CONTRAST], 0.0),
    }


def cylinder(stations, centre, density):
    apart = stations - centre
    return 2 * G * np.pi * RADIUS**2 * density * apart[:, 1] / np.sum(apart**2, axis=1)


def line(count, spacing, first=0.0):
    return np.column_stack([first + spacing * np.arange(count), np.zeros(count)])


def simulated():
    """Gravity is analytic, and the other data come from a finer mesh that follows the bodies."""
    random, sensors, stations = np.random.default_rng(1), line(24, 2.0), line(46, 1.0, 0.5)
    dipoles = [(a, s, n) for s in (1, 2) for n in range(1, 7) for a in range(24 - s * (n + 2))]
    indices = np.array([(a + s, a, a + s * (n + 1), a + s * (n + 2)) for a, s, n in dipoles])
    blank = {"sensors": sensors, "indices": indices, "values": np.ones(len(indices))}
    surveys = {"ert": ErtSurvey(**blank), "ip": IpSurvey(**blank)}
    outlines = [shapely.Point(centre).buffer(RADIUS).exterior for centre in (HEAVY, LIGHT)]
    domain = build_domain(plan_layout(surveys, 0.45), outlines)
    truth, exact = ground(domain.mesh.centres), {}
    for name, survey in surveys.items():
        exact[name] = METHODS[name].forward(domain, survey)(*(truth[each] for each in METHODS[name].properties)).values
    anomaly = cylinder(stations, HEAVY, CONTRAST) + cylinder(stations, LIGHT, -CONTRAST)
    case = Case(
        ert=ErtSurvey(**blank | {"values": exact["ert"] * random.lognormal(0, 0.02, len(indices))}),
        ip=IpSurvey(**blank | {"values": random.normal(exact["ip"], 1.0), "errors": np.ones(len(indices))}),
        gravity=manual.GravitySurvey(
            sensors=stations, indices=np.arange(len(stations))[:, None], values=random.normal(anomaly, 0.001)
        ),
    )
    case.apply({"ert": {"error": 0.02}, "gravity": {"error": 0.001}, "mesh": {"cell_size": 0.9}})
    return case
