"""What a flow model has to show on the image's mesh: for each iteration, and at the end."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pjpi_core.appraisal.dense import Z95, interval
from pjpi_core.arrays import Floats
from pjpi_core.flow import tangent
from pjpi_core.flow.curves import curve_variables, monitors_of
from pjpi_core.inversion.flow.appraisal import FlowPosterior
from pjpi_core.inversion.flow.problem import FlowProblem, FlowTrial
from pjpi_core.results.record import Record
from pjpi_core.results.variables import calibrated_name
from pjpi_core.settings.flow import flow_message

K = "hydraulic_conductivity"


def on_mesh(problem: FlowProblem, values: Floats) -> Floats:
    """The value of the flow cell at each cell's centre, and NaN outside the flow model."""
    cells = problem.aquifer.grid.locate(problem.site.mesh.centres)
    return np.where(cells >= 0, values[cells], np.nan)


def records(problem: FlowProblem, trial: FlowTrial, first: Record, alpha: float) -> tuple[Record, ...]:
    """One for each survey. `first` is that of the first survey's own image."""
    unknowns, count = problem.unknowns, len(problem.trusted)
    cells = first.cells | {"trusted": problem.trusted, K: on_mesh(problem, unknowns.conductivity(trial.x))}
    numbers = {"alpha_ert": alpha} | {calibrated_name(n, 0): unknowns.constant(n, trial.x) for n in unknowns.constants}
    numbers |= {f"{key}_chi2": float(np.mean(values**2)) for key, values in trial.measured.items() if len(values)}

    def record(survey: Any, predicted: Floats, residual: Floats, resistivity: Floats, tracer: Floats) -> Record:
        return replace(
            first,
            scheme="flow",
            surveys={"ert": survey},
            law=None,
            cells=cells | {"resistivity": resistivity[:count], "concentration": tracer},
            readings={"ert_residual": residual, "ert_predicted": predicted},
            numbers=numbers | {"ert_chi2": float(np.mean(residual**2))},
        )

    start = first.surveys["ert"]
    found = [record(start, start.values, np.zeros(len(start)), problem.background, np.zeros(count))]
    for n, frame in enumerate(problem.frames):
        survey = frame.site.surveys["ert"]
        predicted = trial.predicted[n] * survey.values / frame.survey.values
        found.append(record(survey, predicted, trial.residuals[n], trial.resistivity[n], trial.concentration[n]))
    return tuple(found)


def plain_variables(problem: FlowProblem, trial: FlowTrial) -> dict[str, Any]:
    plume = trial.plume
    measured = {f"{key}_residual": (f"{key}_row", values) for key, values in trial.measured.items() if len(values)}
    head = on_mesh(problem, plume.periods[0].darcy.head)
    cells = {"head": ("cell", head), f"{K}_held": ("cell", on_mesh(problem, problem.unknowns.block) < 0)}
    return curve_variables(plume, monitors_of(plume)) | measured | cells


def final_variables(problem: FlowProblem, trial: FlowTrial, posterior: FlowPosterior | None) -> dict[str, Any]:
    """The forecast, and with a posterior the standard deviations and the resolved area."""
    aquifer, unknowns, monitors = problem.aquifer, problem.unknowns, monitors_of(trial.plume)
    plume = problem.plume(trial.x, aquifer.forecast[-1])
    variables = curve_variables(plume, monitors) | {
        "forecast_time": ("forecast_time", aquifer.forecast),
        "forecast_concentration": (("forecast_time", "cell"), plume.at(aquifer.forecast) @ problem.imaged.T),
    }
    if posterior is None:
        return variables
    model, times = (unknowns.chain, unknowns.slope_of("dispersivity")), np.append(aquifer.times, aquifer.forecast)
    slopes = tangent.slopes(plume, *model, times, problem.imaged, aquifer.grid.sampling(monitors))
    surveyed, ahead = np.split(np.array([posterior.spread(each) for each in slopes.frames]), [len(aquifer.times)])
    solved = unknowns.block >= 0
    relative = posterior.relative[unknowns.block] * solved
    recovered, margin = (
        on_mesh(problem, each[unknowns.block] * solved) for each in (posterior.recovered, posterior.margin)
    )
    return variables | {
        f"{K}_std": ("cell", on_mesh(problem, relative * unknowns.conductivity(trial.x))),
        f"{K}_factor": ("cell", on_mesh(problem, np.exp(Z95 * relative))),
        f"{K}_resolution": ("cell", recovered),
        f"{K}_resolved": ("cell", margin >= 1),
        f"{K}_visibility": ("cell", np.where(on_mesh(problem, solved) > 0, np.clip(1.5 * margin - 1, 0, 1), 1)),
        "concentration_std": (("time", "cell"), surveyed),
        "forecast_concentration_std": (("forecast_time", "cell"), ahead),
        "breakthrough_std": (("monitor", "flow_time"), np.array([posterior.spread(each) for each in slopes.watched]).T),
    }


def notes(problem: FlowProblem, trial: FlowTrial, posterior: FlowPosterior | None) -> Iterator[str]:
    aquifer, unknowns = problem.aquifer, problem.unknowns
    flow, size = aquifer.flow, float(np.median(aquifer.grid.widths))
    yield (
        f"The flow model has {len(aquifer.grid):,} cells of about {size:.2g} m, {len(trial.plume.times) - 1} time "
        f"steps, and {unknowns.blocks} values of K to find."
    )
    if flow.dispersivity is None and flow.dispersivity_range is None:
        template = (
            "The dispersivity is taken as {value:.2g} m. Give {dispersivity}, or {dispersivity_range} to find it in."
        )
        yield flow_message("assumed-dispersivity", template, value=aquifer.dispersivity)
    if unknowns.constant("dispersivity", trial.x) < size / 2:
        yield f"These cells spread the tracer as a dispersivity of about {size / 2:.2g} m would, and no less."
    if lone := sum(np.sum(frame.twin < 0) for frame in problem.frames):
        yield f"{lone:,} readings are not in the first survey, so they are fitted as they are, and not as ratios."
    named = {f"The {name.replace('_', ' ')}": place for name, place in unknowns.constants.items()}
    for number in np.unique(aquifer.zone[(unknowns.block >= 0) & ~unknowns.loose[unknowns.block]]):
        named[f"K of zone {number}" if number else "K outside the zones"] = unknowns.block[aquifer.zone == number][0]
    for title, place in named.items():
        value, unit = unknowns.values(trial.x)[place], " m/s" if place < unknowns.blocks else " m" * ("disp" in title)
        words = f"{title} is {value:.3g}{unit}"
        if posterior is not None:
            low, high = interval(value, value * posterior.relative[place])
            words += f" (95 % interval {low:.3g} to {high:.3g})"
        yield f"{words}."
