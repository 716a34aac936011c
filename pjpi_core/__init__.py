"""Partially joint petrophysical inversion of ERT and seismic traveltimes."""

# ruff: noqa: F401  (the imports for type checkers)
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pjpi_core import examples
    from pjpi_core.case import Case
    from pjpi_core.errors import InputError
    from pjpi_core.exchange import from_pygimli, to_pygimli
    from pjpi_core.layered.case import LayeredCase
    from pjpi_core.results import load_result, save_result
    from pjpi_core.results.amount import amount
    from pjpi_core.rock import ArchieGassmann, ArchieWood, ArchieWyllie, FourPhase, Saturated, TabulatedLaw
    from pjpi_core.rock.materials import MATERIALS
    from pjpi_core.settings.schemes import SCHEMES
    from pjpi_core.survey import read_survey
    from pjpi_core.sweeps.run import sweep

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "ArchieGassmann": "rock",
    "ArchieWood": "rock",
    "ArchieWyllie": "rock",
    "Case": "case",
    "FourPhase": "rock",
    "InputError": "errors",
    "LayeredCase": "layered.case",
    "MATERIALS": "rock.materials",
    "SCHEMES": "settings.schemes",
    "Saturated": "rock",
    "TabulatedLaw": "rock",
    "from_pygimli": "exchange",
    "amount": "results.amount",
    "load_result": "results",
    "read_survey": "survey",
    "save_result": "results",
    "sweep": "sweeps.run",
    "to_pygimli": "exchange",
}
__all__ = sorted([*_HOMES, "examples"])


def __getattr__(name: str) -> Any:
    if name == "examples":
        return import_module("pjpi_core.examples")
    if name not in _HOMES:
        raise AttributeError(f"module 'pjpi_core' has no attribute '{name}'")
    return getattr(import_module(f"pjpi_core.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
