"""The public front of layered inversions."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import param
import xarray as xr

from pjpi_core.casefile import read_tables
from pjpi_core.errors import InputError, suggestion
from pjpi_core.layered.curves import CURVES, Curve
from pjpi_core.layered.from_line import curve_at
from pjpi_core.layered.reading import read_curve
from pjpi_core.layered.run import iterations
from pjpi_core.layered.settings import Layers, Source
from pjpi_core.layered.stored import curves_dataset, curves_of
from pjpi_core.messages import Message, joined, key, section
from pjpi_core.messages import scheme as scheme_name
from pjpi_core.results.layer_tables import write_layered_case
from pjpi_core.results.layers import is_layered
from pjpi_core.running import Step, steps_of
from pjpi_core.settings import toml
from pjpi_core.settings.schemes import LAYERED_SCHEMES
from pjpi_core.settings.tables import from_table
from pjpi_core.study import Kind, Study
from pjpi_core.survey import Survey, read_survey


class LayeredCase(Study):
    """Up to three curves over flat layers: Rayleigh-wave dispersion, first arrivals and an electrical sounding.

    Parameters
    ----------
    **layers
        The keys of the section ``[layers]``, in SI units. They can be changed later, as in ``case.layers.count = 4``.

    Examples
    --------
    >>> import pjpi_core
    >>> case = pjpi_core.LayeredCase(count=2)
    >>> case.read("refraction", b'''offset_m, time_ms
    ... 2, 5
    ... 6, 15
    ... 20, 29.6
    ... 40, 39.6
    ... 60, 49.6
    ... ''')
    >>> result = case.invert("layers-structural")
    >>> result.vp.values.round(-2).tolist(), round(float(result.thickness[0]), 1)
    ([400.0, 2000.0], 4.0)
    """

    schemes = LAYERED_SCHEMES
    preferred_schemes = ("layers-physical",)

    layers = param.ClassSelector(class_=Layers)
    curves = param.Dict(doc="By kind. `read` replaces the dictionary, so that watchers notice.")

    def __init__(self, **layers: Any) -> None:
        super().__init__(layers=from_table(Layers, "layers", layers), curves={})

    def __repr__(self) -> str:
        curves = ", ".join(f"{kind} with {len(curve)} readings" for kind, curve in self.curves.items())
        return f"LayeredCase({curves or 'no curves'}; {self.layers!r})"

    __str__ = __repr__

    @property
    def kind(self) -> Kind:
        return "layers"

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return load(cls(), Path(path))

    @classmethod
    def from_result(cls, result: xr.Dataset) -> Self:
        if not is_layered(result):
            raise InputError("the result holds a section. Use Case.from_result.")
        case = cls(**toml.parse(result.attrs["case"]).get("layers", {}))
        case.curves = curves_of(result, "the result")
        return case

    def save(self, path: str | Path) -> None:
        settings = toml.render(self.settings())
        write_layered_case(curves_dataset(curves_in(self)).assign_attrs(case=settings), Path(path))

    def read(self, kind: str, source: str | Path | bytes | Survey, **options: Any) -> None:
        """Add a curve, or replace that of its kind.

        Parameters
        ----------
        kind : {"dispersion", "refraction", "sounding"}
            What the file holds.
        source : str, pathlib.Path, bytes or Survey
            The path of the file, or its content; with `position`, also a survey.
        **options
            The keys of the curve's section: `error` (a fraction), `remove_points`, `column`, `first_mode`, `decimal`,
            and for a 2D survey `position` and `width` in m.
        """
        if kind not in CURVES:
            raise InputError(f"unknown kind of curve '{kind}'. {suggestion(kind, CURVES)}")
        self.curves = self.curves | {kind: curve_from(kind, source, options)}

    def _check(self, scheme: str) -> None:
        if scheme not in LAYERED_SCHEMES:
            template = "a layered case has no scheme {given}. Choose from: {own}."
            own = joined(", ", map(scheme_name, LAYERED_SCHEMES))
            raise InputError(Message("unknown-scheme", template, given=scheme_name(scheme), own=own))
        if not self.curves:
            raise InputError("the case has no curve. Add a dispersion curve, first arrivals or a sounding.")
        self.layers.check()

    def _steps(self, scheme: str, start: xr.Dataset | None) -> Iterator[Step]:
        return steps_of(iterations(curves_in(self), self.copy().layers, scheme))


def curves_in(case: LayeredCase) -> list[Curve]:
    return [case.curves[kind] for kind in CURVES if kind in case.curves]


def load(case: LayeredCase, path: Path, fetch: Callable[[str], bytes] | None = None) -> LayeredCase:
    """Fill `case`. With `fetch`, every file comes from that function by its name, and none from the disk."""
    try:
        tables = read_tables(path, fetch)
        for title in set(tables) - {*CURVES, "layers"}:
            template, hint = "a layered case has no section {title}. {hint}", suggestion(title, [*CURVES, "layers"])
            raise InputError(Message("unknown-section", template, title=section(title), hint=hint))
        case.layers = from_table(Layers, "layers", tables.pop("layers", {}))
        if not tables:
            template = "names no curve. Add one of {sections}, with the key 'file'."
            raise InputError(Message("no-curve", template, sections=joined(", ", map(section, CURVES))))
        for kind, table in tables.items():
            if not isinstance(table, dict) or not isinstance(name := table.pop("file", None), str):
                template = "{title} needs the key 'file', with the curve's path in quotes."
                raise InputError(Message("no-file", template, title=section(kind)))
            curve = curve_from(kind, fetch(name), table, name) if fetch else curve_from(kind, path.parent / name, table)
            case.curves = case.curves | {kind: curve}
        case.check()
    except InputError as error:
        raise error.within(path) from error
    return case


def curve_from(
    kind: str, source: str | Path | bytes | Survey, table: Mapping[str, Any], name: str | None = None
) -> Curve:
    options: Any = from_table(Source, kind, table)
    for name_of_key, own in (("column", "sounding"), ("first_mode", "dispersion")):
        if getattr(options, name_of_key) is not None and (kind != own or options.position is not None):
            template = "{setting} is only for a table that holds a {own} curve. Remove it."
            raise InputError(Message("not-for-this-curve", template, setting=key(f"{kind}.{name_of_key}"), own=own))
    if options.position is not None:
        name = name or (str(source) if isinstance(source, str | Path) else "the survey")
        survey = source if isinstance(source, Survey) else read_survey(source, name=name, decimal=options.decimal)
        curve = curve_at(survey, kind, options.position, options.width, name)
    elif options.width is not None or isinstance(source, Survey):
        template = "a curve from a 2D survey needs {position}, the x at which it is taken."
        raise InputError(Message("no-position", template, position=key(f"{kind}.position")))
    else:
        reading = {each: getattr(options, each) for each in ("column", "decimal", "first_mode")}
        curve = read_curve(source, kind, name=name, **reading)
    return replace(curve, error=options.error).with_removed(options.remove_points)
