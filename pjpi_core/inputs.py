"""What a case file holds: surveys, rock law and settings."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any, ClassVar, Self

import param

from pjpi_core import settings
from pjpi_core.errors import InputError, suggestion
from pjpi_core.messages import Message, key, section
from pjpi_core.methods import METHODS
from pjpi_core.printing import never_raising
from pjpi_core.rock import ROCK_LAWS, RockLaw
from pjpi_core.settings.schemes import BOTH, SCHEMES
from pjpi_core.settings.tables import from_table
from pjpi_core.settings.times import elapsed
from pjpi_core.study import Kind, Study
from pjpi_core.summary import case_summary
from pjpi_core.survey.data import Survey
from pjpi_core.survey.labels import StepLabel, labels_for
from pjpi_core.survey.preparation.prepare import prepare_all
from pjpi_core.survey.preparation.settings import DataSettings
from pjpi_core.survey.preparation.space import in_one_dimension
from pjpi_core.survey.preparation.steps import set_steps, step_values, steps_in

SECTIONS: dict[str, type[param.Parameterized]] = {name: method.settings for name, method in METHODS.items()}
SECTIONS |= settings.SECTIONS


class Inputs(settings.Settings, Study):
    """Values that can be checked, copied and written, and that know nothing of running."""

    schemes = SCHEMES
    preferred_schemes: ClassVar[tuple[str, ...]] = ("flow", "pjpi", "pjpi-auto", "cpi", "separate", "ert", "tt")

    ert = param.ClassSelector(class_=SECTIONS["ert"], constant=True)
    traveltime = param.ClassSelector(class_=SECTIONS["traveltime"], constant=True)
    rock = param.ClassSelector(class_=RockLaw)

    def __init__(
        self,
        *,
        ert: Survey | None = None,
        traveltime: Survey | None = None,
        rock: RockLaw | None = None,
        **others: Survey | None,
    ) -> None:
        super().__init__(rock=rock, **{title: kind() for title, kind in SECTIONS.items()})
        for method, survey in {"ert": ert, "traveltime": traveltime, **others}.items():
            if method not in METHODS:
                raise TypeError(f"There is no method '{method}'. {suggestion(method, METHODS)}")
            getattr(self, method).survey = survey

    @never_raising
    def __repr__(self) -> str:
        return case_summary(
            data_of(self), self.rock, {title: getattr(self, title) for title in SECTIONS}, self.step_labels
        )

    __str__ = __repr__

    @property
    def kind(self) -> Kind:
        surveys = {method: data.survey for method, data in data_of(self).items() if data.survey is not None}
        with suppress(InputError):  # `check` tells of that
            surveys = in_one_dimension(surveys)
        return "volume" if any(survey.dimension == 3 for survey in surveys.values()) else "section"

    def sections(self) -> dict[str, Any]:
        return {title: each for title in (*SECTIONS, "rock") if (each := getattr(self, title)) is not None}

    def settings(self) -> dict[str, Any]:
        tables = super().settings()
        for method, data in data_of(self).items():
            if not (data.is_moved or data.topography_moves):
                del tables[method]["topography_moves"]
            if method not in BOTH and data.survey is None and not data.changed():
                del tables[method]  # so that the case opens where that method is not registered
        if self.rock is not None:
            tables["rock"] = {"model": self.rock.model, **tables["rock"]}
        return tables

    def apply(self, tables: dict[str, Any]) -> None:
        law = law_from(tables["rock"]) if "rock" in tables else self.rock
        super().apply({title: _as_meant(title, table) for title, table in tables.items() if title != "rock"})
        if law is not self.rock:
            self.rock = law

    @property
    def time_steps(self) -> int:
        return 1 + max(len(data.later) for data in data_of(self).values())

    @property
    def times(self) -> list[float]:
        return self.given_times if len(self.timelapse.times) == self.time_steps else super().times

    @property
    def step_labels(self) -> list[StepLabel]:
        series = {method: steps_in(data) for method, data in data_of(self).items()}
        steps = [{m: own[step] for m, own in series.items() if step < len(own)} for step in range(self.time_steps)]
        return labels_for(self.timelapse.times, self.flow.time_unit, steps)

    @property
    def given_times(self) -> list[float]:
        """``timelapse.times`` as numbers. Dates count from the first, in days or else in ``flow.time_unit``."""
        return elapsed(self.timelapse.times, self.flow.time_unit)

    def at_time(self, step: int) -> Self:
        twin = self.copy()
        twin.timelapse.times = []
        for method, data in data_of(twin).items():
            if steps := steps_in(data):
                if not 0 <= step < len(steps):
                    words = "{title} has no step {step}: it has {count}, counted from 0."
                    raise InputError(Message("no-step", words, title=section(method), step=step, count=len(steps)))
                data.param.update(step_values(data, step))
        return twin

    def surveys(self) -> dict[str, Survey]:
        """The surveys as they are inverted: shifted, filtered and with errors.

        Returns
        -------
        dict of str to Survey
            Under "ert" and "traveltime". Of a time-lapse case, those of the first step.
        """
        return prepare_all({method: data for method, data in data_of(self).items() if data.survey is not None})


def data_of(inputs: Inputs) -> dict[str, DataSettings]:
    """Each method's section, by the method's name."""
    return {method: getattr(inputs, method) for method in METHODS}


def _as_meant(title: str, table: Any) -> Any:
    """Files from before `topography_moves` moved the table with the line. Later ones state it wherever it matters."""
    if title not in METHODS or not isinstance(table, dict) or "topography_moves" in table:
        return table
    return table | {"topography_moves": from_table(SECTIONS[title], title, table).is_moved}


def remove_step(inputs: Inputs, step: int, methods: Collection[str] = METHODS) -> None:
    """Take a step out of these methods. Its time goes once no method has it; the others keep theirs."""
    before = inputs.time_steps
    times = inputs.timelapse.times or (list(range(before)) if 2 < before > step + 1 else [])
    for method in methods:
        if step < len(steps := steps_in(data := getattr(inputs, method))):
            kept = [other for other in range(len(steps)) if other != step]
            set_steps(data, [steps[other] for other in kept], kept)
    if inputs.time_steps < before:
        inputs.timelapse.times = times[:step] + times[step + 1 :]


def law_from(table: Any) -> RockLaw | None:
    if table is None:
        return None
    if not isinstance(table, dict) or not isinstance(table.get("model"), str):
        words = "{title} needs the key 'model'. Choose from: {laws}."
        raise InputError(Message("no-law", words, title=section("rock"), laws=", ".join(ROCK_LAWS)))
    constants = dict(table)
    model = constants.pop("model")
    if model not in ROCK_LAWS:
        words, hint = "{name} = {model!r} is unknown. {hint}", suggestion(model, ROCK_LAWS)
        raise InputError(Message("unknown-law", words, name=key("rock.model"), model=model, hint=hint))
    law = from_table(ROCK_LAWS[model], "rock", constants)
    law.check()
    return law
