"""Refusing a run that cannot work, before any meshing, with what to change."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.inversion.schemes import SCHEMES, Scheme
from pjpi_core.mesh.given import fit_mesh
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.mesh.regions import area_of
from pjpi_core.survey.frames import frame_mismatch

if TYPE_CHECKING:
    from pjpi_core.case import Case


def check_case(case: Case, scheme: Scheme) -> None:
    surveys = case.surveys()
    for method in scheme.methods:
        if method not in surveys:
            raise InputError(
                f"scheme '{scheme.name}' needs {method} data, and the case has none. "
                f"Add [{method}] with its file{_alternatives(case)}."
            )
    if scheme.law != "nowhere":
        if case.rock is None:
            raise InputError(
                f"scheme '{scheme.name}' needs a rock law, and the case has none. "
                f"Add [rock] with its model and constants{_alternatives(case)}."
            )
        _check_law(case)
    for name in ("saturation", "resistivity", "velocity"):
        start, bounds = getattr(case.start, name), getattr(case.bounds, name)
        if start is not None and bounds is not None and not bounds[0] <= start <= bounds[1]:
            raise InputError(
                f"start.{name} = {start:g} lies outside bounds.{name} = {list(bounds)}. Change one of them."
            )
    if len(scheme.methods) > 1 and (mismatch := frame_mismatch(surveys)):
        raise InputError(mismatch.message)
    layout = plan_layout({method: surveys[method] for method in scheme.methods}, case.mesh.cell_size, case.mesh.depth)
    if case.mesh.given is not None:
        layout, _ = fit_mesh(layout, case.mesh.given)
    if scheme.law in ("drawn", "detected"):
        allowed = area_of(case.regions.trusted)
        trusted = layout.imaged if allowed.is_empty else layout.imaged.intersection(allowed)
        if trusted.difference(area_of(case.regions.untrusted)).area < 0.1 * layout.spacing**2:
            raise nothing_trusted(layout.imaged.bounds)


def nothing_trusted(bounds: tuple[float, ...]) -> InputError:
    left, bottom, right, top = bounds
    return InputError(
        "the regions leave no trusted cell, so there is no saturation to invert for. Shrink regions.untrusted, or "
        f"move regions.trusted into the imaged area (x from {left:.6g} to {right:.6g} m, z from {bottom:.6g} to "
        f"{top:.6g} m), or use the scheme 'separate' or 'jsi'."
    )


def _check_law(case: Case) -> None:
    case.rock.check()
    bounds = np.array(case.bounds.saturation or case.rock.saturation_range)
    with np.errstate(all="ignore"):
        values = np.concatenate([case.rock.resistivity(bounds), case.rock.velocity(bounds)])
    if not (np.isfinite(values) & (values > 0)).all():
        raise InputError(
            f"bounds.saturation = {bounds.tolist()} reaches dry rock, or leaves the law's table. "
            f"Keep it within {list(case.rock.saturation_range)}."
        )


def _alternatives(case: Case) -> str:
    names = [
        scheme.name
        for scheme in SCHEMES.values()
        if all(getattr(case, method).survey is not None for method in scheme.methods)
        and (scheme.law == "nowhere" or case.rock is not None)
    ]
    return f", or use one of: {', '.join(names)}" if names else ""
