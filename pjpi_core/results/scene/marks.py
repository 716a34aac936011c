"""What lies over a section: sensors, point values, outlines and rays."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from xarray import Dataset

from pjpi_core.arrays import Floats
from pjpi_core.flow.aquifer import places_of
from pjpi_core.inputs import Inputs
from pjpi_core.methods import METHODS
from pjpi_core.properties import quantities
from pjpi_core.results.colours import INK
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.extent import frame_of
from pjpi_core.results.readings import sensors_of
from pjpi_core.results.scene.plot import Series, parted
from pjpi_core.results.scene.region_slices import region_lines
from pjpi_core.results.scene.space import FENCE, Plane
from pjpi_core.settings import toml
from pjpi_core.survey.data import Survey
from pjpi_core.survey.surface import heights

Overlay = dict[str, Any]
"""By a kind of `LINES`, lists of points; by a kind of `PLACES`, an array of them. All in m. Beside these:

- `fills`: pairs of a colour and an outline; `labels`: rows of x, y and words.
- `used` and `numbers`: by kind of sensor, which ones have readings, and their numbers.
- `bodies`: the regions of a 3D case, which `on_plane` turns into lines.
"""

LINES: dict[str, dict[str, Any]] = {
    "rays": {"colour": "#ff6e1e", "size": 0.4, "opacity": 0.55},  # shows on both ends of the velocity's colours
    "slices": {"colour": INK, "size": 0.8, "opacity": 0.55, "rim": "white"},
    "highlight": {"colour": "#e69f00", "size": 5, "rim": "white"},
    "regions": {"colour": INK, "mark": "dashed", "size": 1.2, "rim": "white"},
    "interfaces": {"colour": INK, "size": 1.2, "rim": "white"},
}
PLACES: dict[str, dict[str, Any]] = {
    "stations": {"colour": "white", "mark": "triangle", "size": 6.8, "rim": INK},
    "electrodes": {"colour": INK, "mark": "dot", "size": 4, "rim": "white"},
    "points": {"colour": "white", "mark": "diamond", "size": 12, "rim": INK},
}
SENSORS = ("electrodes", "stations")
_UNUSED = "#9aa0a6"


def series_of(overlay: Overlay) -> Iterator[Series]:
    """From the bottom up. Each is named after its kind."""
    for colour, outline in overlay.get("fills", ()):
        yield Series(*parted([outline]), colour, "area", name="fills")
    for kind, look in LINES.items():
        if len(lines := overlay.get(kind, ())):
            yield Series(*parted(lines), name=kind, **look)
    for kind, look in PLACES.items():
        places = np.reshape(overlay.get(kind, ()), (-1, 2))
        used = np.asarray(overlay.get("used", {}).get(kind, np.ones(len(places))), dtype=bool)
        tips = np.array([f"{kind[:-1].capitalize()} {n}" for n in overlay.get("numbers", {}).get(kind, ())])
        for own, style in ((~used, look | {"colour": _UNUSED, "rim": ""}), (used, look)):
            if own.any():
                x, y = places[own].T
                yield Series(x, y, name=kind, tips=tips[own].tolist() if len(tips) else (), **style)
    if labels := overlay.get("labels"):
        x, y, words = zip(*labels, strict=True)
        yield Series(x, y, INK, "dot", 0, name="labels", notes=words)


def foreign_sensors(variable: str) -> list[str]:
    """The kinds that are left out of a picture of a variable, since it does not come from their method."""
    own = {
        marks_of(method.survey)
        for name, method in METHODS.items()
        if any(f"_{word}_" in f"_{variable}_" for word in (name, *method.properties))
    }
    return [kind for kind in SENSORS if own and kind not in own]


def marks_of(kind: Survey | type[Survey]) -> str:
    """Which of `SENSORS` stands for its sensors."""
    return f"{kind.sensor_noun}s"


def result_overlay(result: Dataset, *, outlines: bool = True) -> Overlay:
    """The sensors, point values and outlines that a run had."""
    case, volume = _drawn(result.attrs.get("case", "")), is_volume(result)
    overlay: Overlay = {kind: sensors_of(result, kind[:-1]) for kind in SENSORS}
    overlay |= points_overlay(case, 2 + volume)
    if outlines:
        overlay |= {"bodies": case.regions} if volume else outlines_overlay(case.regions)
    if "posts" in result.attrs:
        overlay |= _posts(result.attrs["posts"], result.attrs["post_holes"], *frame_of(result)[2:])
    if "monitor_x" not in result:
        return overlay
    flow: Any = case.flow
    feeds = [places_of(each) for each in flow.sources + flow.wells]
    monitors = np.column_stack([result["monitor_x"], result["monitor_z"]])
    return overlay | {
        "regions": overlay.get("regions", []) + [_closed(zone["area"]) for zone in flow.zones],
        "interfaces": overlay.get("interfaces", []) + [each["line"] for each in flow.boundaries] + feeds,
        "points": np.vstack([monitors, *(places.mean(axis=0) for places in feeds)]),
    }


def outlines_overlay(regions: Any) -> Overlay:
    return {"regions": list(map(_closed, regions.untrusted + regions.trusted)), "interfaces": list(regions.interfaces)}


def points_overlay(case: Inputs, dimension: int) -> Overlay:
    """Rows of the other dimension have no place here, and the case's check names them."""
    rows = [row for name in quantities() for row in getattr(case.points, name)]
    return {"points": np.reshape([row[:dimension] for row in rows if len(row) == dimension + 2], (-1, dimension))}


def on_plane(overlay: Overlay, plane: Plane) -> Overlay:
    """A plan has all sensors. An upright slice has those near it, and the boreholes beside it in grey."""
    space, in_plan = plane.space, plane.axes == "xy"
    cut: Overlay = {"used": {}, "numbers": {}}
    for kind in (kind for kind in PLACES if len(overlay.get(kind, ()))):
        points = overlay[kind]
        places, near = plane.project(points)
        kept = near = near | (in_plan and kind in SENSORS)
        if kind in SENSORS and plane.axes != FENCE:
            kept = near | (heights(space.top, points) - points[:, 2] > space.spacing / 2)
        # The marks of a whole borehole on one spot would blot each other out.
        kept = kept & np.isin(np.arange(len(places)), np.unique(np.c_[places, near], axis=0, return_index=True)[1])
        cut[kind], cut["used"][kind] = places[kept], near[kept]
        if kind in overlay.get("numbers", {}):
            cut["numbers"][kind] = overlay["numbers"][kind][kept]
    if in_plan:
        cut["labels"] = hole_numbers(space.holes)
    elif plane.axes == FENCE:
        cut |= _posts(plane.posts, plane.post_holes, *plane.frame[2:])
    if "bodies" in overlay:
        cut["regions"] = [line for lines in region_lines(overlay["bodies"], plane).values() for line in lines]
    return cut


def hole_numbers(holes: Floats) -> list[tuple[float, float, str]]:
    return [(x, y, str(number)) for number, (x, y) in enumerate(holes.tolist(), start=1)]


def _posts(posts: Floats, holes: Any, bottom: float, top: float) -> Overlay:
    labels = [(post, top, str(hole)) for post, hole in zip(posts, holes, strict=True) if hole]
    return {"slices": [[[post, bottom], [post, top]] for post in posts], "labels": labels}


def _closed(outline: list[list[float]]) -> list[list[float]]:
    return [*outline, *outline[:1]]


@lru_cache(maxsize=32)
def _drawn(case_text: str) -> Inputs:
    case, tables = Inputs(), toml.parse(case_text)
    case.apply({title: tables.get(title, {}) for title in ("regions", "points", "flow")})
    return case
