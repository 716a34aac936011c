"""The user's weights as the solver takes them, and the solver's choice as the terms take it."""

from dataclasses import dataclass

from pjpi_core.methods import METHODS
from pjpi_core.settings import Weights
from pjpi_core.solver.choice import Choice, FieldRequest, Request
from pjpi_core.solver.schedule import Schedule


@dataclass(frozen=True)
class Tuning(Choice):
    """With the settings that terms read at every iteration."""

    delta: float | None
    relation: float | None
    vertical: float | None
    sharp: bool

    @classmethod
    def of(cls, schedule: Schedule, given: Weights, methods: tuple[str, ...], law_fields: tuple[str, ...]) -> "Tuning":
        def request(suffix: str) -> Request:
            weight = getattr(given, f"{suffix}_weight", 1.0) if len(methods) > 1 else 1.0
            own = (getattr(given, f"{name}_{suffix}", None) for name in ("alpha", "beta", "extra_smoothing"))
            return Request(weight, *own)

        choice = schedule.choose(
            {method: request(METHODS[method].weight_suffix) for method in methods},
            dict.fromkeys(law_fields, FieldRequest(given.alpha_saturation, given.calibration_weight)),
        )
        return cls(
            **vars(choice),
            delta=given.delta,
            relation=given.relation_weight,
            vertical=given.vertical_smoothing,
            sharp=given.regularisation == "sharp",
        )
