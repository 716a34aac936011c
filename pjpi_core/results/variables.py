"""The unit and meaning of every variable of a result."""

from typing import Any

import xarray as xr

from pjpi_core.methods import METHODS
from pjpi_core.methods.base import Method
from pjpi_core.properties import PROPERTIES, Property
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.ugrid import TOPOLOGY, with_ugrid
from pjpi_core.rock.constants import unit_of
from pjpi_core.settings import Weights

_LAW_FIELDS = ("porosity", "ice_share", "rock_fraction")
_OF_LAWS = {
    "porosity": "porosity",
    "ice_share": "ice share of the pores without water",
    **{f"{phase}_fraction": f"{phase} fraction" for phase in ("water", "ice", "air", "rock")},
}
VARIABLES: dict[str, tuple[str, str]] = {
    "node_x": ("m", "Node x"),
    "node_y": ("m", "Node y"),
    "node_z": ("m", "Node z"),
    "cell_nodes": ("1", "Nodes of each cell, counted from 0"),
    "saturation": ("1", "Saturation"),
    "trusted": ("1", "Whether the rock law was applied"),
    "saturation_from_resistivity": ("1", "Saturation read from resistivity"),
    "saturation_from_velocity": ("1", "Saturation read from velocity"),
    "saturation_resolved": ("1", "Whether the data resolve saturation"),
    "saturation_std": ("1", "Standard deviation of saturation"),
    "saturation_resolution": ("1", "Resolution of saturation"),
    "saturation_draws": ("1", "Random departures of saturation, drawn from the posterior"),
    "saturation_law_std": ("1", "Spread of saturation from the uncertainty of the law"),
    "saturation_total_std": ("1", "Spread of saturation from data and law"),
    "porosity_draws": ("1", "Random departures of porosity, drawn from the posterior"),
    "porosity_law_std": ("1", "Spread of porosity from the uncertainty of the law"),
    "porosity_total_std": ("1", "Spread of porosity from data and law"),
    "fractions_resolved": ("1", "Whether both methods see the cell, as the four fractions need"),
    **{
        f"{name}_visibility": ("1", f"Visibility of {name}: 0.5 at the depth of investigation")
        for name in ("saturation", "fractions")
    },
    "ray_x": ("m", "x along some of the rays, with NaN between them"),
    "ray_y": ("m", "y along those rays"),
    "ray_z": ("m", "z along those rays"),
    "zone": ("1", "Zone of the rock law, counted from 1; 0 is outside all zones"),
    **{name: ("1", words.capitalize()) for name, words in _OF_LAWS.items()},
    **{f"{name}_std": ("1", f"Standard deviation of {words}") for name, words in _OF_LAWS.items()},
    **{f"{name}_resolution": ("1", f"Resolution of {_OF_LAWS[name]}") for name in _LAW_FIELDS},
    "alpha_porosity": ("1", "Regularisation weight of the porosity"),
    "law_evidence": ("1", "Distance from the rock law in standard deviations"),
    "law_state": ("1", "The law holds (1), fails (-1), or the data cannot tell (0)"),
    "cross_gradient": ("1/m2", "Cross-gradient of log resistivity and log velocity"),
    "ert_update": ("1", "Saturation update that ERT asks for"),
    "traveltime_update": ("1", "Saturation update that the traveltimes ask for"),
    "node_easting": ("m", "Node easting"),
    "node_northing": ("m", "Node northing"),
    "surface_water_resistivity": ("ohm m", "Resistivity of the water on the ground"),
    "ert_electrodes": ("1", "Electrodes A, B, M and N, counted from 0; -1 is at infinity"),
    "ert_apparent_resistivity": ("ohm m", "Observed apparent resistivity"),
    "ert_error": ("1", "Relative error"),
    "pick_stations": ("1", "Shot and geophone, counted from 0"),
    "traveltime_error": ("s", "Pick error"),
    "iteration": ("1", "Iteration; 0 is the start model"),
    "time": ("1", "Time, in the unit of timelapse.times, or else the step"),
    "time_constraint": ("1", "Share of the tie to the step before that is left"),
    "alpha_saturation": ("1", "Regularisation weight of the saturation"),
    "delta": ("1", "Cross-gradient weight"),
    "relation_weight": ("1", "Weight of the relation between resistivity and velocity"),
    "vertical_smoothing": ("1", "Smoothing across layers over that along them"),
    "saturation_points_chi2": ("1", "Chi-squared of the saturation points"),
    "step_length": ("1", "Share of the Gauss-Newton step that was taken"),
    "hydraulic_conductivity": ("m/s", "Hydraulic conductivity K"),
    "hydraulic_conductivity_std": ("m/s", "Standard deviation of K"),
    "hydraulic_conductivity_factor": ("1", "Factor within which K is known, at 95 %"),
    "hydraulic_conductivity_resolution": ("1", "Share that is recovered of a change of K in the patch around"),
    "hydraulic_conductivity_resolved": ("1", "Whether the data would notice a change of K"),
    "hydraulic_conductivity_visibility": ("1", "Visibility of K: 0.5 where it ceases to be resolved"),
    "hydraulic_conductivity_held": ("1", "Whether K was held"),
    "head": ("m", "Hydraulic head at the first survey"),
    "concentration": ("kg/m3", "Tracer concentration"),
    "concentration_std": ("kg/m3", "Standard deviation of the concentration"),
    "forecast_time": ("1", "Time of the forecast"),
    "forecast_concentration": ("kg/m3", "Forecast concentration"),
    "forecast_concentration_std": ("kg/m3", "Standard deviation of the forecast"),
    "flow_time": ("1", "Time of each step of the transport"),
    "monitor_x": ("m", "Monitor x"),
    "monitor_z": ("m", "Monitor z"),
    "breakthrough": ("kg/m3", "Concentration at each monitor"),
    "breakthrough_std": ("kg/m3", "Standard deviation of the concentration at each monitor"),
    "mass_entered": ("kg/m", "Tracer that has entered"),
    "mass_stored": ("kg/m", "Tracer in the flow model"),
    "mass_left": ("kg/m", "Tracer that has left through boundaries and wells"),
    **{f"{key}_chi2": ("1", f"Chi-squared of the measured {key}") for key in ("heads", "concentrations")},
    **{f"{key}_residual": ("1", f"Residual of the measured {key}") for key in ("heads", "concentrations")},
    "calibrated_dispersivity": ("m", "Calibrated dispersivity"),
    "calibrated_formation_factor": ("1", "Calibrated formation factor"),
    "permeability": ("m2", "Permeability"),
}


ENDS = ("low", "high")
_SHIFT = "_shift_"
_CALIBRATED = "calibrated_"


def shift_name(constant: str, end: str, quantity: str = "saturation") -> str:
    return f"{quantity}{_SHIFT}{constant}_{end}"


def law_variance(low: Any, high: Any) -> Any:
    """The mean square shift, if it is linear on each side and any value on that side is as likely as another."""
    return (low**2 + high**2) / 6


def calibrated_name(key: str, zone: int) -> str:
    return f"{_CALIBRATED}{key}_zone_{zone}" if zone else _CALIBRATED + key


def _of_property(own: Property) -> dict[str, tuple[str, str]]:
    return {
        own.name: (own.unit, own.meaning or own.label),
        f"{own.name}_std": (own.unit, f"Standard deviation of {own.words}"),
        f"{own.name}_resolution": ("1", f"Resolution of {own.words}"),
        f"{own.name}_resolved": ("1", f"Whether the data resolve {own.words}"),
        f"{own.name}_visibility": ("1", f"Visibility of {own.words}: 0.5 at the depth of investigation"),
        f"{own.name}_points_chi2": ("1", f"Chi-squared of the {own.words} points"),
    }


def _of_method(method: Method) -> dict[str, tuple[str, str]]:
    name, title, names, kind = method.name, method.title, method.names, method.survey
    ground = f"of the ground surface, where the {kind.sensor_noun}s do not tell it"
    damping = f"Automatic damping of the update's roughness, over the regularisation, {title}"
    return {
        **{f"{names.sensor}_{axis}": ("m", f"{kind.sensor_noun.capitalize()} {axis}") for axis in "xyz"},
        **{f"{names.sensor}_ground_{axis}": ("m", f"{axis} {ground}") for axis in "xyz"},
        names.indices: ("1", f"{', '.join(kind.roles)}, counted from 0"),
        names.rows: ("1", f"Data row in the {title} file, counted from 1"),
        names.values: (kind.unit, f"Observed {kind.quantity}"),
        names.errors: (kind.unit, f"Error of the {kind.quantity}"),
        f"{name}_predicted": (kind.unit, f"Predicted {kind.quantity}"),
        f"{name}_residual": ("1", f"{method.heading} residual in standard deviations"),
        f"{name}_robust_weight": ("1", f"Weight left to the {title} {kind.reading_noun}"),
        f"{name}_coverage": ("1/m2", f"{method.heading} coverage"),
        f"{name}_chi2": ("1", f"{method.heading} chi-squared"),
        f"{name}_chi2_by_time": ("1", f"{method.heading} chi-squared of each step"),
        f"marquardt_{method.weight_suffix}": ("1", damping),
    }


def variables() -> dict[str, tuple[str, str]]:
    """With those of every property and method. A line of `VARIABLES` overrides what these would have."""
    tables = (*map(_of_property, PROPERTIES.values()), *map(_of_method, METHODS.values()), VARIABLES)
    return {name: about for table in tables for name, about in table.items()}


def is_described(name: str) -> bool:
    return name in variables() or name in Weights.param


def _description(name: str, known: dict[str, tuple[str, str]]) -> tuple[str, str]:
    if name not in known and (key := name.removesuffix("_given")) in Weights.param:
        return "1", Weights.param[key].label + ": 1 if given, 0 if automatic, NaN if not used" * (key != name)
    if name.startswith(_CALIBRATED) and name not in known:
        return unit_of(name.partition("_zone_")[0]), name.replace("_", " ").capitalize()
    if _SHIFT not in name:
        return known[name.removesuffix("_history")]
    quantity, _, rest = name.partition(_SHIFT)
    constant, _, end = rest.rpartition("_")
    return "1", f"{quantity.capitalize()} shift at {end} {constant.replace('_', ' ')}"


def described(result: xr.Dataset) -> xr.Dataset:
    """Give every variable its `units` and `long_name`, and the whole what UGRID asks for."""
    known = variables()
    for name, variable in result.drop_vars(TOPOLOGY, errors="ignore").variables.items():
        units, meaning = _description(str(name), known)
        units = "1/m3" if is_volume(result) and str(name).endswith("_coverage") else units
        if name == "time" and " since " in variable.attrs.get("units", ""):
            units, meaning = variable.attrs["units"], "Time"
        variable.attrs.update(units=units, long_name=meaning)
    return with_ugrid(result)
