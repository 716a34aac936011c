"""Resistances whose sign was lost or reversed in the field."""

from dataclasses import replace

import numpy as np

from pjpi_core.survey.data import ErtSurvey


def upright(survey: ErtSurvey) -> ErtSurvey:
    """Mend a survey whose whole polarity is reversed, or that gives sizes without signs."""
    negative = survey.apparent_resistivity < 0
    if negative.mean() > 0.9:
        note = "Nearly all apparent resistivities are negative, so the polarity of every reading is reversed."
        return replace(survey, values=-survey.values).noting(note)
    if negative.mean() > 0.1 and (survey.values > 0).all():
        note = f"No resistance has a sign, so the {negative.sum()} with a negative geometric factor are made negative."
        return replace(survey, values=np.where(negative, -survey.values, survey.values)).noting(note)
    return survey
