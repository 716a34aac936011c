"""The unit and meaning of every variable of a result."""

import xarray as xr

VARIABLES: dict[str, tuple[str, str]] = {
    "node_x": ("m", "Node x"),
    "node_z": ("m", "Node z"),
    "cell_nodes": ("1", "Nodes of each triangle, counted from 0"),
    "resistivity": ("ohm m", "Resistivity"),
    "velocity": ("m/s", "P-wave velocity"),
    "saturation": ("1", "Saturation"),
    "trusted": ("1", "Whether the rock law was applied"),
    "saturation_from_resistivity": ("1", "Saturation read from resistivity"),
    "saturation_from_velocity": ("1", "Saturation read from velocity"),
    "resistivity_resolved": ("1", "Whether the data resolve resistivity"),
    "velocity_resolved": ("1", "Whether the data resolve velocity"),
    "saturation_resolved": ("1", "Whether the data resolve saturation"),
    "ert_coverage": ("1/m2", "ERT coverage"),
    "traveltime_coverage": ("1/m2", "Traveltime coverage"),
    "cross_gradient": ("1/m2", "Cross-gradient of log resistivity and log velocity"),
    "ert_update": ("1", "Saturation update that ERT asks for"),
    "traveltime_update": ("1", "Saturation update that the traveltimes ask for"),
    "electrode_x": ("m", "Electrode x"),
    "electrode_z": ("m", "Electrode z"),
    "ert_electrodes": ("1", "Electrodes A, B, M and N, counted from 0; -1 is at infinity"),
    "ert_row": ("1", "Data row in the ERT file, counted from 1"),
    "ert_resistance": ("ohm", "Observed resistance"),
    "ert_apparent_resistivity": ("ohm m", "Observed apparent resistivity"),
    "ert_error": ("1", "Relative error"),
    "ert_predicted": ("ohm", "Predicted resistance"),
    "ert_residual": ("1", "ERT residual in standard deviations"),
    "ert_robust_weight": ("1", "Weight left to the ERT reading"),
    "traveltime_robust_weight": ("1", "Weight left to the pick"),
    "station_x": ("m", "Station x"),
    "station_z": ("m", "Station z"),
    "pick_stations": ("1", "Shot and geophone, counted from 0"),
    "pick_row": ("1", "Data row in the traveltime file, counted from 1"),
    "traveltime": ("s", "Observed traveltime"),
    "traveltime_error": ("s", "Pick error"),
    "traveltime_predicted": ("s", "Predicted traveltime"),
    "traveltime_residual": ("1", "Traveltime residual in standard deviations"),
    "iteration": ("1", "Iteration; 0 is the start model"),
    "ert_chi2": ("1", "ERT chi-squared"),
    "traveltime_chi2": ("1", "Traveltime chi-squared"),
    "tt_weight": ("1", "TT-weight"),
    "alpha_ert": ("1", "Smoothing, ERT"),
    "alpha_tt": ("1", "Smoothing, traveltime"),
    "alpha_saturation": ("1", "Smoothing of the saturation"),
    "beta_ert": ("1", "Step damping, ERT"),
    "beta_tt": ("1", "Step damping, traveltime"),
    "delta": ("1", "Cross-gradient weight"),
    "step_length": ("1", "Share of the Gauss-Newton step that was taken"),
}


def described(result: xr.Dataset) -> xr.Dataset:
    """Give every variable its `units` and `long_name`."""
    for name, variable in result.variables.items():
        units, meaning = VARIABLES[str(name).removesuffix("_history")]
        variable.attrs.update(units=units, long_name=meaning)
    return result
