"""The settings of the couplings in the dashboard."""

import numpy as np
import pytest
from small_site import small_case

from pjpi_app.state import State
from pjpi_app.steps.invert.settings import SettingsView
from pjpi_app.steps.rock.view import RockView
from pjpi_core import InputError


def test_pairs_are_pasted_for_their_scheme_and_drawn_with_their_curve():
    state = State(small_case())
    tune, rock = SettingsView(state), RockView(state)
    for scheme, shown in {"pjpi-scci": (False, False, True), "cpi": (True, True, False)}.items():
        state.scheme = scheme
        parts = (tune.pairs, tune.forms["weights"].fields["relation_weight"], tune.forms["scci"].fields["a"])
        assert tuple(part.body.visible for part in parts) == shown
    tune.pairs.rows.box.enter("100\t2000\n10, 1000\n")
    tune.pairs.apply()
    tune.pairs.rows.box.enter("10, 1000")
    with pytest.raises(InputError, match="two different rows"):
        tune.pairs.apply()
    assert state.case.relation.pairs == [[100, 2000], [10, 1000]]
    pairs, curve = (rock.plots.graphs[-1].named(name) for name in ("pairs", "relation"))
    assert list(pairs.y) == [2000, 1000]
    assert curve.y == pytest.approx(1000 * 2 ** np.log10(curve.x / 10), rel=1e-5)
    assert len(curve.y) > 2
