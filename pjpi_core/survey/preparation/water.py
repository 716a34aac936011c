"""Electrodes on the bed of a river, a lake or the sea."""

from dataclasses import replace

from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key
from pjpi_core.settings.section import Section
from pjpi_core.survey.data import ErtSurvey, Survey
from pjpi_core.survey.geometry import buried, ground_surface
from pjpi_core.survey.layout import WATER_HINT

_LEVEL = key("ert.water_level")


def under_water(survey: Survey, settings: Section) -> Survey:
    """With the water of the settings. The ground is then the bed, on which all electrodes outside boreholes lie."""
    if not isinstance(survey, ErtSurvey):
        return survey
    level, resistivity = settings.water_level, settings.water_resistivity
    if level is None:
        if resistivity is not None:
            words = "{resistivity} needs {level}, the z of the water's surface in m."
            raise InputError(
                Message("water-without-level", words, resistivity=key("ert.water_resistivity"), level=_LEVEL)
            )
        return survey
    if survey.dimension == 3:
        words = "{level} is for 2D lines: water above a 3D survey is not modelled. Remove it."
        raise InputError(Message("for-lines-only", words, level=_LEVEL))
    # Flags do not tell electrodes under water from those in the ground, but the positions do.
    ground = survey.ground if buried(survey.sensors).any() else None
    bed = ground_surface(survey.sensors, ground)
    if (depth := level - bed[:, 1].min()) <= 0:
        words = (
            "{level} = {z:g} m lies below all the ground, whose lowest point is at z = {lowest:g} m. Give it as an "
            "elevation, in the frame of the sensors."
        )
        raise InputError(Message("water-below-ground", words, level=_LEVEL, z=level, lowest=bed[:, 1].min()))
    kind = "that is solved for" if resistivity is None else f"of {resistivity:g} ohm m"
    notes = tuple(note for note in survey.notes if note != WATER_HINT)
    survey = replace(survey, ground=ground, water_level=level, water_resistivity=resistivity, notes=notes)
    return survey.noting(f"Water up to {depth:.3g} m deep lies on the ground, with a resistivity {kind}.")
