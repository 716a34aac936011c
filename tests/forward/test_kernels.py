import importlib
import pkgutil

from numba.core.dispatcher import Dispatcher

import pjpi_core


def kernels_among(values):
    return {value for value in values if isinstance(value, Dispatcher)}


def test_kernels_that_call_each_other_round_alike_when_compiled_and_when_cached():
    """With fast maths they do not, and bending a ray turns the last bit into a tenth of a per cent."""
    modules = [importlib.import_module(each.name) for each in pkgutil.walk_packages(pjpi_core.__path__, "pjpi_core.")]
    linked = set()
    for caller in kernels_among(value for module in modules for value in vars(module).values()):
        source = caller.py_func
        if called := kernels_among(map(source.__globals__.get, source.__code__.co_names)):
            linked |= {caller, *called}
    assert {"bend", "_walk"} <= {each.__name__ for each in linked}
    assert [each.__name__ for each in linked if each.targetoptions.get("fastmath")] == []
