"""What a case file holds: surveys, rock law and settings."""

from contextlib import suppress
from typing import Any, Self

import param

from pjpi_core import settings
from pjpi_core.errors import InputError, suggestion
from pjpi_core.methods import METHODS
from pjpi_core.printing import never_raising
from pjpi_core.rock import ROCK_LAWS, RockLaw
from pjpi_core.settings.schemes import SCHEMES
from pjpi_core.settings.tables import from_table
from pjpi_core.settings.times import elapsed
from pjpi_core.study import Kind, Study
from pjpi_core.summary import case_summary
from pjpi_core.survey.data import Survey
from pjpi_core.survey.preparation.prepare import prepare_all
from pjpi_core.survey.preparation.settings import DataSettings
from pjpi_core.survey.preparation.space import in_one_dimension

SECTIONS: dict[str, type[param.Parameterized]] = {name: method.settings for name, method in METHODS.items()}
SECTIONS |= settings.SECTIONS


class Inputs(settings.Settings, Study):
    """Values that can be checked, copied and written, and that know nothing of running."""

    schemes = SCHEMES
    preferred_schemes = ("flow", "pjpi", "pjpi-auto", "cpi", "separate", "ert", "tt")

    ert = param.ClassSelector(class_=SECTIONS["ert"], constant=True)
    traveltime = param.ClassSelector(class_=SECTIONS["traveltime"], constant=True)
    rock = param.ClassSelector(class_=RockLaw)

    def __init__(
        self, *, ert: Survey | None = None, traveltime: Survey | None = None, rock: RockLaw | None = None
    ) -> None:
        super().__init__(rock=rock, **{title: kind() for title, kind in SECTIONS.items()})
        self.ert.survey = ert
        self.traveltime.survey = traveltime

    @never_raising
    def __repr__(self) -> str:
        return case_summary(
            data_of(self), self.rock, {title: getattr(self, title) for title in SECTIONS}, self.time_steps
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
        if self.rock is not None:
            tables["rock"] = {"model": self.rock.model, **tables["rock"]}
        return tables

    def apply(self, tables: dict[str, Any]) -> None:
        law = law_from(tables["rock"]) if "rock" in tables else self.rock
        super().apply({title: table for title, table in tables.items() if title != "rock"})
        if law is not self.rock:
            self.rock = law

    @property
    def time_steps(self) -> int:
        return 1 + max(len(data.later) for data in data_of(self).values())

    @property
    def times(self) -> list[float]:
        return self.given_times if len(self.timelapse.times) == self.time_steps else super().times

    @property
    def given_times(self) -> list[float]:
        """``timelapse.times`` as numbers. Dates count from the first, in days or else in ``flow.time_unit``."""
        return elapsed(self.timelapse.times, self.flow.time_unit)

    def at_time(self, step: int) -> Self:
        twin = self.copy()
        twin.timelapse.times = []
        for method, data in data_of(twin).items():
            if data.survey is not None and not 0 <= step <= len(data.later):
                raise InputError(f"[{method}] has no step {step}: it has {len(data.later) + 1}, counted from 0.")
            if data.later:
                data.param.update(survey=[data.survey, *data.later][step], later=[], file=None)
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


def law_from(table: Any) -> RockLaw | None:
    if table is None:
        return None
    if not isinstance(table, dict) or not isinstance(table.get("model"), str):
        raise InputError(f"[rock] needs the key 'model'. Choose from: {', '.join(ROCK_LAWS)}.")
    constants = dict(table)
    model = constants.pop("model")
    if model not in ROCK_LAWS:
        raise InputError(f"rock.model = {model!r} is unknown. {suggestion(model, ROCK_LAWS)}")
    law = from_table(ROCK_LAWS[model], "rock", constants)
    law.check()
    return law
