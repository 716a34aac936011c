"""The weights of one iteration."""

from dataclasses import dataclass

SUFFIX = {"ert": "ert", "traveltime": "tt"}
"""How the names of each method's weights end."""


@dataclass(frozen=True)
class Tuning:
    """
    Attributes
    ----------
    data : by method, the weight of its readings.
    smoothing : by field, the weight of its roughness.
    automatic : the fields whose smoothing the schedule chooses.
    alpha, beta : by method, as a user would give them.
    caution : by method, the automatic damping of the step's roughness, as a multiple of the smoothing.
    """

    data: dict[str, float]
    smoothing: dict[str, float]
    automatic: frozenset[str]
    alpha: dict[str, float]
    beta: dict[str, float]
    caution: dict[str, float]
    delta: float | None
    vertical: float | None
    sharp: bool
