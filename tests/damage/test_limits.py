"""Oversized input is refused by name, before it takes the memory."""

import sys
import tomllib

import numpy as np
import psutil
import pytest
import shapely
import tomli_w
from small_site import small_case

from pjpi_core import InputError, memory
from pjpi_core.mesh.regions import area_of
from pjpi_core.messages import message_of
from pjpi_core.settings import MeshSettings, Regions, Weights, toml
from pjpi_core.settings.limits import MOST_CROSSINGS, outline_fault
from pjpi_core.settings.tables import from_table

TANGLE = np.random.default_rng(0).uniform(0, 10, (4000, 2)).tolist()


def star(points, step):
    """It crosses itself points * (step - 1) times."""
    angles = 2 * np.pi * step * np.arange(points) / points
    return np.column_stack([np.cos(angles), np.sin(angles)]).tolist()


def test_crossings_are_counted_rightly_and_a_long_plain_outline_passes():
    assert 499 * 20 < MOST_CROSSINGS < 499 * 21
    assert not outline_fault([star(499, 21)]) and "tangled" in outline_fault([star(499, 22)])
    assert Regions(untrusted=[star(20_000, 1)]).untrusted
    assert area_of([star(20_000, 1)]).area == pytest.approx(np.pi, rel=1e-6)


def test_a_tangle_is_refused_wherever_it_is_drawn(monkeypatch):
    monkeypatch.setattr(shapely, "make_valid", None)
    body = {"outline": TANGLE, "between": [-5, 0]}
    for key, value in {"untrusted": [TANGLE], "interfaces": [TANGLE], "trusted_bodies": [body]}.items():
        with pytest.raises(InputError, match=rf"^regions\.{key} = .{{,60}} is tangled"):
            from_table(Regions, "regions", {key: value})
    with pytest.raises(InputError, match="tangled"):
        area_of([TANGLE])


def test_drawings_that_are_tangled_only_together_are_refused():
    case, teeth = small_case(), np.linspace(1, 9, 150)
    case.regions.interfaces = [[[x, -23], [x, -11]] for x in teeth]
    case.regions.untrusted = [[[0, z], [10, z], [10, z + 0.01]] for z in teeth - 21]
    with pytest.raises(InputError, match="taken together, is tangled"):
        case.invert("pjpi")


@pytest.mark.parametrize("value", [1e300, 10**400, 16**5000, -1e31, 1e-300, "deep", [[[[[[[[1]]]]]]]]], ids=type)
def test_a_refusal_is_short_and_names_its_setting_as_data(value):
    with pytest.raises(InputError) as caught:
        from_table(MeshSettings, "mesh", {"depth": value})
    message = message_of(caught.value)
    assert message.settings == ["mesh.depth"] and len(message) < 140
    assert message.worded(lambda name: "Imaged depth").startswith("Imaged depth = ")


def test_the_limits_hold_in_python_too():
    with pytest.raises(InputError, match=r"tt_weight = 1e\+300 is too large"):
        Weights().tt_weight = 1e300


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a." * 20_000 + "a = 1", "line 3 has a key of more than 16 parts"),
        ("[" + "'a'. " * 20_000 + "a]", "line 3 has a key"),
        ("b = { " + '"\\"=" .' * 20_000 + "a = 1 }", "line 3 has a key"),
        ("depth = " + "9" * 5000, "line 3 has a word or number"),
        ("".join(f"[t{n}]\n" for n in range(100_001)), "more than 100,000 keys"),
        ("a = " + "[" * 900 + "1,5", "not valid TOML"),
        ("a = " + '"\\' * 200_000, "not valid TOML"),
    ],
    ids=lambda text: text[:12],
)
def test_a_case_file_that_would_swamp_the_parser_is_refused(line, words):
    with pytest.raises(InputError, match=words):
        toml.parse('note = """one\ntwo"""\n' + line)


def test_dots_in_text_comments_and_lists_are_no_keys():
    random, dots = np.random.default_rng(0), "a." * 40
    for _ in range(200):
        text = "".join(random.choice(["'", '"', '"""', "'''", "\\\\", "#", "\n", dots], 8))
        written = tomli_w.dumps({"a-a": text, "b": [0.5] * 40}, multiline_strings=bool(random.integers(2)))
        written += f"c = '{dots}' # {dots} '\nd = '''\n'{dots}'\n'''\n"
        assert toml.parse(written) == tomllib.loads(written)
        with pytest.raises(InputError, match="16 parts"):
            toml.parse(f"{written}{dots}a = 1")


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/jobs/7", {"jobs/7/memory.max": "max", "jobs/memory.max": "300000000"}),
        ("0::/", {"memory.max": "300000000"}),
        ("5:cpu:/\n4:memory:/job\n0::/", {"memory/job/memory.limit_in_bytes": "300000000"}),
        ("4:memory:/seen/from/outside", {"memory/memory.limit_in_bytes": "300000000"}),
    ],
)
def test_the_cap_of_a_control_group_holds_even_against_the_setting(membership, files, tmp_path, monkeypatch):
    for name, text in (files | {"cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIPS", tmp_path / "cgroup")
    case = small_case()
    for case.solver.memory in (None, 100):
        with pytest.raises(InputError, match=r"0\.3 GB are allowed to this process"):
            case.invert("tt")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces these caps.")
@pytest.mark.parametrize(("kind", "counted"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_what_is_left_under_the_cap_of_the_process_is_what_can_be_had(kind, counted):
    import resource

    kind, used = getattr(resource, kind), psutil.Process().memory_info()
    before = resource.getrlimit(kind)
    resource.setrlimit(kind, (getattr(used, counted) + 400_000_000, before[1]))
    try:
        left = int(memory.capped_bytes()) - used.rss
        np.empty(int(0.8 * left), "B")
        with pytest.raises(MemoryError):
            np.empty(int(1.2 * left), "B")
    finally:
        resource.setrlimit(kind, before)
