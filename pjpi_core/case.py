"""The public front: inputs, a run and its result. Nothing below it knows it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pjpi_core import casefile
from pjpi_core.errors import InputError
from pjpi_core.inputs import Inputs, data_of
from pjpi_core.methods import sensed_by
from pjpi_core.registry import Registered
from pjpi_core.settings.schemes import scheme_named
from pjpi_core.study import Study

if TYPE_CHECKING:
    import xarray as xr

    from pjpi_core.inversion.cost import Estimate
    from pjpi_core.inversion.run import Step
    from pjpi_core.results import FittedLaw
    from pjpi_core.study import StudySnapshot


class Case(Inputs):
    """Surveys, rock law, regions and settings: all that a run needs.

    Each section of the case file is an attribute, such as ``weights``, ``regions``, ``bounds``, ``mesh`` and
    ``solver``, whose keys can be read and set. None means "choose from the data". A case is 3D if its sensors do not
    lie in one vertical plane.

    Parameters
    ----------
    ert : ErtSurvey, optional
        Resistances in ohm, as `read_survey` returns them.
    traveltime : TraveltimeSurvey, optional
        First arrivals in s.
    rock : RockLaw, optional
        The law that ties resistivity and velocity to what is in the pores.
    **others : Survey, optional
        The surveys of registered methods, by their names.

    Examples
    --------
    >>> import pjpi_core
    >>> picks = pjpi_core.examples.load("hillside").traveltime.survey
    >>> case = pjpi_core.Case(traveltime=picks)
    >>> case.weights.alpha_tt = 20  # the regularisation weight; None chooses it from the data
    >>> result = case.invert("tt")
    >>> result.velocity.units, float(result.alpha_tt[-1])
    ('m/s', 20.0)
    >>> case.save("slope.toml")
    >>> pjpi_core.Case.load("slope.toml").weights.alpha_tt
    20
    """

    _repeats: tuple[xr.Dataset, StudySnapshot] | None = None  # the start of a run, and the case that it was for

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        """Registered methods travel with it, to the page's worker or to a cluster."""
        return _unpickled, (Registered(), type(self)), self.__getstate__()

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return casefile.load(cls(), Path(path))

    @classmethod
    def from_result(cls, result: xr.Dataset) -> Self:
        from pjpi_core.results.repeat import filled_from
        from pjpi_core.results.start import start_of

        case = filled_from(result, cls())
        if (start := start_of(result)) is not None:
            case._repeats = start, case.snapshot()
        return case

    def save(self, path: str | Path) -> None:
        casefile.save(self, Path(path))

    def start_from(self, layers: xr.Dataset) -> None:
        """Let runs start from flat layers, which follow the surface. This sets the keys ``start.*_layers``.

        Parameters
        ----------
        layers : xarray.Dataset
            A result of `LayeredCase`. Its resistivity is used if it has a sounding, and its Vp if it has first
            arrivals.

        Raises
        ------
        InputError
            If it has neither for the surveys of this case.
        """
        from pjpi_core.results.layers import start_profiles

        wanted = sensed_by(method for method, data in data_of(self).items() if data.survey is not None)
        if not (profiles := {name: rows for name, rows in start_profiles(layers).items() if name in wanted}):
            raise InputError("A section starts from the layers of a sounding for ERT, or of first arrivals for picks.")
        for name, rows in profiles.items():
            self.start.param.update({name: None, f"{name}_layers": rows})

    def _check(self, scheme: str) -> None:
        from pjpi_core.inversion.checks import check_case

        check_case(self, scheme_named(scheme))
        if scheme_named(scheme).flow:
            from pjpi_core.inversion.flow.setup import check_flow

            check_flow(self)

    def estimate(self, scheme: str) -> Estimate:
        """The cells, memory and time that a run will take, without making its mesh.

        Parameters
        ----------
        scheme : str
            A key of `SCHEMES`, such as "separate", "jsi" or "pjpi". The flow model of "flow" is not counted.

        Returns
        -------
        Estimate
            It prints as one line.

        Raises
        ------
        InputError
            If the case lacks the scheme's data.
        """
        from pjpi_core.inversion.cost import estimate
        from pjpi_core.mesh.volume_layout import layout_of

        methods, prepared = scheme_named(scheme).methods, self.surveys()
        if not set(methods) <= set(prepared):
            self.check(scheme)
        surveys = {method: prepared[method] for method in methods}
        given = self.mesh.given
        cells = len(given) if given else layout_of(surveys, self.mesh.cell_size, self.mesh.depth).expected_cells
        return estimate(list(surveys.values()) * self.time_steps, cells)

    def _steps(self, scheme: str, start: xr.Dataset | None) -> Iterator[Step]:
        from pjpi_core.inversion.run import Run

        if scheme_named(scheme).flow:
            from pjpi_core.inversion.flow.run import FlowRun

            return FlowRun(self).steps()
        if start is None and self._repeats is not None:
            earlier, then = self._repeats
            start = earlier if earlier.attrs["scheme"] == scheme and not then.differences(self.snapshot()) else None
        return Run(self, scheme_named(scheme), start).steps()

    def fit_law(self, result: xr.Dataset) -> FittedLaw:
        """Fit the constants that have ranges in ``calibration`` to the cells of an uncoupled run.

        Cells count if both methods resolve them and the regions trust them. Those far off the law have little say.
        The case is left as it is.

        Parameters
        ----------
        result : xarray.Dataset
            A finished run of both methods without the law, such as "separate". Of a time-lapse run, the first step
            is used.

        Returns
        -------
        FittedLaw
            Its `law` can take the place of ``rock``.

        Raises
        ------
        InputError
            If the case has no law or no ranges, or the run is of another kind.

        Examples
        --------
        >>> import pjpi_core
        >>> case = pjpi_core.examples.load("hillside")
        >>> case.apply(pjpi_core.MATERIALS["sand"].settings)
        >>> case.rock = case.fit_law(case.invert("separate")).law
        >>> 0.25 < case.rock.porosity < 0.5
        True
        """
        from pjpi_core.inversion.calibration.from_result import fit_to_result

        return fit_to_result(self, result)


def _unpickled(registered: None, kind: type[Case]) -> Case:
    return kind.__new__(kind)


def open_study(path: str | Path, fetch: Callable[[str], bytes] | None = None, known: Iterable[str] = ()) -> Study:
    """The case of a case file, of whichever kind. `fetch` and `known` are as for `casefile.load`."""
    if not casefile.is_layered_file(Path(path), fetch):
        return casefile.load(Case(), Path(path), fetch, known)
    from pjpi_core.layered.case import LayeredCase, load

    return load(LayeredCase(), Path(path), fetch)


def study_of(result: xr.Dataset) -> Study:
    """The case that repeats a run, of whichever kind."""
    from pjpi_core.layered.case import LayeredCase
    from pjpi_core.results.layers import is_layered

    return (LayeredCase if is_layered(result) else Case).from_result(result)
