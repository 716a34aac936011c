"""What is known of the ground, and how it is meshed."""

import param

from pjpi_core.settings.parameters import (
    Bodies,
    Interval,
    Outlines,
    OwnMesh,
    Pairs,
    Points,
    Ranges,
    Surface,
    number,
    positive,
)
from pjpi_core.settings.section import Section

IN_3D_ONLY = ("untrusted_above", "untrusted_below", "untrusted_bodies", "trusted_bodies")
MOST_ROWS = 100_000  # a log of 1 km, with a value every centimetre


class Bounds(Section):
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


class Start(Section):
    """Uniform start values, or layers that follow the surface."""

    saturation = param.Number(None, bounds=(0, 1), label="Saturation", doc="By default, what best suits the data.")


class Regions(Section):
    """Where the rock law holds, and where the ground changes abruptly."""

    untrusted = Outlines([], label="Untrusted areas", doc="The rock law is not applied inside these polygons.")
    trusted = Outlines(
        [],
        label="Trusted areas",
        doc="If there are any, the rock law is applied only inside them. Untrusted areas win where both lie.",
    )
    interfaces = Outlines([], label="Interfaces", doc="Lines across which smoothing is cut.")
    interface_strength = number(
        1.0, "Interface strength", "1 cuts smoothing across interfaces fully, 0 not at all.", (0, 1)
    )
    untrusted_above = Surface(
        [], label="Untrusted above", doc="In 3D: x, y and z (m) of points that a surface is laid through."
    )
    untrusted_below = Surface([], label="Untrusted below", doc="In 3D: x, y and z (m) of points of a surface.")
    untrusted_bodies = Bodies([], label="Untrusted bodies", doc="In 3D: outlines, each with a range across its plane.")
    trusted_bodies = Bodies([], label="Trusted bodies", doc="In 3D: if there are any, the law holds only in them.")


class LawUncertainty(Section):
    """How well the rock law's constants are known."""

    ranges = Ranges({}, label="Ranges of the constants", doc="The run is repeated with each constant at each end.")


class Calibration(Section):
    """What is solved for in the rock law. A zone of the law can have `ranges` of its own."""

    ranges = Ranges({}, label="Ranges of the constants", doc="Each is solved for within its range.")
    porosity_scatter = number(
        None,
        "Porosity scatter",
        "The standard deviation of porosity from place to place, as a fraction; often 0.01 to 0.03.",
        (0, 0.15),
    )
    scatter_length = positive(
        None,
        "Scatter length (m)",
        "The distance over which porosity stays alike, from one sensor spacing up. Automatic: both 2.5 and 7 spacings.",
    )


class PointValues(Section):
    """Values from boreholes or probes, as rows of x, z, the value and its standard deviation. In 3D, y follows x."""

    saturation = Points(
        [], widths=(4, 5), most=MOST_ROWS, label="Saturation", doc="x (m), z (m), saturation and its error."
    )


class Relation(Section):
    """The curve that `cpi` ties resistivity and velocity to: through the pairs, or else the rock law's."""

    pairs = Pairs(
        [],
        widths=(2,),
        most=MOST_ROWS,
        label="Borehole pairs",
        doc="Resistivity (Ω m) and velocity (m/s), in any order.",
    )
    weight = number(
        None,
        "Relation weight",
        "The older name of the relation weight under Weights, read where that is empty.",
        (0, None),
    )


class MeshSettings(Section):
    given = OwnMesh(None, doc="The cells to invert for, in place of those that pjpi would make.")
    cell_size = positive(
        None,
        "Cell size (m)",
        "Edge length at the sensors; cells grow away from them. Automatic: from their spacing.",
    )
    depth = positive(None, "Imaged depth (m)", "Below the surface. Automatic: from the longest spreads.")
