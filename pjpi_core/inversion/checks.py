"""Refusing a run that cannot work, before any meshing, with what to change."""

import numpy as np

from pjpi_core.arrays import axes_of
from pjpi_core.errors import InputError, suggestion
from pjpi_core.inputs import Inputs, data_of, law_from
from pjpi_core.inversion.calibration.checks import check_apart, check_calibration, check_within
from pjpi_core.inversion.cost import check_memory
from pjpi_core.inversion.start import start_values
from pjpi_core.mesh.given import fit_mesh
from pjpi_core.mesh.layout import Layout
from pjpi_core.mesh.regions import area_of, trusted_at
from pjpi_core.mesh.volume_layout import VolumeLayout, layout_of
from pjpi_core.messages import Message, Name, joined, key, section
from pjpi_core.messages import scheme as named
from pjpi_core.methods import METHODS, sensed_by
from pjpi_core.optional import require_backend
from pjpi_core.properties import OF_ROCK_LAWS, PROPERTIES, quantities
from pjpi_core.rock.base import RockLaw, ranges_within
from pjpi_core.rock.constants import constants_of, numeric_keys
from pjpi_core.rock.curve import curves_of
from pjpi_core.settings import Bounds, LawUncertainty, PointValues, Regions
from pjpi_core.settings.ground import IN_3D_ONLY
from pjpi_core.settings.schemes import SCHEMES, Scheme
from pjpi_core.settings.tables import to_table
from pjpi_core.survey.preparation.mismatch import case_mismatch


def check_case(case: Inputs, scheme: Scheme) -> None:
    require_backend(case.solver.backend)
    surveys = case.surveys()
    for method in (method for method in scheme.methods if method not in surveys):
        words = "scheme {scheme} needs {method} data, and the case has none. Add {data} with its file{others}."
        names = {"scheme": named(scheme.name), "data": section(method), "others": _alternatives(case)}
        raise InputError(Message("no-data", words, method=method, **names))
    if scheme.law != "nowhere":
        if case.rock is None:
            words = (
                "scheme {scheme} needs a rock law, and the case has none. "
                "Add {rock} with its model and constants{others}."
            )
            names = {"scheme": named(scheme.name), "rock": section("rock"), "others": _alternatives(case)}
            raise InputError(Message("no-law", words, **names))
        _check_law(case.rock, case.bounds)
        _check_unknowns(case, scheme)
        check_law_ranges(case.rock, case.doubt)
        check_calibration(case.rock, case.calibration)
        for constant in constants_of(case.rock, case.calibration.ranges):
            check_within(case.rock, constant)
        check_apart(case.doubt.ranges, case.calibration.ranges)
    if scheme.relation:
        if case.rock is not None and not case.relation.pairs:
            _check_law(case.rock, case.bounds)
        curves_of(case.rock, case)
    _check_start(case)
    if mismatch := case_mismatch(case, {method: each for method, each in surveys.items() if method in scheme.methods}):
        raise InputError(mismatch.message)
    _check_steps(case, scheme)
    _check_dimension(case, scheme, surveys[scheme.methods[0]].dimension)
    layout = layout_of({method: surveys[method] for method in scheme.methods}, case.mesh.cell_size, case.mesh.depth)
    if case.mesh.given is not None:
        layout, _ = fit_mesh(layout, case.mesh.given)
    elif isinstance(layout, VolumeLayout):
        every = [surveys[method] for method in scheme.methods] * case.time_steps
        check_memory(
            every, layout.point_sizes[0], lambda size: layout.with_size(size).expected_cells, case.solver.memory
        )
    check_points(case.points, layout)
    if (scheme.law in ("drawn", "detected") or scheme.relation) and not _trusts_anything(case.regions, layout):
        raise nothing_trusted(layout)


def _check_start(case: Inputs) -> None:
    for name in quantities():
        bounds, layered = getattr(case.bounds, name), getattr(case.start, f"{name}_layers", [])
        if name in PROPERTIES and not PROPERTIES[name].log:  # those of a logarithm make room for the start
            bounds = bounds or PROPERTIES[name].bounds
        names = {"start": key(f"start.{name}"), "layers": key(f"start.{name}_layers"), "bounds": key(f"bounds.{name}")}
        if layered and getattr(case.start, name) is not None:
            raise InputError(Message("two-starts", "{start} and {layers} are both given. Keep one.", **names))
        for value in start_values(case.start, name) if bounds else ():
            if not bounds[0] <= value <= bounds[1]:
                words = "{layers} with" if layered else "{start} ="
                words += " {value:g} lies outside {bounds} = {ends}. Change one of them."
                raise InputError(Message("start-outside", words, value=value, ends=list(bounds), **names))


def _trusts_anything(regions: Regions, layout: Layout) -> bool:
    if isinstance(layout, VolumeLayout):
        # Small bodies fall between these places, and are left to the check on the cells.
        low, high = layout.imaged_corners
        places = np.random.default_rng(0).uniform(low, high, (20_000, 3))
        return bool(regions.trusted_bodies or trusted_at(regions, places[layout.near_imaged(places, 0)]).any())
    allowed = area_of(regions.trusted)
    trusted = layout.imaged if allowed.is_empty else layout.imaged.intersection(allowed)
    return bool(trusted.difference(area_of(regions.untrusted)).area >= 0.1 * layout.spacing**2)


def nothing_trusted(layout: Layout) -> InputError:
    ends = zip(axes_of(layout.points.shape[1]), *layout.imaged_corners, strict=True)
    spans = ", ".join(f"{axis} from {round(low, 2):.10g} to {round(high, 2):.10g} m" for axis, low, high in ends)
    words = (
        "the regions leave no trusted cell, so the law or relation applies nowhere. Shrink "
        + ("the untrusted regions, whose z is a height" if isinstance(layout, VolumeLayout) else "{untrusted}")
        + ", or move {trusted} into the imaged area ({spans}), or use the scheme {separate} or {jsi}."
    )
    names = {name: key(f"regions.{name}") for name in ("trusted", "untrusted")}
    return InputError(Message("nothing-trusted", words, spans=spans, **names, **_named("separate", "jsi")))


def _named(*schemes: str) -> dict[str, Name]:
    return {name: named(name) for name in schemes}


def _check_dimension(case: Inputs, scheme: Scheme, dimension: int) -> None:
    if dimension == 2:
        for name in (name for name in IN_3D_ONLY if getattr(case.regions, name)):
            words = "{region} is for 3D surveys, and this is a section. Use polygons in its place."
            raise InputError(Message("3d-only", words, region=key(f"regions.{name}")))
        return
    names = {"size": key("mesh.cell_size"), "backend": key("solver.backend"), **_named("flow", "ert")}
    for given, words in (
        (scheme.flow, "the scheme {flow} runs on sections only. Use {ert}, which images the changes in 3D."),
        (case.mesh.given is not None, "a mesh of your own is for sections only. Remove it, and set {size}."),
        (case.solver.backend != "fast", "pyGIMLi's back end is for sections only. Set {backend} to 'fast'."),
    ):
        if given:
            raise InputError(Message("sections-only", f"the survey is 3D, and {words}", **names))


def _check_steps(case: Inputs, scheme: Scheme) -> None:
    counts = {method: len(data.later) + 1 for method, data in data_of(case).items() if data.survey}
    if len(set(counts.values())) > 1:
        listed = " and ".join(f"{count} {METHODS[method].title}" for method, count in counts.items())
        raise InputError(
            f"the case has {listed} surveys. Give each method a file for every time step, or leave one method out."
        )
    if case.timelapse.times and len(case.timelapse.times) != case.time_steps:
        words, given = "{times} has {given} values for {steps} steps.", len(case.timelapse.times)
        raise InputError(Message("times", words, times=key("timelapse.times"), given=given, steps=case.time_steps))


def _check_unknowns(case: Inputs, scheme: Scheme) -> None:
    rock = case.rock
    if len(rock.fields) > 1 and not set(OF_ROCK_LAWS) <= set(sensed_by(scheme.methods)):
        words = (
            "the {model} model has {count} unknowns in each cell, which one method cannot tell apart. "
            "Use {jpi} or {pjpi} in place of {scheme}."
        )
        names = {"scheme": named(scheme.name), **_named("jpi", "pjpi")}
        raise InputError(Message("one-method", words, model=rock.model, count=len(rock.fields), **names))
    given = [f"bounds.{name}" for name in ("saturation", "porosity", "rock_fraction") if getattr(case.bounds, name)]
    given += ["start.saturation"] * (case.start.saturation is not None)
    for path in given:
        if path.partition(".")[2] not in rock.fields:
            words = "{setting} is given, but that is no unknown of the model '{model}'. Remove it."
            raise InputError(Message("no-unknown", words, setting=key(path), model=rock.model))


def _check_law(rock: RockLaw, given: Bounds) -> None:
    rock.check()
    bounds = ranges_within(rock, given)
    corners = np.meshgrid(*bounds.values())
    for number, law in enumerate([rock, *rock.zone_laws()]):
        where = f" in zone {number}" if number else ""
        with np.errstate(all="ignore"):
            values = np.array([law.resistivity(*corners), law.velocity(*corners)])
        if not (np.isfinite(values) & (values > 0)).all():
            if getattr(given, name := rock.fields[0], None) is None:
                words = "the constants of {rock} give no finite resistivity or velocity{where}. Check their units."
                raise InputError(Message("no-finite-value", words, rock=section("rock"), where=where))
            words = "{bounds} = {ends} reaches dry rock, or leaves the law's table{where}. Keep it within {widest}."
            ends = {"ends": [float(end) for end in bounds[name]], "widest": list(law.ranges[name])}
            raise InputError(Message("dry-rock", words, bounds=key(f"bounds.{name}"), where=where, **ends))
        for name, start in law.start_values.items():
            if not bounds[name][0] <= start <= bounds[name][1]:
                words = "{porosity} = {value:g}{where} starts the run outside {bounds} = {ends}. Change one of them."
                names = {"porosity": key("rock.porosity"), "bounds": key(f"bounds.{name}")}
                ends = {"ends": list(bounds[name])}
                raise InputError(Message("start-outside", words, value=law.porosity, where=where, **names, **ends))


def check_law_ranges(law: RockLaw, uncertainty: LawUncertainty) -> None:
    table = {"model": law.model, **to_table(law)}
    constants = numeric_keys(law)
    for name, (lower, upper) in uncertainty.ranges.items():
        names = {"all": key("doubt.ranges"), "range": key(f"doubt.ranges.{name}"), "constant": key(f"rock.{name}")}
        if name not in constants:
            words = "{all} names '{name}', which the rock law lacks. {hint}"
            raise InputError(Message("no-constant", words, name=name, hint=suggestion(name, constants), **names))
        if not lower <= table[name] <= upper:
            words = "{range} = [{lower:g}, {upper:g}] must hold {constant} = {value:g}."
            raise InputError(Message("outside-range", words, lower=lower, upper=upper, value=table[name], **names))
        for value in (lower, upper):
            try:
                law_from({**table, name: value})
            except InputError as error:
                raise InputError(Message("wide-range", "{range} reaches too far: {why}", why=error, **names)) from error


def check_points(points: PointValues, layout: Layout) -> None:
    axes = axes_of(layout.points.shape[1])
    for name, rows in to_table(points).items():
        for number, (*place, value, error) in enumerate(rows, start=1):
            if len(place) != len(axes):
                fault = f"must hold {', '.join(axes)}, the value and its error, to suit the survey."
            elif not layout.near_imaged(np.array([place], dtype=float), 0.5 * layout.spacing)[0]:
                fault = "lies outside the imaged area. Give z as a height, in the survey's frame."
            elif error <= 0:
                fault = "needs an error above 0, in the unit of its value."
            elif not (0 <= value <= 1 if name == "saturation" else value > 0 or not PROPERTIES[name].log):
                fault = f"has the value {value:g}. Give {'0 to 1' if name == 'saturation' else 'one above 0'}."
            else:
                continue
            words = "{points}, row {row}, {fault}"
            raise InputError(Message("point", words, points=key(f"points.{name}"), row=number, fault=fault))


def _alternatives(case: Inputs) -> str:
    names = [
        named(scheme.name)
        for scheme in SCHEMES.values()
        if all(getattr(case, method).survey is not None for method in scheme.methods)
        and (scheme.law == "nowhere" or case.rock is not None)
        and (not scheme.relation or case.rock is not None or case.relation.pairs)
        and (not scheme.flow or (case.ert.later and case.flow.changed()))
    ]
    return joined("", [", or use one of: ", joined(", ", names)]) if names else ""
