"""From surveys as they were read to the surveys that are inverted."""

from pjpi_core.errors import InputError
from pjpi_core.messages import Message, section
from pjpi_core.settings.section import Section
from pjpi_core.survey.data import Survey, is_sound
from pjpi_core.survey.preparation.frames import noting_other_y, on_line_of, sharing_heights
from pjpi_core.survey.preparation.quality import filtered, with_errors
from pjpi_core.survey.preparation.space import in_one_dimension, placed_in_space
from pjpi_core.survey.preparation.steps import step_values
from pjpi_core.survey.preparation.topography import placed_on_ground
from pjpi_core.survey.preparation.water import under_water


def prepare(method: str, settings: Section) -> Survey:
    """One survey on its own."""
    return prepare_all({method: settings})[method]


def prepare_all(sections: dict[str, Section]) -> dict[str, Survey]:
    """Place the sensors in one frame, leave out what the filters name, and give every reading an error.

    The surveys that it returns are all 2D or all 3D.
    """
    for method, settings in sections.items():
        if (kind := settings.survey.kind) != method:
            words = "{title} names a file that holds {kind} data. Are the two files swapped?"
            raise InputError(Message("swapped-files", words, title=section(method), kind=kind))
        if not is_sound(settings.survey):
            words = "the arrays of {title} do not fit together. Each reading needs a value and a row of {roles}."
            roles = f"{len(settings.survey.roles)} of the sensors, counted from 0"
            raise InputError(Message("unsound-survey", words, title=section(method), roles=roles))
    sections = {method: _first_step(settings) for method, settings in sections.items()}
    surveys = in_one_dimension({method: settings.survey for method, settings in sections.items()})
    if any(survey.dimension == 3 for survey in surveys.values()):
        placed = {method: placed_in_space(survey, sections[method]) for method, survey in surveys.items()}
    else:
        placed = _in_one_section(sections)
    return {
        method: with_errors(filtered(under_water(survey, sections[method]), sections[method]), sections[method])
        for method, survey in sharing_heights(placed).items()
    }


def _first_step(settings: Section) -> Section:
    if not settings.later and not settings.remove_readings_by_step:
        return settings
    return type(settings)(**settings.param.values() | step_values(settings, 0))


def _in_one_section(sections: dict[str, Section]) -> dict[str, Survey]:
    placed: dict[str, Survey] = {}
    for method, settings in sections.items():
        survey: Survey = settings.survey
        for other, earlier in placed.items():
            survey = on_line_of(noting_other_y(survey, sections[other].survey), earlier)
        placed[method] = placed_on_ground(survey, settings)
    return placed
