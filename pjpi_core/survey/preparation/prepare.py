"""From surveys as they were read to the surveys that are inverted."""

from pjpi_core.errors import InputError
from pjpi_core.settings.section import Section
from pjpi_core.survey.data import Survey
from pjpi_core.survey.preparation.frames import moved, on_line_of, sharing_heights
from pjpi_core.survey.preparation.quality import filtered, with_errors
from pjpi_core.survey.preparation.topography import with_topography
from pjpi_core.survey.preparation.water import under_water


def prepare(method: str, settings: Section) -> Survey:
    """One survey on its own."""
    return prepare_all({method: settings})[method]


def prepare_all(sections: dict[str, Section]) -> dict[str, Survey]:
    """Place the sensors in one frame, leave out what the filters name, and give every reading an error."""
    placed: dict[str, Survey] = {}
    for method, settings in sections.items():
        survey: Survey = settings.survey
        if survey.kind != method:
            raise InputError(f"[{method}] names a file that holds {survey.kind} data. Are the two files swapped?")
        for earlier in placed.values():
            survey = on_line_of(survey, earlier)
        survey = with_topography(survey, settings.topography, settings.distance, settings.topography_distance)
        placed[method] = moved(survey, settings.shift, reverse=settings.reverse)
    return {
        method: with_errors(filtered(under_water(survey, sections[method]), sections[method]), sections[method])
        for method, survey in sharing_heights(placed).items()
    }
