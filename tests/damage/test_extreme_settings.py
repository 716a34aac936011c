"""Extreme values in every setting, under a cap of 3 GB: each runs or is refused by name.

Every value is given, and two of those that a setting takes are run. PJPI_EXTREMES=all runs them all.
"""

import os
import sys
from functools import partial

import numpy as np
import pytest

if sys.platform == "win32":
    pytest.skip("needs a cap on memory", allow_module_level=True)

from extremes import extremes, outcome, settings

from pjpi_core.isolated import isolated

SETTINGS = settings()
EVERY = os.environ.get("PJPI_EXTREMES") == "all"


def is_costly(path, words, value):
    """Long lists and large counts are within their limits, and only take their time."""
    return "long" in words or "tangled" in words or (type(value) is int and value > 100 and "starts" in path)


@pytest.mark.slow
@pytest.mark.parametrize("path", SETTINGS)
def test_an_extreme_value_runs_or_is_refused_by_name(path):
    title, key = path.split(".")[-2:]
    values, accepted = extremes(path, SETTINGS[path]), []
    for words, value in values.items():
        if (said := outcome(path, value, run=False)) == "accepted":
            accepted += [words] * (EVERY or not is_costly(path, words, value))
        else:
            assert (key in said or f"{title}." in said) and len(said) < 500, (words, said)
    assert len(accepted) < len(values) / 1.5
    # The farthest from 1 first, and among those by chance.
    accepted = sorted(np.random.default_rng(0).permutation(accepted), key=lambda words: "30" not in words)
    for words in accepted[: None if EVERY else 2]:
        # A hang or a crash is an error here. The first run may have to compile the kernels.
        said = isolated(partial(outcome, path, values[words], run=True), f"{path} = {words}", seconds=600)
        assert said == "ran" or key in said or title in said, (words, said)
