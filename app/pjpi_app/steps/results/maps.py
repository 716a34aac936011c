"""Which maps of a result answer each question about its certainty."""

from typing import NamedTuple

from xarray import Dataset

from pjpi_core.properties import PROPERTIES
from pjpi_core.results.variables import ENDS, shift_name
from pjpi_core.rock.four_phase import FRACTIONS
from pjpi_core.settings import toml

QUANTITIES = ("hydraulic_conductivity", "concentration", "saturation")
NOT_APPRAISED = "This run is not appraised. That happens when it ends, if Appraise is on under All settings."
NO_SATURATION = "This run has no saturation of its own. Choose a scheme with a rock law, such as P-JPI."


class Maps(NamedTuple):
    titles: dict[str, str]  # By variable. An empty title is the tomogram's own.
    caption: str


def quantities_of(result: Dataset) -> list[str]:
    """Those whose spread can be shown; first what the law solved for beside saturation."""
    of_the_law = [name for name in (*FRACTIONS, "porosity") if f"{name}_std" in result]
    fixed = {"saturation"} if main_quantity(result) == "porosity" else set()
    fixed |= {"resistivity"} if "concentration" in result else set()
    others = [name for name in (*QUANTITIES, *PROPERTIES) if name in result and name not in fixed]
    return others + of_the_law if of_the_law == ["porosity"] and not fixed else of_the_law + others


def main_quantity(result: Dataset) -> str:
    """Porosity in saturated ground, and otherwise saturation."""
    return "porosity" if "alpha_porosity" in result else "saturation"


def spread_maps(result: Dataset, quantity: str) -> Maps:
    if f"{quantity}_std" not in result:
        return Maps({quantity: ""}, NOT_APPRAISED)
    names = (quantity, f"{quantity}_std", f"{quantity}_resolution", f"{quantity}_resolved")
    return Maps(
        {name: "" for name in names if name in result},
        "The standard deviation is linearised, and takes the data errors, the smoothing, the regions and all known "
        "constants as right. Where the resolution is low, a value comes from the smoothing and not from the data.",
    )


def detection_maps(result: Dataset) -> Maps:
    updates = {name: "" for name in ("ert_update", "traveltime_update") if name in result}
    about_updates = (
        " The updates are the changes of the law's unknown that each method asks for alone, if all is trusted."
        if updates
        else ""
    )
    if "law_state" in result:
        return Maps(
            {"law_evidence": "", "law_state": "", **updates},
            "The evidence is a cell's distance from the rock law, in standard deviations σ." + about_updates,
        )
    if updates:
        return Maps(
            {**updates, "trusted": ""}, "The paper's rule distrusts cells whose updates differ." + about_updates
        )
    if result.attrs["scheme"] == "pjpi-auto":
        return Maps({"trusted": ""}, "The detector has not come to its verdict.")
    return Maps({}, "This run did not test the rock law. Run the scheme “P-JPI, automatic” for that.")


def ranges_of(result: Dataset) -> dict[str, list[float]]:
    """The ranges whose effect the result holds."""
    ranges = toml.parse(result.attrs["case"]).get("doubt", {}).get("ranges", {})
    return {key: ends for key, ends in ranges.items() if shift_name(key, ENDS[0]) in result}


def law_maps(result: Dataset, constant: str | None) -> Maps:
    if "saturation" not in result:
        return Maps({}, NO_SATURATION)
    if constant not in (ranges := ranges_of(result)):
        return Maps(
            {"saturation": ""},
            "This shows how far a constant that is held would move the image: give it a range here, and let a run end. "
            "Constants that are within a range under Rock law are solved for, and already count under Spread.",
        )
    name = main_quantity(result)
    change = "Δφ" if name == "porosity" else "ΔS"
    ends = zip(ENDS, ranges[constant], strict=True)
    shifts = {shift_name(constant, end, name): f"{change} at {at:g}" for end, at in ends}
    return Maps(
        {**shifts, f"{name}_law_std": "", f"{name}_total_std": ""},
        f"{change} is the change of {name} with this constant at one end of its range. The spreads are standard "
        "deviations, and take all the constants as independent.",
    )


def amount_maps(result: Dataset) -> Maps:
    if "saturation" not in result:
        return Maps({}, NO_SATURATION)
    return Maps(
        {main_quantity(result): ""},
        "Grey: no rock law, and not counted. Ctrl and the wheel zoom; Shift and a drag pan.",
    )
