import numpy as np
import pytest
from boards import tiles, values
from small_site import CLAY, small_case

from pjpi_app.state import State
from pjpi_app.steps.invert.workspace import Workspace
from pjpi_app.steps.results.certainty import TOPICS, CertaintyView
from pjpi_app.steps.rock.view import RockView
from pjpi_core import InputError


def test_a_zone_is_added_from_a_drawn_outline_changed_and_removed():
    state = State(small_case())
    view = RockView(state)
    editor, law = view.zones, state.case.rock
    editor.drawn.receive("Untrusted area 1")
    editor.constants.enter("porosity = 0.2")
    editor.add()
    assert law.zones == [{"outline": CLAY, "porosity": 0.2}] and editor.zones.value == 1
    drawn = view.plots.graphs[0].named("law")
    assert drawn.y[-1] == pytest.approx(20 * 0.2**-1.5)
    editor.constants.enter("porosity = 2")
    with pytest.raises(InputError, match="zone 1"):
        editor.change()
    assert law.zones[0]["porosity"] == 0.2
    editor.remove()
    assert law.zones == []


@pytest.mark.parametrize(
    ("model", "first", "other"),
    [("four-phase", "ice_fraction", "air_fraction"), ("saturated", "porosity", "saturation")],
)
def test_views_show_the_fields_of_the_law(model, first, other):
    case = small_case()
    case.apply({"rock": {"model": model}, "solver": {"max_iterations": 1}})
    result = case.invert("pjpi")
    state = State(case)
    state.add_result(result)
    view = Workspace(state, blank_unresolved=False)
    np.testing.assert_allclose(values(tiles(view)[first]), result[first], rtol=1e-5)
    view.of_the_law = other
    np.testing.assert_allclose(values(tiles(view)[other]), result[other], rtol=1e-5)
    assert len(RockView(state).plots.graphs[1].named("Trusted").y)
    certainty = CertaintyView(state, subject=first)
    assert first.replace("_", " ") in tiles(certainty)[f"{first}_std"]["title"]
    for certainty.topic in TOPICS:
        assert certainty.caption.text or certainty.notice.text
