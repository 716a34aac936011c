"""The public front of layered inversions."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import param
import xarray as xr

from pjpi_core.casefile import read_tables
from pjpi_core.errors import InputError, suggestion
from pjpi_core.layered.curves import CURVES, Curve
from pjpi_core.layered.from_line import curve_at
from pjpi_core.layered.reading import read_curve
from pjpi_core.layered.run import LayeredStep, steps
from pjpi_core.layered.settings import Layers, Source
from pjpi_core.layered.stored import curves_dataset, curves_of
from pjpi_core.results.layer_tables import write_layered_case
from pjpi_core.results.layers import is_layered
from pjpi_core.settings import toml
from pjpi_core.settings.schemes import LAYERED_SCHEMES
from pjpi_core.settings.tables import from_table, to_table
from pjpi_core.survey import Survey, read_survey


class LayeredCase(param.Parameterized):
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

    layers = param.ClassSelector(class_=Layers)
    curves = param.Dict(doc="By kind. `read` replaces the dictionary, so that watchers notice.")

    def __init__(self, **layers: Any) -> None:
        super().__init__(layers=from_table(Layers, "layers", layers), curves={})

    def __repr__(self) -> str:
        curves = ", ".join(f"{kind} with {len(curve)} readings" for kind, curve in self.curves.items())
        return f"LayeredCase({curves or 'no curves'}; {self.layers!r})"

    __str__ = __repr__

    @classmethod
    def load(cls, path: str | Path) -> "LayeredCase":
        """Read a case file and the curves that it names.

        Parameters
        ----------
        path : str or pathlib.Path
            A TOML file with any of ``[dispersion]``, ``[refraction]`` and ``[sounding]``, and perhaps ``[layers]``.

        Returns
        -------
        LayeredCase
            The case, with its settings checked.
        """
        return load(cls(), Path(path))

    @classmethod
    def from_result(cls, result: xr.Dataset) -> "LayeredCase":
        """The case that repeats a run.

        Parameters
        ----------
        result : xarray.Dataset
            As `invert` or `load_result` returns it.

        Returns
        -------
        LayeredCase
            With the curves and the settings of that run.
        """
        if not is_layered(result):
            raise InputError("the result holds a section. Use Case.from_result.")
        case = cls(**toml.parse(result.attrs["case"]).get("layers", {}))
        case.curves = curves_of(result, "the result")
        return case

    def save(self, path: str | Path) -> None:
        """Write the case file, and beside it a table of each curve.

        Parameters
        ----------
        path : str or pathlib.Path
            The TOML file. The tables are named after it, as in ``case-sounding.csv``.
        """
        settings = toml.render({"layers": to_table(self.layers)})
        write_layered_case(curves_dataset(curves_in(self)).assign_attrs(case=settings), Path(path))

    def copy(self) -> "LayeredCase":
        """A case with the same values that can be changed on its own.

        Returns
        -------
        LayeredCase
            It shares the curves, which are never changed.
        """
        twin = type(self)(**to_table(self.layers))
        twin.curves = dict(self.curves)
        return twin

    def read(self, kind: str, source: str | Path | bytes | Survey, **options: Any) -> None:
        """Add a curve, or replace that of its kind.

        Parameters
        ----------
        kind : {"dispersion", "refraction", "sounding"}
            What the file holds.
        source : str, pathlib.Path, bytes or Survey
            The path of the file, or its content; with `position`, also a survey.
        **options
            The keys of the curve's section: `error` (a fraction), `column`, `decimal`, and for a 2D survey `position`
            and `width` in m.
        """
        if kind not in CURVES:
            raise InputError(f"unknown kind of curve '{kind}'. {suggestion(kind, CURVES)}")
        self.curves = self.curves | {kind: curve_from(kind, source, options)}

    def check(self, scheme: str = "layers-physical") -> None:
        """Find out whether a scheme can run.

        Parameters
        ----------
        scheme : {"layers-separate", "layers-structural", "layers-physical"}
            As for `iterate`.

        Raises
        ------
        InputError
            If it cannot. The message says what to change.
        """
        if scheme not in LAYERED_SCHEMES:
            raise InputError(f"a layered case has no scheme '{scheme}'. Choose from: {', '.join(LAYERED_SCHEMES)}.")
        if not self.curves:
            raise InputError("the case has no curve. Add a dispersion curve, first arrivals or a sounding.")
        self.layers.check()

    def iterate(self, scheme: str = "layers-physical") -> Iterator[LayeredStep]:
        """Invert, and show every iteration of every start.

        Parameters
        ----------
        scheme : {"layers-separate", "layers-structural", "layers-physical"}
            No coupling; shared thicknesses; or also Poisson's ratio, and one porosity in the saturated layers.

        Yields
        ------
        LayeredStep
            With `iteration`, `stage`, `chi2` by curve, and `result()`. The last has a `stop_reason`.
        """
        self.check(scheme)
        return steps(curves_in(self), self.copy().layers, scheme)

    def invert(self, scheme: str = "layers-physical") -> xr.Dataset:
        """Invert to the end.

        Parameters
        ----------
        scheme : {"layers-separate", "layers-structural", "layers-physical"}
            As for `iterate`.

        Returns
        -------
        xarray.Dataset
            The layers with their intervals, the models that fit as well, and the curves with their fits.
        """
        return next(step for step in self.iterate(scheme) if step.stop_reason).result()


def curves_in(case: LayeredCase) -> list[Curve]:
    return [case.curves[kind] for kind in CURVES if kind in case.curves]


def load(case: LayeredCase, path: Path, fetch: Callable[[str], bytes] | None = None) -> LayeredCase:
    """Fill `case`. With `fetch`, every file comes from that function by its name, and none from the disk."""
    try:
        tables = read_tables(path, fetch)
        for title in set(tables) - {*CURVES, "layers"}:
            raise InputError(f"a layered case has no section [{title}]. {suggestion(title, [*CURVES, 'layers'])}")
        case.layers = from_table(Layers, "layers", tables.pop("layers", {}))
        if not tables:
            raise InputError("names no curve. Add [dispersion], [refraction] or [sounding] with the key 'file'.")
        for kind, table in tables.items():
            if not isinstance(table, dict) or not isinstance(name := table.pop("file", None), str):
                raise InputError(f"[{kind}] needs the key 'file', with the curve's path in quotes.")
            curve = curve_from(kind, fetch(name), table, name) if fetch else curve_from(kind, path.parent / name, table)
            case.curves = case.curves | {kind: curve}
        case.check()
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return case


def curve_from(
    kind: str, source: str | Path | bytes | Survey, table: Mapping[str, Any], name: str | None = None
) -> Curve:
    options: Any = from_table(Source, kind, table)
    if options.column is not None and (kind != "sounding" or options.position is not None):
        raise InputError(f"{kind}.column is only for a table of several soundings. Remove it.")
    if options.position is not None:
        name = name or (str(source) if isinstance(source, str | Path) else "the survey")
        survey = source if isinstance(source, Survey) else read_survey(source, name=name, decimal=options.decimal)
        curve = curve_at(survey, kind, options.position, options.width, name)
    elif options.width is not None or isinstance(source, Survey):
        raise InputError(f"a curve from a 2D survey needs {kind}.position, the x at which it is taken.")
    else:
        curve = read_curve(source, kind, name=name, column=options.column, decimal=options.decimal)
    return replace(curve, error=options.error)
