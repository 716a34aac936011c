"""From hydraulic conductivities to the misfits of all surveys and borehole values, and its derivatives."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.flow import tangent
from pjpi_core.flow.aquifer import Aquifer
from pjpi_core.flow.transport import Plume
from pjpi_core.inversion.flow.frames import LaterSurvey, averaging, free_changes
from pjpi_core.inversion.flow.unknowns import FlowUnknowns
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms.misfits import robust_weights
from pjpi_core.inversion.terms.smoothing import vertical_smoothing

MEASURED = ("heads", "concentrations")


@dataclass(frozen=True, eq=False)
class FlowTrial:
    """`free` is (later survey, unknown) for the untrusted cells. The lists have an entry for each later survey.

    `measured` holds the residuals of heads and concentrations.
    """

    x: Floats
    free: Floats
    plume: Plume
    concentration: Floats
    resistivity: list[Floats]
    predicted: list[Floats]
    residuals: list[Floats]
    measured: dict[str, Floats]

    @property
    def chi2(self) -> float:
        return float(np.mean(np.concatenate(self.residuals) ** 2))


@dataclass(frozen=True, eq=False)
class Linearised:
    """Half the gradient and curvature of the data's misfit, with the untrusted cells making up for what they can.

    Attributes
    ----------
    repeated : what the gradient's covariance has beyond the curvature, as all surveys share the first one's noise.
    settling, following : per survey, the best step of `free`, and how it changes with a step of the unknowns.
    """

    gradient: Floats
    curvature: Floats
    repeated: Floats
    settling: Floats
    following: Floats


class FlowProblem:
    """`background` is the first survey's resistivity, followed by that of any water, and `predicted` its response."""

    def __init__(self, sites: list[Site], aquifer: Aquifer, background: Floats, predicted: Floats) -> None:
        self.site = site = sites[0]
        self.aquifer, self.background, self.trusted = aquifer, background, site.drawn_trusted
        vertical = vertical_smoothing(site, site.settings.weights.vertical_smoothing)
        self.unknowns = FlowUnknowns(aquifer, site.settings.tracer, site.domain.layout.spacing, vertical)
        self.frames = [LaterSurvey.of(later, site.surveys["ert"], predicted) for later in sites[1:]]
        self.imaged, self.free = averaging(site.mesh, aquifer.grid), free_changes(site)
        self.rows = {key: np.reshape(getattr(aquifer.flow, key), (-1, 5)) for key in MEASURED}
        self._probes = {key: aquifer.grid.sampling(rows[:, :2]) for key, rows in self.rows.items()}

    def plume(self, x: Floats, end: float | None = None) -> Plume:
        conductivity, dispersivity = self.unknowns.conductivity(x), self.unknowns.constant("dispersivity", x)
        return Plume.through(self.aquifer, conductivity, dispersivity, end or self.aquifer.times[-1])

    def at(self, x: Floats, free: Floats | None = None) -> FlowTrial:
        free = np.zeros((len(self.frames), self.free.shape[1])) if free is None else free
        plume = self.plume(x)
        concentration = plume.at(self.aquifer.times[1:]) @ self.imaged.T
        factors = np.exp(np.clip(free @ self.free.T, -9, 9)) / _gain(concentration * self._contrast(x))[0]
        water = np.ones(len(self.background) - len(self.trusted))
        resistivity = [self.background * np.append(each, water) for each in factors]
        predicted = [frame.predict(each) for frame, each in zip(self.frames, resistivity, strict=True)]
        residuals = [frame.residual(each) for frame, each in zip(self.frames, predicted, strict=True)]
        heads = np.array([self._probes["heads"] @ period.darcy.head for period in plume.periods])
        modelled = self._when_measured(plume, heads, plume.concentration @ self._probes["concentrations"].T)
        measured = {key: (rows[:, 3] - modelled[key]) / rows[:, 4] for key, rows in self.rows.items()}
        return FlowTrial(x, free, plume, concentration, resistivity, predicted, residuals, measured)

    def robust(self, trial: FlowTrial) -> list[Floats]:
        return [robust_weights(self.site, "ert", residual) for residual in trial.residuals]

    def linearise(self, trial: FlowTrial, weights: list[Floats]) -> Linearised:
        """`weights` multiply the residuals of each survey."""
        unknowns, contrast, size = self.unknowns, self._contrast(trial.x), len(trial.x)
        probes = sparse.vstack(list(self._probes.values()), format="csr")
        model = unknowns.chain, unknowns.slope_of("dispersivity")
        slopes = tangent.slopes(trial.plume, *model, self.aquifer.times[1:], self.imaged, probes)
        gradient, curvature, repeated = np.zeros(size), np.zeros((size, size)), np.zeros((size, size))
        common, steps = np.zeros((len(self.site.surveys["ert"]) + 1, size)), []
        for n, (frame, weight) in enumerate(zip(self.frames, weights, strict=True)):
            gain, rise = _gain(trial.concentration[n] * contrast)
            tracer = slopes.frames[n] - np.outer(trial.concentration[n], unknowns.slope_of("formation_factor"))
            columns = np.hstack([-(rise / gain * contrast)[:, None] * tracer, self.free])
            rows = frame.jacobian(trial.resistivity[n]).weighted(weight).times_columns(columns)
            (own, free), residual = np.hsplit(rows, [size]), weight * trial.residuals[n]
            sides = np.column_stack([residual @ free + trial.free[n], free.T @ own])
            steps.append(-np.linalg.solve(free.T @ free + np.eye(free.shape[1]), sides))
            left = own + free @ steps[-1][:, 1:]
            gradient += (residual + free @ steps[-1][:, 0]) @ own
            curvature += own.T @ left
            np.add.at(common, frame.twin, shared := frame.shared[:, None] * left)
            repeated -= shared.T @ shared
        split = len(self.rows["heads"])
        for key, rows in self._when_measured(trial.plume, slopes.heads[:, :split], slopes.watched[:, split:]).items():
            weighted = -rows / self.rows[key][:, 4:]
            gradient += trial.measured[key] @ weighted
            curvature += weighted.T @ weighted
        stacked = np.array(steps)
        curvature = (curvature + curvature.T) / 2
        return Linearised(gradient, curvature, repeated + common.T @ common, stacked[..., 0], stacked[..., 1:])

    def _contrast(self, x: Floats) -> Floats:
        """Per cell, the conductivity that a unit of concentration adds, over that of the background."""
        slope = self.site.settings.tracer.slope / self.unknowns.constant("formation_factor", x)
        return slope * self.background[: len(self.trusted)] * self.trusted

    def _when_measured(self, plume: Plume, heads: Floats, concentrations: Floats) -> dict[str, Floats]:
        """From values by period or by step and then by row, each row's at its own time."""
        periods = plume.period_at(self.rows["heads"][:, 2])
        weights = plume.between_steps(self.rows["concentrations"][:, 2])
        return {
            "heads": heads[periods, np.arange(len(periods))],
            "concentrations": np.einsum("rs,sr...->r...", weights, concentrations),
        }


def _gain(added: Floats) -> tuple[Floats, Floats]:
    """1 + added, and its slope. Transport can undershoot a little, which must not make a conductivity negative."""
    gain = (1 + np.abs(added)) ** np.sign(added)
    return gain, np.where(added < 0, gain**2, 1)
