"""A flag for each weight, which takes its name, help and bounds from the setting."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from pjpi_core.errors import InputError
from pjpi_core.messages import Message, section

if TYPE_CHECKING:
    from xarray import Dataset

    from pjpi_core.study import Study

_OF_BOTH_METHODS = ("alpha", "beta")
_DIGITS = 4  # of an automatic weight; the image does not notice further ones


def weight_flags() -> dict[str, list[str]]:
    """By flag, the settings that it sets. Those for both methods come first, so that one method's own flag wins."""
    from pjpi_core.settings import Weights
    from pjpi_core.settings.tables import keys_of

    both = {name: [f"weights.{name}_ert", f"weights.{name}_tt"] for name in _OF_BOTH_METHODS}
    each = {key.replace("_", "-"): [f"weights.{key}"] for key in keys_of(Weights)}
    return both | each | {"time-weight": ["timelapse.weight"]}


def help_of(flag: str) -> str:
    from pjpi_core.settings.tables import expected

    first, *others = map(_parameter, weight_flags()[flag])
    label = f"{first.label.rpartition(',')[0]}, both methods" if others else first.label
    return f"{label} ({expected(first)}). {first.doc}".replace("%", "%%")


def add_weight_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("weights", "Each overrides the case file, and a run prints those that it used.")
    for flag, (path, *_) in weight_flags().items():
        choices = getattr(_parameter(path), "objects", None)
        kind: dict[str, Any] = {"metavar": "NAME"} if choices else {"type": float, "metavar": "X"}
        group.add_argument(f"--{flag}", help=help_of(flag), **kind)


def apply_weight_flags(case: Study, arguments: argparse.Namespace) -> None:
    for flag, paths in weight_flags().items():
        if (value := getattr(arguments, flag.replace("-", "_"))) is None:
            continue
        for title, key in (path.split(".") for path in paths):
            if title not in case.sections():
                words = "--{flag} is for sections. Flat layers have no {title}; their errors weight the curves."
                raise InputError(Message("flag.layers", words, flag=flag, title=section(title)))
            try:
                table = case.settings()[title] | {key: value}
                if flag == "alpha":  # as in a sweep; otherwise the trusted cells would keep the case's own
                    table.pop("alpha_saturation", None)
                case.apply({title: table})
            except InputError as error:
                raise error.within(f"--{flag}") from error


def weights_report(result: Dataset, case: Study) -> list[str]:
    """The flags that repeat the run, and which of their values it chose itself."""
    from pjpi_core.results.weights import used_weights

    used = {key.replace("_", "-"): each for key, each in used_weights(result).items()}
    values = {flag: each.value for flag, each in used.items()}
    values |= {flag: float(f"{x:.{_DIGITS}g}") for flag, (x, auto) in used.items() if auto and isinstance(x, float)}
    if values and case.time_steps > 1 and result.attrs["scheme"] != "flow":
        values["time-weight"] = case.settings()["timelapse"]["weight"]
    flags = " ".join(f"--{flag} {str(value).removesuffix('.0')}" for flag, value in values.items())
    automatic = ", ".join(flag for flag, each in used.items() if each.automatic)
    return [f"Weights used: {flags}"] * bool(flags) + [f"Of these, automatic: {automatic}"] * bool(automatic)


def _parameter(path: str) -> Any:
    from pjpi_core.settings import SECTIONS

    title, key = path.split(".")
    return SECTIONS[title].param[key]
