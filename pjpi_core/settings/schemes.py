"""The inversion schemes: which data, where the rock law applies, and which terms."""

from collections import ChainMap
from dataclasses import dataclass
from typing import Literal

from pjpi_core.errors import InputError, suggestion
from pjpi_core.messages import Message, section
from pjpi_core.messages import scheme as named

BOTH = ("ert", "traveltime")


@dataclass(frozen=True)
class Scheme:
    """
    Attributes
    ----------
    law : where the rock law's unknowns replace resistivity and velocity.
    cross_gradients, shared_edges : how each two properties are coupled, in the cells that have both.
    relation : whether resistivity and velocity are drawn towards a curve.
    flow : whether a model of flow and transport makes the changes of resistivity.
    """

    name: str
    title: str
    methods: tuple[str, ...]
    law: Literal["nowhere", "everywhere", "drawn", "detected"]
    description: str
    cross_gradients: bool = False
    relation: bool = False
    shared_edges: bool = False
    flow: bool = False

    @property
    def coupled(self) -> bool:
        """Whether one method's data act on the other's property."""
        tied = self.cross_gradients or self.relation or self.shared_edges
        return len(self.methods) > 1 and (self.law != "nowhere" or tied)


SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("ert", "ERT alone", ("ert",), "nowhere", "Resistivity from the ERT data."),
        Scheme("tt", "Traveltime alone", ("traveltime",), "nowhere", "Velocity from the traveltimes."),
        Scheme("ert-petro", "ERT with rock law", ("ert",), "everywhere", "Saturation from the ERT data."),
        Scheme(
            "tt-petro", "Traveltime with rock law", ("traveltime",), "everywhere", "Saturation from the traveltimes."
        ),
        Scheme("separate", "Separate", BOTH, "nowhere", "Resistivity and velocity, each from its own data."),
        Scheme("jsi", "JSI", BOTH, "nowhere", "Resistivity and velocity, with edges tied by cross-gradients.", True),
        Scheme(
            "scci",
            "SCCI",
            BOTH,
            "nowhere",
            "Resistivity and velocity, each smoothed less where the other has an edge.",
            shared_edges=True,
        ),
        Scheme(
            "cpi",
            "Cross-petrophysical",
            BOTH,
            "nowhere",
            "Resistivity and velocity, drawn in trusted cells towards a curve from borehole pairs or the rock law.",
            relation=True,
        ),
        Scheme("jpi", "JPI", BOTH, "everywhere", "One saturation image from both data sets, with the law everywhere."),
        Scheme(
            "pjpi", "P-JPI", BOTH, "drawn", "Saturation where the law is trusted; resistivity and velocity elsewhere."
        ),
        Scheme("psjpi", "PS-JPI", BOTH, "drawn", "As P-JPI, with cross-gradients in the untrusted cells.", True),
        Scheme(
            "pjpi-scci",
            "P-JPI with SCCI",
            BOTH,
            "drawn",
            "As P-JPI, with each property smoothed less at the other's edges in the untrusted cells.",
            shared_edges=True,
        ),
        Scheme(
            "pjpi-auto", "P-JPI, automatic", BOTH, "detected", "As P-JPI, with untrusted cells found from the data."
        ),
        Scheme(
            "flow",
            "Flow model",
            ("ert",),
            "nowhere",
            "Hydraulic conductivity from repeated ERT of a tracer, through flow and transport.",
            flow=True,
        ),
    )
}


_CURVES = ("dispersion", "refraction", "sounding")
LAYERED_SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("layers-separate", "Separate layers", _CURVES, "nowhere", "Each curve with layers of its own."),
        Scheme("layers-structural", "Shared layers", _CURVES, "nowhere", "The curves share the thicknesses."),
        Scheme(
            "layers-physical",
            "Layers with porosity",
            _CURVES,
            "drawn",
            "Shared thicknesses, any expected Poisson's ratios, and one porosity in each saturated layer.",
        ),
    )
}
"""For flat layers. Each runs on any of its curves."""
ALL_SCHEMES = ChainMap(LAYERED_SCHEMES, SCHEMES)


def scheme_named(name: str) -> Scheme:
    if name in LAYERED_SCHEMES:
        words = "{scheme} needs a case with {dispersion}, {refraction} or {sounding}."
        raise InputError(Message("no-curves", words, scheme=named(name), **{each: section(each) for each in _CURVES}))
    if name not in SCHEMES:
        raise InputError(f"unknown scheme '{name}'. {suggestion(name, SCHEMES)}")
    return SCHEMES[name]
