"""The public front of layered inversions."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from pjpi_core.casefile import read_tables
from pjpi_core.errors import InputError, suggestion
from pjpi_core.layered.curves import CURVES, Curve
from pjpi_core.layered.from_line import curve_at
from pjpi_core.layered.reading import read_curve
from pjpi_core.layered.result import layered_result
from pjpi_core.layered.search import Found, search
from pjpi_core.layered.settings import Layers, Source
from pjpi_core.settings.schemes import LAYERED_SCHEMES
from pjpi_core.settings.tables import from_table, to_table
from pjpi_core.settings.toml import render
from pjpi_core.survey import read_survey


@dataclass(frozen=True)
class LayeredStep:
    """The model after one iteration. Only the last step has a `stop_reason`, and its model is the best of all."""

    iteration: int
    stage: str
    chi2: dict[str, float]
    result: Callable[[], xr.Dataset]
    stop_reason: str | None = None


class LayeredCase:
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

    def __init__(self, **layers: Any) -> None:
        self.layers: Any = from_table(Layers, "layers", layers)
        self.curves: dict[str, Curve] = {}

    def __repr__(self) -> str:
        curves = ", ".join(f"{kind} with {len(curve)} readings" for kind, curve in self.curves.items())
        return f"LayeredCase({curves or 'no curves'}; {self.layers!r})"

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
        case, path = cls(), Path(path)
        try:
            tables = read_tables(path)
            if (stated := tables.pop("format_version", 1)) != 1:
                raise InputError(f"has format version {stated!r}; this pjpi reads version 1. Upgrade pjpi.")
            for title in set(tables) - {*CURVES, "layers"}:
                raise InputError(f"a layered case has no section [{title}]. {suggestion(title, [*CURVES, 'layers'])}")
            case.layers = from_table(Layers, "layers", tables.pop("layers", {}))
            for kind, table in tables.items():
                if not isinstance(table, dict) or not isinstance(table.get("file"), str):
                    raise InputError(f"[{kind}] needs the key 'file', with the curve's path in quotes.")
                case._read(kind, path.parent / table.pop("file"), table)
            case._check()
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        return case

    def read(self, kind: str, source: str | Path | bytes, **options: Any) -> None:
        """Add a curve, or replace that of its kind.

        Parameters
        ----------
        kind : {"dispersion", "refraction", "sounding"}
            What the file holds.
        source : str, pathlib.Path or bytes
            The path of the file, or its content.
        **options
            The keys of the curve's section: `error` (a fraction), `column`, `decimal`, and for a 2D survey `position`
            and `width` in m.
        """
        if kind not in CURVES:
            raise InputError(f"unknown kind of curve '{kind}'. {suggestion(kind, CURVES)}")
        self._read(kind, source, options)

    def _read(self, kind: str, source: str | Path | bytes, table: Mapping[str, Any]) -> None:
        options: Any = from_table(Source, kind, table)
        if options.column is not None and (kind != "sounding" or options.position is not None):
            raise InputError(f"{kind}.column is only for a table of several soundings. Remove it.")
        if options.position is not None:
            name = "the survey" if isinstance(source, bytes) else str(source)
            curve = curve_at(read_survey(source, decimal=options.decimal), kind, options.position, options.width, name)
        elif options.width is not None:
            raise InputError(f"{kind}.width needs {kind}.position, the x in a 2D survey.")
        else:
            curve = read_curve(source, kind, column=options.column, decimal=options.decimal)
        if options.error:
            notes = tuple(note for note in curve.notes if "(key error)" not in note)
            curve = replace(curve, errors=options.error * curve.values, notes=notes)
        self.curves[kind] = curve

    def _check(self) -> None:
        if not self.curves:
            raise InputError("names no curve. Add [dispersion], [refraction] or [sounding] with the key 'file'.")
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
        if scheme not in LAYERED_SCHEMES:
            raise InputError(f"a layered case has no scheme '{scheme}'. Choose from: {', '.join(LAYERED_SCHEMES)}.")
        self._check()
        curves, table = [self.curves[kind] for kind in CURVES if kind in self.curves], to_table(self.layers)
        layers: Any = from_table(Layers, "layers", table)
        founds: list[Found] = []
        attributes, iteration = {"scheme": scheme, "case": render({"format_version": 1, "layers": table})}, 0
        for group in [[curve] for curve in curves] if scheme == "layers-separate" else [curves]:
            searching = search(group, layers, physical=scheme == "layers-physical")
            while True:
                try:
                    stage, fit = next(searching)
                except StopIteration as end:
                    founds.append(end.value)
                    break
                now = attributes | {"iterations": iteration, "stop_reason": "Still running."}
                yield LayeredStep(iteration, stage, fit.chi2, partial(layered_result, [*founds, Found([fit])], now))
                iteration += 1
        chi2 = {kind: value for found in founds for kind, value in found.fits[0].chi2.items()}
        reason = f"Best fit found: {'; '.join(f'{kind} χ² {value:.3g}' for kind, value in chi2.items())}."
        now = attributes | {"iterations": iteration, "stop_reason": reason}
        yield LayeredStep(iteration, "", chi2, partial(layered_result, founds, now), reason)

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
