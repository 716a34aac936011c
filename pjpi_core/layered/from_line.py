"""A sounding or a refraction curve, taken from a 2D survey at one position."""

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.layered.curves import Curve
from pjpi_core.layered.reading import usable_curve
from pjpi_core.messages import Message, key
from pjpi_core.survey import ErtSurvey, Survey
from pjpi_core.survey.geometry import buried

_SYMMETRY = 0.02  # of AB/2


def curve_at(survey: Survey, kind: str, position: float, width: float | None, name: str) -> Curve:
    """The readings whose middle lies in a window about `position`, by default two sensor spacings wide."""
    if (kind, survey.kind) not in (("sounding", "ert"), ("refraction", "traveltime")):
        raise InputError(f"{name}: holds {survey.kind} data, which give no {kind} curve.")
    stations = np.unique(survey.sensors[survey.used_sensors, 0])
    width = width or 2 * float(np.median(np.diff(stations)))
    x, z = np.moveaxis(survey.sensors[survey.indices], -1, 0)
    on_top = ((survey.indices >= 0) & ~buried(survey.sensors, survey.ground)[survey.indices]).all(axis=1)
    spans = np.hypot(x[:, ::2] - x[:, 1::2], z[:, ::2] - z[:, 1::2])
    middles = (x[:, ::2] + x[:, 1::2]) / 2
    chosen = on_top & (np.abs(middles[:, 0] - position) <= width / 2 * (1 + 1e-9))
    arrays = {"abscissa": spans[:, 0], "values": survey.values, "errors": survey.errors}
    if isinstance(survey, ErtSurvey):
        chosen &= np.ptp(middles, axis=1) <= _SYMMETRY * spans.max(axis=1) / 2
        rhoa = survey.apparent_resistivity
        errors = None if survey.errors is None else survey.errors * rhoa
        halves = (spans / 2).round(6)
        arrays = {"abscissa": halves.max(axis=1), "mn2": halves.min(axis=1), "values": rhoa, "errors": errors}
    what = "symmetric readings, as of Wenner or Schlumberger arrays," if kind == "sounding" else "picks"
    if chosen.sum() < 3:
        template = (
            "{name}: {count} {what} have their middle within {half:g} m of x = {x:g} m. The line runs from {first:g} "
            "to {last:g} m. Change {position} or {width}."
        )
        values = {
            "count": int(chosen.sum()),
            "half": width / 2,
            "x": position,
            "first": stations[0],
            "last": stations[-1],
        }
        keys = {each: key(f"{kind}.{each}") for each in ("position", "width")}
        raise InputError(Message("empty-window", template, name=name, what=what, **values, **keys))
    note = (
        f"{chosen.sum()} of {len(survey)} readings have their middle within {width / 2:g} m of x = {position:g} m. "
        f"The ground under them, whose height varies by {np.ptp(z[chosen]):.2g} m, is taken as flat."
    )
    taken = {part: None if each is None else each[chosen] for part, each in arrays.items()}
    return usable_curve(kind, taken, [*survey.notes, note], name, survey.format)
