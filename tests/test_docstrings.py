"""Every public class and function documents its parameters and result, with an example that runs."""

import ast
import doctest
import inspect
import re
from importlib.util import find_spec
from typing import get_args, get_type_hints

import pytest

import pjpi_app
import pjpi_app.project
import pjpi_core
import pjpi_core.results
from pjpi_core.inversion.cost import Estimate
from pjpi_core.results import monitoring
from pjpi_core.rock import RockLaw
from pjpi_core.survey import ErtSurvey, Survey, TraveltimeSurvey, join_lines

MONITORING = ("History", "amounts", "change", "front", "history", "steps_of")


def public_objects():
    listing = (pjpi_core, pjpi_core.results, pjpi_core.examples, pjpi_app, pjpi_app.hv, pjpi_app.project)
    found = [getattr(module, name) for module in listing for name in module.__all__]
    found += [getattr(monitoring, name) for name in MONITORING]
    found += [
        Estimate,
        join_lines,
        RockLaw,
        Survey,
        ErtSurvey,
        TraveltimeSurvey,
        get_type_hints(pjpi_core.amount)["return"],
    ]
    return list(dict.fromkeys(each for each in found if inspect.isclass(each) or inspect.isfunction(each)))


def public_members(cls):
    """The methods and properties that the class has from pjpi's own classes."""
    own = [base for base in cls.__mro__ if base.__module__.startswith(("pjpi_core", "pjpi_app"))]
    names = sorted({name for base in own for name in vars(base) if not name.startswith("_")})
    kinds = (property, classmethod, staticmethod)
    members = {name: inspect.getattr_static(cls, name) for name in names}
    return {
        name: getattr(cls, name)
        for name, each in members.items()
        if inspect.isfunction(each) or isinstance(each, kinds)
    }


def docstring(item):
    """A method may inherit its docstring. A class may not, because its parameters and example would be another's."""
    return inspect.cleandoc(item.__doc__ or "") if inspect.isclass(item) else inspect.getdoc(item) or ""


def sections(item):
    parts = re.split(r"^([A-Z][A-Za-z ]+)\n-{3,}\n", docstring(item), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def documented_parameters(item):
    """The type of each, by name. Only entries with an indented description count."""
    text = "\n".join(sections(item).get(title, "") for title in ("Parameters", "Other Parameters"))
    entries = re.findall(r"^([\w*, ]+?)(?: : (.+))?\n {4}\S", text, flags=re.MULTILINE)
    return {name.strip("* "): kind for names, kind in entries for name in names.split(",")}


def parameters(item):
    if item is pjpi_core.InputError:
        return set()
    if inspect.isclass(item) and issubclass(item, RockLaw):
        return set(item.param) - {"name"}
    # Of a class with its own __init__, param would report other parameters than that method takes.
    function = item.__init__ if inspect.isclass(item) and "__init__" in vars(item) else item
    names = set(inspect.signature(function).parameters) - {"self"}
    if item is pjpi_core.read_survey:
        names |= set(get_args(get_type_hints(item)["keywords"])[0].__annotations__)
    return names


def distinct(items):
    """By name, without those that repeat an earlier one through inheritance."""
    first = {}
    for name, item in items.items():
        first.setdefault(getattr(item, "__func__", item), name)
    return {name: items[name] for name in first.values()}


OBJECTS = {item.__name__: item for item in public_objects()}
CLASSES = sorted(filter(inspect.isclass, OBJECTS.values()), key=lambda cls: len(cls.__mro__))
MEMBERS = distinct({f"{cls.__name__}.{name}": item for cls in CLASSES for name, item in public_members(cls).items()})
ALL = OBJECTS | MEMBERS
CALLABLES = {name: item for name, item in ALL.items() if not isinstance(item, property)}
EXAMPLES = {name: item for name, item in (ALL | {"hv": pjpi_app.hv}).items() if ">>>" in (item.__doc__ or "")}
LAWS = [cls.__name__ for cls in CLASSES if issubclass(cls, RockLaw)]


def test_the_public_interface_is_found():
    assert len(OBJECTS) == len(public_objects()), "two public objects share a name"
    assert pjpi_core.Case.invert in ALL.values()  # under the name of one of the classes that share it
    assert {"Case.load", "Amount", "RockLaw.velocity", "State.add_result", "section"} <= set(ALL)


@pytest.mark.parametrize("name", ALL)
def test_has_a_docstring(name):
    assert docstring(ALL[name])


@pytest.mark.parametrize("name", OBJECTS)
def test_has_an_example(name):
    """That of a class also serves its methods."""
    assert ">>>" in sections(OBJECTS[name]).get("Examples", "")


@pytest.mark.parametrize("name", CALLABLES)
def test_parameters_are_documented(name):
    missing = parameters(ALL[name]) - set(documented_parameters(ALL[name]))
    assert not missing, "each needs a line 'name : type' under Parameters, and an indented description"


@pytest.mark.parametrize("name", [name for name, item in CALLABLES.items() if not inspect.isclass(item)])
def test_the_result_is_documented(name):
    if inspect.signature(ALL[name]).return_annotation not in (None, "None"):
        assert {"Returns", "Yields"} & set(sections(ALL[name]))


@pytest.mark.parametrize("name", LAWS)
def test_a_rock_law_states_its_true_defaults(name):
    law = ALL[name]()
    for constant, kind in documented_parameters(ALL[name]).items():
        stated = kind.partition(", default ")[2]
        assert (getattr(law, constant) or None) == (ast.literal_eval(stated) if stated else None), constant


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_runs(name, tmp_path, monkeypatch):
    # No names are handed in, so an example has to import what it uses.
    test = doctest.DocTestParser().get_doctest(EXAMPLES[name].__doc__, {}, name, None, 0)
    if any("pygimli" in example.source for example in test.examples) and find_spec("pygimli") is None:
        pytest.skip("pyGIMLi is not installed")
    monkeypatch.chdir(tmp_path)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    if runner.run(test, out=report.append).failed:
        pytest.fail("".join(report), pytrace=False)
