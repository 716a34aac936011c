from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter

from pjpi_core import Case, TabulatedLaw, examples, load_result
from pjpi_core.inputs import SECTIONS
from pjpi_core.mesh import Mesh
from pjpi_core.results import mesh_of
from pjpi_core.rock import ROCK_LAWS, ArchieWyllie, RockLaw
from pjpi_core.survey.charts import charts_of
from pjpi_core.survey.data import ErtSurvey, TraveltimeSurvey

SENSORS = np.column_stack([np.arange(7.0), np.zeros(7)])
# Wenner readings 1 m apart, of 90, 100 and 300 ohm m.
ERT = ErtSurvey(
    sensors=SENSORS,
    indices=np.arange(3)[:, None] + np.array([0, 3, 1, 2]),
    values=np.array([90, 100, 300]) / (2 * np.pi),
    errors=np.array([0.02, 0.03, 0.05]),
    format="unified",
    dropped={"not a number": 2},
    notes=("Heights are assumed.",),
)
PICKS = TraveltimeSurvey(sensors=SENSORS, indices=np.array([[0, 2], [0, 4], [0, 6]]), values=np.array([4, 8, 12]) / 1e3)


def words(thing):
    return " ".join(repr(thing).split())


def test_a_survey_prints_what_was_read():
    assert repr(ERT).splitlines() == [
        "ErtSurvey (unified)",
        "  readings    3 of 5",
        "  dropped     not a number (2)",
        "  sensors     6 electrodes (and 1 unused), x 0 to 5 m, z 0 m",
        "  layout      surface line",
        "  median      apparent resistivity 100 ohm m",
        "  errors      2 to 5 %",
        "  note        Heights are assumed.",
    ]
    assert "median time 8 ms, apparent velocity 500 m/s errors not given" in words(PICKS)


def test_a_case_and_its_data_print_the_readings_that_are_inverted():
    case = Case(ert=ERT, traveltime=PICKS)
    case.ert.apparent_resistivity_range, case.traveltime.error = (1, 200), 0.0005
    for text in (words(case), words(case.ert)):
        assert "2 of 5" in text
        assert "apparent resistivity 95 ohm m" in text
    assert "errors 0.5 ms" in words(case)


def test_a_case_prints_its_law_regions_steps_and_only_the_settings_that_were_changed():
    case = Case(ert=ERT, rock=ArchieWyllie(porosity=0.21))
    assert words(case).endswith("regions none drawn settings all at their defaults")
    case.ert.later, case.weights.tt_weight = [ERT, ERT], 2.5
    case.regions.untrusted = [[[0, 0], [1, 0], [1, -1]]] * 2
    text = words(case)
    assert "time steps 3" in text
    assert "archie-wyllie: porosity=0.21," in text
    assert text.endswith("regions 2 untrusted areas settings weights.tt_weight=2.5")


def test_an_ill_set_case_prints_its_problem():
    assert "Are the two files swapped?" in words(Case(ert=PICKS))
    assert "ert no survey traveltime no survey rock no law" in words(Case())
    assert "rock RockLaw: porosity=0.3" in words(Case(rock=RockLaw()))


def test_empty_and_ill_formed_things_print_too():
    assert "readings 0 of 5" in words(ERT.without(np.ones(3, dtype=bool), "bad"))
    assert "apparent resistivity unknown" in words(replace(ERT, values=np.full(3, np.nan)))
    assert repr(Mesh(np.empty((0, 2)), np.empty((0, 3), dtype=int))) == "Mesh(0 triangles, 0 nodes)"
    broken = replace(ERT, indices=ERT.indices + 50)
    assert "ErtSurvey that cannot be summarised: IndexError" in repr(broken)
    assert "IndexError" in repr(Case(ert=broken))


def everything():
    result = load_result(Path(__file__).parents[1] / "released" / "v1" / "result.nc")
    case = Case.from_result(result)
    case.rock = TabulatedLaw.from_functions(lambda s: 50 / s, lambda s: 900 + s)
    case.rock.zones = [{"outline": [[0, 0], [1, 0], [1, -1]], "porosity": 0.2}]
    case.mesh.given, case.ert.remove_rows = mesh_of(result), list(range(1, 30))
    case.regions.interfaces = [[[x, -1] for x in range(2000)]]
    case.points.velocity = [[0, -z, 900, 10] for z in range(500)]
    parts = [case, case.rock, case.ert.survey, case.mesh.given, *(getattr(case, title) for title in SECTIONS)]
    return [*parts, *(law() for law in ROCK_LAWS.values()), charts_of(case.ert.survey)[0], examples.EXAMPLES["co2"]]


@pytest.mark.parametrize("thing", everything(), ids=lambda thing: type(thing).__name__)
def test_print_and_ipython_show_the_same_few_lines(thing):
    text = repr(thing)
    assert DisplayFormatter().format(thing)[0] == {"text/plain": text}
    assert str(thing) == text
    assert text.startswith(type(thing).__name__)
    assert len(text) < 1200
    assert len(text.splitlines()) <= 16
