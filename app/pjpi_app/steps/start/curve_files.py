"""Putting uploaded curves into a case of flat layers."""

from collections.abc import Collection

from pjpi_app.state import State
from pjpi_core.errors import InputError
from pjpi_core.layered.case import LayeredCase
from pjpi_core.layered.curves import Curve


def open_curves(state: State, curves: dict[str, Curve], replaced: Collection[str] = ()) -> list[str]:
    """By file name. They join the open case if it lacks their kinds, or has them `replaced`."""
    by_kind: dict[str, str] = {}
    for name, curve in curves.items():
        if (first := by_kind.setdefault(curve.kind, name)) != name:
            raise InputError(f"{first} and {name} are each a {curve.kind} curve, and a case has one. Choose one.")
    title, staying = " + ".join(curves), set(state.case.curves) - set(replaced) if state.layered else set()
    if state.layered and not staying & set(by_kind):
        case = state.case.copy()
        case.curves = {kind: case.curves[kind] for kind in staying}
        report = f"Read {title} again." if replaced else f"Added {title} to {state.case_name}."
        title = title if not staying else state.case_name if replaced else f"{state.case_name} + {title}"
    else:
        case, report = LayeredCase(), f"Opened {title} as a new case of flat layers."
    case.curves |= {curve.kind: curve for curve in curves.values()}
    state.open_case(case, title)
    return [report]
