"""The sections of a case file, as param objects. None always means "choose from the data"."""

import math
from typing import Any

import param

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


class DataSettings(param.Parameterized):
    """One method's survey and how it is prepared."""

    survey = param.ClassSelector(class_=Survey, instantiate=False, doc="The survey as it was read.")
    file = param.String(None, allow_None=True, doc="Where the survey was read from.")
    shift = param.NumericTuple(
        (0.0, 0.0),
        label="Shift in x and z (m)",
        doc="Added to every sensor, to bring both surveys into one frame.",
    )


class ErtSettings(DataSettings):
    error = positive(None, "Relative error", "A fraction of each reading, such as 0.03. Replaces the file's errors.")


class TraveltimeSettings(DataSettings):
    error = positive(None, "Pick error (s)", "The same for every pick. Replaces the file's errors.")


class Bounds(param.Parameterized):
    """Barriers that the unknowns never cross."""

    saturation = Interval(None, bounds=(0, 1), label="Saturation", doc="By default, the range of the rock law.")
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
        doc="Largest change of a cell's saturation in one iteration.",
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
    vertical_smoothing = positive(
        None,
        "Vertical smoothing",
        "Smoothing across layers against along them, which follow the surface. Automatic: 1 with boreholes, else 0.4.",
    )


class Detection(param.Parameterized):
    """How `pjpi-auto` finds where the rock law fails."""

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
        doc="Smaller patches, trusted or not, join their surroundings. Automatic: 20 sensor spacings squared.",
    )


class MeshSettings(param.Parameterized):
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
        50, bounds=(0, 1000), label="Iteration limit", doc="The run stops here at the latest."
    )
    target_chi2 = positive(1.0, "Target χ²", "The misfit at which automatic smoothing stops falling.")
