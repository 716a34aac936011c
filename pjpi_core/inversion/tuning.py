"""The user's weights as the solver takes them, and the solver's choice as the terms take it."""

from dataclasses import dataclass

from pjpi_core.inversion.unknowns import Unknowns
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
    def of(cls, schedule: Schedule, given: Weights, methods: tuple[str, ...], unknowns: Unknowns) -> "Tuning":
        def request(suffix: str) -> Request:
            weight = getattr(given, f"{suffix}_weight", None) if len(methods) > 1 else None
            own = (getattr(given, f"{name}_{suffix}", None) for name in ("alpha", "beta", "extra_smoothing"))
            return Request(weight or 1.0, *own)

        unowned = (field for field in unknowns.fields.values() if not field.owners)
        choice = schedule.choose(
            {method: request(METHODS[method].weight_suffix) for method in methods},
            dict.fromkeys(unknowns.law_fields, FieldRequest(given.alpha_saturation, given.calibration_weight))
            | {field.name: FieldRequest(getattr(given, field.alpha_key)) for field in unowned},
        )
        return cls(
            **vars(choice),
            delta=given.delta,
            relation=given.relation_weight,
            vertical=given.vertical_smoothing,
            sharp=given.regularisation == "sharp",
        )
