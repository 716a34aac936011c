"""The sections of a case file, as param objects. None always means "choose from the data"."""

import math
from typing import Any

import param

from pjpi_core.errors import InputError
from pjpi_core.mesh import Mesh
from pjpi_core.survey.data import Survey

MAX_OUTLINE_POINTS = 20_000


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def positive(default: float | None, label: str, doc: str, *, optional: bool = False) -> Any:
    """A number above zero; optional ones, and those without a default, may be None."""
    return param.Number(
        default,
        bounds=(0, None),
        inclusive_bounds=(False, True),
        allow_None=optional or default is None,
        label=label,
        doc=doc,
    )


class Interval(param.Range):
    """A lower and a higher limit, or None."""

    def _validate(self, val: Any) -> None:
        if val is not None:
            if not (isinstance(val, tuple) and len(val) == 2 and all(map(_is_number, val))):
                raise ValueError("must be two numbers, [lower, upper]")
            if val[0] >= val[1]:
                raise ValueError("must have its lower limit first, and below the upper one")
        super()._validate(val)


class Outlines(param.List):
    """Polygons or polylines, each a list of [x, z] points in metres."""

    def _validate(self, val: Any) -> None:
        if not isinstance(val, list):
            raise ValueError("must be a list of outlines, each a list of [x, z] points")
        for number, outline in enumerate(val, start=1):
            points = outline if isinstance(outline, list | tuple) else [None]
            if not all(isinstance(p, list | tuple) and len(p) == 2 and all(map(_is_number, p)) for p in points):
                raise ValueError(
                    f"has an outline (number {number}) that is not a list of [x, z] points; "
                    "one outline is written [[[x, z], [x, z], [x, z]]]"
                )
        if sum(map(len, val)) > MAX_OUTLINE_POINTS:
            raise ValueError(f"has more than {MAX_OUTLINE_POINTS:,} points; simplify the outlines")


class Points(param.List):
    """Rows of numbers, all of one of the allowed lengths."""

    __slots__ = ["widths"]

    def __init__(self, default: Any = param.Undefined, *, widths: tuple[int, ...] = (2, 3), **params: Any) -> None:
        self.widths = widths
        super().__init__(default, **params)

    def _validate(self, val: Any) -> None:
        rows: list[Any] = val if isinstance(val, list) else [None]
        numbers = all(isinstance(row, list | tuple) and all(map(_is_number, row)) for row in rows)
        if not numbers or len({len(row) for row in rows}) > 1 or any(len(row) not in self.widths for row in rows):
            raise ValueError(f"must be a list of rows of {' or '.join(map(str, self.widths))} numbers")


class Numbers(param.List):
    """Sensors or rows, counted from 1."""

    def _validate(self, val: Any) -> None:
        if not (isinstance(val, list) and all(type(number) is int and 1 <= number < 2**31 for number in val)):
            raise ValueError("must be a list of whole numbers, counted from 1")


def _kept_range(label: str) -> Any:
    return Interval(None, label=label, doc="Readings outside this range are left out.")


class DataSettings(param.Parameterized):
    """One method's survey and how it is prepared. The survey itself is never changed, so all of it can be undone."""

    survey = param.ClassSelector(class_=Survey, instantiate=False, doc="The survey as it was read.")
    later = param.List([], item_type=Survey, doc="The surveys of further time steps.")
    file = param.String(None, allow_None=True, doc="Where the survey was read from.")
    sensors_file = param.String(None, allow_None=True, doc="Where its sensors were read from, if from elsewhere.")
    read_options = param.Dict({}, doc="How it was read.")

    shift = param.NumericTuple(
        (0.0, 0.0), label="Shift in x and z (m)", doc="Added to every sensor, to bring both surveys into one frame."
    )
    distance = param.Selector(
        objects=["horizontal", "tape"], label="Sensor x is", doc="Horizontal distance, or distance along the ground."
    )
    topography = Points([], label="Topography", doc="Rows of x and height, or of easting, northing and height, in m.")
    topography_distance = param.Selector(
        objects=["same", "horizontal", "tape"],
        label="Topography x is",
        doc="How the topography table measures x: the same as the sensors, horizontally, or along the ground.",
    )
    robust = param.Boolean(False, label="Robust weighting", doc="Give less weight to readings that stand far out.")
    remove_sensors = Numbers([], label="Removed sensors", doc="Their readings are left out. Counted from 1.")
    remove_rows = Numbers([], label="Removed rows", doc="Data rows of the file that are left out. Counted from 1.")


class ErtSettings(DataSettings):
    error = param.Number(
        None,
        bounds=(0, 1),
        inclusive_bounds=(False, False),
        label="Relative error",
        doc="A fraction of each reading, such as 0.03. Replaces the file's errors.",
    )
    absolute_error = param.Number(
        0.0, bounds=(0, None), label="Absolute error (Ω)", doc="Added to the error, so small resistances count less."
    )
    reciprocal_errors = param.Boolean(
        False,
        label="Errors from reciprocals",
        doc="Fit errors to the differences of reciprocal readings. The relative error, if given, is added.",
    )
    max_reciprocal_error = positive(
        None, "Largest reciprocal error", "Pairs that differ by more than this fraction of their mean are left out."
    )
    max_file_error = positive(None, "Largest error in the file", "Readings with a larger relative error are left out.")
    max_geometric_factor = positive(None, "Largest |k| (m)", "Readings with a larger geometric factor are left out.")
    apparent_resistivity_range = _kept_range("Apparent resistivity (Ω m)")
    keep_negative = param.Boolean(
        False, label="Keep negative ρa", doc="Strong contrasts can turn the sign, but faults do so more often."
    )


class TraveltimeSettings(DataSettings):
    error = positive(None, "Pick error (s)", "The same for every pick. Replaces the file's errors.")
    relative_error = param.Number(
        0.0, bounds=(0, 1), label="Relative error", doc="A fraction of each time that is added to the error."
    )
    time_range = _kept_range("Traveltime (s)")
    offset_range = _kept_range("Offset (m)")
    apparent_velocity_range = _kept_range("Apparent velocity (m/s)")
    remove_shots = Numbers([], label="Removed shots", doc="Sensors whose picks as a shot are left out. Counted from 1.")


class Bounds(param.Parameterized):
    """Barriers that the unknowns never cross."""

    saturation = Interval(None, bounds=(0, 1), label="Saturation", doc="By default, the range of the rock law.")
    porosity = Interval(
        None,
        bounds=(0, 1),
        inclusive_bounds=(False, False),
        label="Porosity",
        doc="For saturated ground. By default, 0.01 to 0.6.",
    )
    rock_fraction = Interval(
        None,
        bounds=(0, 1),
        inclusive_bounds=(True, False),
        label="Rock fraction",
        doc="For the four-phase model. By default, 0.05 to 0.99.",
    )
    resistivity = Interval(
        None,
        bounds=(0, None),
        inclusive_bounds=(False, True),
        label="Resistivity (Ω m)",
        doc="Limits outside the trusted region. By default, far beyond the apparent resistivities.",
    )
    velocity = Interval(
        None,
        bounds=(0, None),
        inclusive_bounds=(False, True),
        label="Velocity (m/s)",
        doc="Limits outside the trusted region. By default, well beyond the apparent velocities.",
    )


class Start(param.Parameterized):
    """Uniform start values."""

    saturation = param.Number(None, bounds=(0, 1), label="Saturation", doc="By default, what best suits the data.")
    resistivity = positive(None, "Resistivity (Ω m)", "By default, the median apparent resistivity.")
    velocity = positive(None, "Velocity (m/s)", "By default, the depth gradient that best fits the picks.")


class StepLimits(param.Parameterized):
    """The most that a cell may change in one iteration."""

    saturation = param.Number(
        0.3,
        bounds=(0, 1),
        inclusive_bounds=(False, True),
        label="Saturation Δ",
        doc="Largest change of a cell's saturation, or other unknown of the rock law, in one iteration.",
    )
    resistivity = param.Number(
        10.0,
        bounds=(1, None),
        inclusive_bounds=(False, True),
        label="Resistivity (factor)",
        doc="Largest factor by which a cell's resistivity may rise or fall in one iteration.",
    )
    velocity = param.Number(
        2.0,
        bounds=(1, None),
        inclusive_bounds=(False, True),
        label="Velocity (factor)",
        doc="Largest factor by which a cell's velocity may rise or fall in one iteration.",
    )


class Regions(param.Parameterized):
    """Where the rock law holds, and where the ground changes abruptly."""

    untrusted = Outlines([], label="Untrusted areas", doc="The rock law is not applied inside these polygons.")
    trusted = Outlines(
        [],
        label="Trusted areas",
        doc="If there are any, the rock law is applied only inside them. Untrusted areas win where both lie.",
    )
    interfaces = Outlines([], label="Interfaces", doc="Lines across which smoothing is cut.")
    interface_strength = param.Number(
        1.0,
        bounds=(0, 1),
        label="Interface strength",
        doc="1 cuts smoothing across interfaces fully, 0 not at all.",
    )


class Weights(param.Parameterized):
    """The weights of the objective. Each multiplies rows, so it enters squared."""

    tt_weight = positive(
        1.0,
        "TT-weight γ",
        "Weight of the traveltimes against ERT. At 1 each reading counts as its error says.",
    )
    alpha_ert = positive(None, "Smoothing α, ERT", "Higher is smoother. Automatic: lowered until χ² is about 1.")
    alpha_tt = positive(None, "Smoothing α, traveltime", "Higher is smoother. Automatic: lowered until χ² is about 1.")
    beta_ert = param.Number(
        None,
        bounds=(0, None),
        label="Step damping β, ERT",
        doc="Higher takes shorter steps. Automatic: raised only after a step that overshot.",
    )
    beta_tt = param.Number(
        None,
        bounds=(0, None),
        label="Step damping β, traveltime",
        doc="Higher takes shorter steps. Automatic: raised only after a step that overshot.",
    )
    delta = param.Number(
        None,
        bounds=(0, None),
        label="Cross-gradient weight δ",
        doc="Higher makes the edges in resistivity and velocity more alike. Automatic: follows the smoothing.",
    )
    regularisation = param.Selector(
        objects=["smooth", "sharp"],
        label="Edges",
        doc="smooth: least squared gradient. sharp: least total variation, which lets the ground change abruptly.",
    )
    vertical_smoothing = positive(
        None,
        "Vertical smoothing",
        "Smoothing across layers against along them, which follow the surface. Automatic: 1 with boreholes, else 0.4.",
    )


class Ranges(param.Dict):
    def _validate(self, val: Any) -> None:
        pairs = val.values() if isinstance(val, dict) else [None]
        if not all(
            isinstance(p, list | tuple) and len(p) == 2 and all(map(_is_number, p)) and p[0] < p[1] for p in pairs
        ):
            raise ValueError("must give [lower, upper] for each constant, as in { porosity = [0.25, 0.31] }")


class Doubt(param.Parameterized):
    """How well the rock law's constants are known."""

    ranges = Ranges({}, label="Ranges of the constants", doc="The run is repeated with each constant at each end.")


class PointValues(param.Parameterized):
    """Values from boreholes or probes, as rows of x, z, the value and its standard deviation."""

    saturation = Points([], widths=(4,), label="Saturation", doc="x (m), z (m), saturation and its error.")
    resistivity = Points([], widths=(4,), label="Resistivity", doc="x (m), z (m), resistivity and its error (Ω m).")
    velocity = Points([], widths=(4,), label="Velocity", doc="x (m), z (m), velocity and its error (m/s).")


class Pairs(Points):
    """Rows of resistivity and velocity that a curve can be drawn through, or none."""

    def _validate(self, val: Any) -> None:
        super()._validate(val)
        for number, row in enumerate(val, start=1):
            if min(row) <= 0:
                raise ValueError(f"has a value of 0 or less in row {number}; give resistivity and velocity, not logs")
        if len({tuple(row) for row in val}) == 1:
            raise ValueError("must have at least two different rows of resistivity and velocity")


class Relation(param.Parameterized):
    """The curve that `cpi` ties resistivity and velocity to: through the pairs, or else the rock law's."""

    pairs = Pairs([], widths=(2,), label="Borehole pairs", doc="Resistivity (Ω m) and velocity (m/s), in any order.")
    weight = param.Number(
        None,
        bounds=(0, None),
        label="Relation weight",
        doc="Higher keeps the cells closer to the curve. Automatic: follows the smoothing and the pairs' scatter.",
    )


class SharedEdges(param.Parameterized):
    """How `scci` turns one property's roughness r into the other's smoothing weight, a / (r + a) + b."""

    a = positive(0.5, "Edge threshold a", "The slope, over that of a typical edge, at which smoothing about halves.")
    b = positive(0.1, "Smoothing floor b", "About the share of the smoothing that is left across the sharpest edge.")


class Detection(param.Parameterized):
    """How `pjpi-auto` finds where the rock law fails."""

    method = param.Selector(
        objects=["evidence", "updates"],
        label="Detector",
        doc="evidence: each cell's distance from the law, then an inverted outline. updates: the paper's rule.",
    )
    threshold = param.Number(
        0.099,
        bounds=(0, 1),
        inclusive_bounds=(False, True),
        label="Update threshold",
        doc="A cell is untrusted where the two methods' own saturation updates differ by more than this.",
    )
    min_area = param.Number(
        None,
        bounds=(0, None),
        label="Minimum area (m²)",
        doc="Smaller patches, trusted or not, join their surroundings. Automatic: from the sensor spacing.",
    )


class OwnMesh(param.Parameter):
    """A mesh, or None."""

    def _validate(self, val: Any) -> None:
        if val is not None and not isinstance(val, Mesh):
            raise InputError("mesh.given must be a mesh of pjpi. Set it to from_pygimli(mesh), or to None.")


class Times(param.List):
    def _validate(self, val: Any) -> None:
        if not (isinstance(val, list) and all(map(_is_number, val)) and val == sorted(set(val))):
            raise ValueError("must be a list of rising numbers, one for each step")


class TimeLapse(param.Parameterized):
    """How repeated surveys are tied together."""

    mode = param.Selector(
        objects=["joint", "independent", "baseline"],
        label="Steps",
        doc="joint: all at once, tied in time. independent: each on its own. baseline: as changes from the first.",
    )
    weight = positive(1.0, "Time weight", "Higher allows less change from one step to the next.")
    active = param.Boolean(True, label="Active constraints", doc="Loosen the tie in time where change is found.")
    times = Times([], label="Times", doc="When each step was measured, in any unit. Longer gaps allow more change.")


class MeshSettings(param.Parameterized):
    given = OwnMesh(None, doc="The cells to invert for, in place of those that pjpi would make.")
    cell_size = positive(
        None,
        "Cell size (m)",
        "Edge length at the sensors; cells grow away from them. Automatic: from their spacing.",
    )
    depth = positive(None, "Imaged depth (m)", "Below the surface. Automatic: from the longest spreads.")


class SolverSettings(param.Parameterized):
    backend = param.Selector(
        default="fast",
        objects=["fast", "pygimli"],
        label="Back end",
        doc="pjpi's own kernels, or pyGIMLi's as a slow reference.",
    )
    max_iterations = param.Integer(
        80, bounds=(0, 1000), label="Iteration limit", doc="The run stops here at the latest."
    )
    appraise = param.Boolean(True, label="Appraise", doc="Work out standard deviations and resolution at the end.")
    threads = param.Integer(
        None, bounds=(1, 1024), label="Threads", doc="At most this many. Automatic: the cores, up to 8."
    )
    memory = positive(None, "Memory (GB)", "A run that would need more is refused. Automatic: what is free.")
    target_chi2 = positive(1.0, "Target χ²", "The misfit at which automatic smoothing stops falling.")
