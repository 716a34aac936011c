"""What every kind of case shares."""

import pickle

import numpy as np
import pytest

from pjpi_core import ArchieWyllie, Case, FourPhase, InputError, LayeredCase
from pjpi_core.case import open_study, study_of
from pjpi_core.survey import TraveltimeSurvey

ARRIVALS = b"offset_m, time_ms\n2, 5\n6, 15\n20, 29.6\n40, 39.6\n60, 49.6\n"


def picks(sensors=((0, 0), (10, 0), (20, 0), (30, 0))):
    sensors = np.array(sensors, dtype=float)
    pairs = np.array([(shot, other) for shot in range(4) for other in range(4) if shot != other])
    offsets = np.linalg.norm(sensors[pairs[:, 0]] - sensors[pairs[:, 1]], axis=1)
    return TraveltimeSurvey(sensors=sensors, indices=pairs, values=offsets / 800)


def layered():
    case = LayeredCase(count=2, starts=1)
    case.read("refraction", ARRIVALS)
    return case


def test_each_kind_names_itself_and_its_schemes():
    square = picks([(0, 0, 0), (20, 0, 0), (0, 20, 0), (20, 20, 0)])
    cases = Case(traveltime=picks()), Case(traveltime=square), layered()
    assert [case.kind for case in cases] == ["section", "volume", "layers"]
    for case in cases:
        assert set(case.preferred_schemes) <= set(case.schemes)
        assert (case.time_steps, case.times) == (1, [0.0])
        case.check()
    assert "pjpi" not in layered().schemes


def test_a_snapshot_names_what_differs():
    case = Case(traveltime=picks())
    before = case.snapshot()
    assert before.differences(case.copy().snapshot()) == []
    case.weights.tt_weight, case.traveltime.survey, case.rock = 3, picks(), ArchieWyllie()
    case.regions.untrusted.append([[0, 0], [1, 0], [1, -1]])  # in place
    changed = {"weights.tt_weight", "traveltime.survey", "rock", "regions.untrusted"}
    assert set(before.differences(after := case.snapshot())) == changed
    case.rock.porosity = 0.1
    assert after.differences(case.snapshot()) == ["rock.porosity"]
    case.rock = FourPhase()
    assert after.differences(case.snapshot()) == ["rock"]


def test_restoring_sets_only_what_differs_and_tells_watchers_afterwards():
    case = Case(traveltime=picks(), rock=ArchieWyllie(porosity=0.2))
    before, law, survey = case.snapshot(), case.rock, case.traveltime.survey
    case.weights.tt_weight, case.rock.porosity, case.traveltime.survey = 3, 0.1, picks()
    told = []
    for section in case.sections().values():
        section.param.watch(
            lambda event: told.append((event.name, before.differences(case.snapshot()))),
            list(section.param),
            onlychanged=False,
        )
    case.restore(before)
    assert sorted(told) == [("porosity", []), ("survey", []), ("tt_weight", [])]
    assert (case.rock, case.rock.porosity, case.traveltime.survey) == (law, 0.2, survey)


def test_a_restored_case_shares_no_list_or_law_with_its_snapshot():
    case = Case(traveltime=picks(), rock=ArchieWyllie())
    case.regions.untrusted = [[[0, 0], [1, 0], [1, -1]]]
    before, twin = case.snapshot(), case.copy()
    twin.regions.untrusted[0][0][0] = 5
    twin.rock.porosity = 0.1
    assert before.differences(case.snapshot()) == []
    twin.restore(before)
    assert pickle.loads(pickle.dumps(twin)).settings() == case.settings()


def test_layers_are_restored_with_their_curves():
    case = layered()
    before = case.snapshot()
    case.apply({"layers": {"count": 3, "starts": 1}})
    case.curves = {}
    assert set(before.differences(case.snapshot())) == {"layers.count", "curves"}
    case.restore(before)
    assert (case.layers.count, list(case.curves)) == (2, ["refraction"])
    with pytest.raises(InputError, match="no step 1"):
        case.at_time(1)


def test_files_and_results_give_their_own_kind(tmp_path):
    for case in Case(traveltime=picks()), layered():
        case.save(tmp_path / "case.toml")
        assert type(open_study(tmp_path / "case.toml")) is type(case)
        assert type(open_study("case.toml", lambda name: (tmp_path / name).read_bytes())) is type(case)
    assert study_of(layered().invert()).kind == "layers"
