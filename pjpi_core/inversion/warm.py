"""Starting a run from an earlier result of the same data."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats, Ints
from pjpi_core.errors import InputError
from pjpi_core.inputs import Inputs
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site, prepared
from pjpi_core.inversion.stage import Stage
from pjpi_core.inversion.start import completed
from pjpi_core.inversion.unknowns import CALIBRATION
from pjpi_core.inversion.water import WATER, Water
from pjpi_core.messages import Message, message_of
from pjpi_core.messages import scheme as named
from pjpi_core.methods import METHODS, sensed_by
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.readings import surveys_of
from pjpi_core.results.series import at_time
from pjpi_core.results.start import SCATTER, START
from pjpi_core.results.variables import calibrated_name
from pjpi_core.results.verdict import stop_reason_of, warnings_of
from pjpi_core.results.weights import used_weights
from pjpi_core.rock.constants import constants_of
from pjpi_core.settings import toml
from pjpi_core.settings.inversion import BASELINE
from pjpi_core.settings.schemes import SCHEMES, Scheme
from pjpi_core.solver.gauss_newton import Point
from pjpi_core.survey.data import REMOTE, Survey

_NEAR = 3.0  # the most by which a method's weight may change, for the other weights still to be about right


@dataclass(frozen=True)
class Carried:
    """What a run takes over besides the image.

    Attributes
    ----------
    weights : by key, the automatic ones that the earlier run ended with.
    fitted : whether it converged.
    near : whether they are still about right. If not, they only tell where to look.
    constants, scatter : the law's, by their names in a result; and the unknowns of its porosity.
    """

    weights: dict[str, float] = field(default_factory=dict)
    fitted: bool = False
    near: bool = False
    constants: dict[str, float] = field(default_factory=dict)
    scatter: list[float] = field(default_factory=list)


class WarmStart:
    """`used` is false where the earlier result would do harm. `note` says which it is."""

    def __init__(self, earlier: xr.Dataset, inputs: Inputs, scheme: Scheme) -> None:
        if not isinstance(earlier, xr.Dataset):
            raise InputError(f"start must be a result, not a {type(earlier).__name__}. Read a file with load_result.")
        self._steps = [at_time(earlier, step) for step in range(earlier.sizes.get("time", 1))]
        _check_fit(self._steps, inputs, scheme)
        self._earlier, self._scheme, self.used = earlier, scheme, False
        self.attributes: dict[str, str] = {}
        told = (stop_reason_of(earlier), *warnings_of(earlier))
        self._unfinished = any(each.code in ("running", "unfinished") for each in told)
        if scheme.law == "detected":
            words = "Started from scratch: {scheme} looks for its outlines in an image that has none."
        elif earlier.attrs.get("verdict") == "bad" and not self._unfinished:
            words = "Started from scratch, since the earlier run was judged bad, and its faults could stay."
        else:
            words, self.used = "Started from the image and the weights of an earlier run.", True
        self.note = Message("warm-start" if self.used else "cold-start", words, scheme=named(scheme.name))

    def take(self, sites: list[Site], settings: dict[str, Any]) -> list[dict[str, Floats] | None]:
        """The model of each time step."""
        attributes, cells = self._earlier.attrs, mesh_of(self._earlier).nearest(sites[0].mesh.centres)
        # A result that has taken no iteration hands on its own start, which is how a run is repeated.
        unchanged = _decisive(toml.parse(attributes["case"])) == _decisive(toml.parse(toml.render(settings)))
        repeated = unchanged and attributes["iterations"] == 0 and START in attributes
        # Untrusted cells have made up for the old outlines, and would keep that roughness along with a low α.
        self._redrawn = self._scheme.law == "drawn" and not np.array_equal(
            self._steps[0].trusted.values[cells], sites[0].drawn_trusted
        )
        self._carried = _stored(attributes[START]) if repeated else self._at_end(sites, settings, unchanged)
        self.attributes = {START: json.dumps(asdict(self._carried))}
        return [self._model(step, cells, site) for step, site in zip(self._steps, sites, strict=True)]

    def hand_to(self, stage: Stage) -> None:
        weights, prefix = self._carried.weights, BASELINE * (stage.role == "baseline")
        smoothing: dict[str, float] = {}
        for name, own in stage.problem.unknowns.fields.items():
            smoothing |= {name: weights[key]} if (key := prefix + own.alpha_key) in weights else {}
        excess = weights.get(f"{prefix}calibration_weight", 1.0)
        stage.schedule.start_from(smoothing, excess, _misfit_from_scratch(stage.problem), near=self._carried.near)

    def gives_up(self, stage: Stage, ending: str) -> bool:
        """Whether a run that has ended so should start from scratch, as the earlier image may have held it back."""
        stuck = message_of(ending).code != "converged" and stage.tuning.automatic == set(stage.problem.unknowns.fields)
        if not (self.used and self._carried.fitted and stuck):
            return False
        words = "Started again from scratch, since the data were not fitted from the image of the earlier run."
        self.used, self.note = False, Message("cold-start", words)
        return True

    def _at_end(self, sites: list[Site], settings: dict[str, Any], unchanged: bool) -> Carried:
        earlier, last, used = self._earlier, self._steps[-1], used_weights(self._earlier)
        weights = {key: float(each.value) for key, each in used.items() if each.automatic}
        weights = {key: value for key, value in weights.items() if not self._redrawn or key.endswith("_saturation")}
        keys = [_weight_key(method) * (len(self._scheme.methods) > 1) for method in sites[0].surveys]
        was = np.array([used[key].value if key in used else 1.0 for key in keys])
        now = np.array([settings["weights"].get(key, 1.0) for key in keys])
        # The smoothing of a shared field has to keep its balance with the weighted readings.
        readings = [len(survey) for survey in sites[0].surveys.values()]
        before, after = (np.dot(readings, weight**2) for weight in (was, now))
        weights |= {key: weights[key] * np.sqrt(after / before) for key in weights if key.endswith("alpha_saturation")}
        fitted = stop_reason_of(earlier).code == "converged"
        near = (
            (fitted or self._unfinished)
            and earlier.attrs["scheme"] == self._scheme.name
            and np.maximum(now / was, was / now).max() <= _NEAR
            and unchanged
            and all(
                np.array_equal(survey.errors, surveys_of(step)[method].errors)  # type: ignore[arg-type]
                for step, site in zip(self._steps, sites, strict=True)
                for method, survey in site.surveys.items()
            )
        )
        constants = {str(name): float(last[name][-1]) for name in last if str(name).startswith(calibrated_name("", 0))}
        return Carried(weights, fitted, bool(near), constants, json.loads(earlier.attrs.get(SCATTER, "[]")))

    def _model(self, step: xr.Dataset, cells: Ints, site: Site) -> dict[str, Floats]:
        properties, handed_on = sensed_by(site.surveys), {}
        model = {name: step[name].values[cells].astype(float) for name in properties}
        if (law := site.law) is not None and self._scheme.law != "nowhere":
            same = toml.parse(step.attrs["case"]).get("rock", {}).get("model") == law.model
            unknown = np.full(len(cells), np.nan)
            model |= {name: step[name].values[cells] if same and name in step else unknown for name in law.fields}
            model = completed(model, law, site.mesh.centres, site.bounds)
            if self._redrawn:
                model |= {name: site.start[name] for name in properties}
            scaled = [
                each.scaled(self._carried.constants.get(calibrated_name(each.key, each.zone), each.start))
                for each in constants_of(law, site.settings.calibration.ranges)
            ]
            # The scatter's unknowns mean something only on their own lattice.
            handed_on[CALIBRATION] = np.array([*scaled, *self._carried.scatter * self._carried.near])
        if WATER in step:
            handed_on[WATER] = np.array([Water(float(step[WATER][-1]), solved=True).start])
        # In the precision of a result's history, from which the run can then be repeated.
        return {name: values.astype(np.float32).astype(float) for name, values in model.items()} | handed_on


def _stored(text: str) -> Carried:
    try:
        return Carried(**json.loads(text))
    except (TypeError, ValueError) as error:
        raise InputError(f"the result to start from is damaged in '{START}'. Start from scratch.") from error


def _weight_key(method: str) -> str:
    return f"{METHODS[method].weight_suffix}_weight"


def _decisive(tables: dict[str, Any]) -> dict[str, Any]:
    """The settings that automatic weights depend on, apart from the data's weights and preparation."""
    idle = ("beta_", *map(_weight_key, METHODS))
    weights = {key: value for key, value in tables.get("weights", {}).items() if not key.startswith(idle)}
    robust = {method: tables.get(method, {}).get("robust", False) for method in METHODS}
    return tables | robust | {"weights": weights, "solver": tables.get("solver", {}).get("target_chi2")}


def _misfit_from_scratch(problem: Problem) -> dict[str, float]:
    """It sets the range in which a run looks for its weights."""
    start = np.tile(problem.unknowns.pack(problem.site.start), problem.steps)
    misfits = {key: term for key, term in problem.terms.items() if key[0] == "misfit"}
    return problem.misfit(Point.at(misfits, start))


def _check_fit(steps: list[xr.Dataset], inputs: Inputs, scheme: Scheme) -> None:
    def refuse(fault: str) -> InputError:
        words = "the result to start from {fault}. Choose a run of these data, or start from scratch."
        return InputError(Message("start-mismatch", words, fault=fault))

    if (was := SCHEMES.get(steps[0].attrs.get("scheme", ""))) is None or was.flow:
        raise refuse("is no image of a section or a volume")
    if len(steps) != inputs.time_steps:
        raise refuse(f"has {len(steps)} time step{'s' * (len(steps) > 1)}, and the case has {inputs.time_steps}")
    for number, step in enumerate(steps):
        theirs, ours = surveys_of(step), prepared(inputs, number)
        for method in scheme.methods:
            title, when = METHODS[method].title, f" in time step {number + 1}" * (len(steps) > 1)
            if method not in theirs:
                raise refuse(f"has no {title} data")
            if len(theirs[method]) != len(ours[method]):
                raise refuse(f"has {len(theirs[method]):,} {title} readings{when}, and the case {len(ours[method]):,}")
            if not np.allclose(theirs[method].values, ours[method].values, rtol=1e-6, atol=0):
                raise refuse(f"has other {title} readings{when}")
            if not _same_places(theirs[method], ours[method]):
                raise refuse(f"has its {title} sensors in other places{when}")


def _same_places(one: Survey, other: Survey) -> bool:
    first, second = (each.sensors[each.indices[each.indices != REMOTE]] for each in (one, other))
    return first.shape == second.shape and bool(np.allclose(first, second, rtol=0, atol=2e-3))
