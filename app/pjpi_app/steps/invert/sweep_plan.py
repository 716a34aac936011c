"""From typed lists of weights to queued runs, or to the command that does the same."""

from collections.abc import Mapping

from pjpi_app.state import State
from pjpi_app.steps.common.applies import applies
from pjpi_app.steps.common.values import parse_list
from pjpi_core import SCHEMES
from pjpi_core.errors import InputError
from pjpi_core.sweeps.grid import KEYS, combinations, keys_on, label, with_weights

MAX_QUEUED = 50
"""A session keeps every run with its history in the server's memory."""
TITLES = {"tt_weight": "TT-weight γ", "alpha": "Smoothing α", "beta": "Damping β", "delta": "Cross-gradient δ"}

Lists = dict[str, list[float]]


def keys_used(scheme: str) -> dict[str, list[str]]:
    """The weights that act on a scheme, each with its keys of [weights] that do."""
    used = {name: [key for key in keys_on(name) if applies("weights", key, scheme)] for name in KEYS}
    return {name: keys for name, keys in used.items() if keys}


def parse_lists(texts: Mapping[str, str], scheme: str) -> Lists:
    """The values typed for each weight that the scheme uses. Empty lists are left out."""
    lists = {name: parse_list(texts.get(name, ""), TITLES[name]) for name in keys_used(scheme)}
    return {name: values for name, values in lists.items() if values}


def command_line(lists: Lists, scheme: str) -> str:
    flags = [
        f"--{name.replace('_', '-')} {','.join(repr(value).removesuffix('.0') for value in values)}"
        for name, values in lists.items()
    ]
    return " ".join(["pjpi sweep case.toml --scheme", scheme, *flags, "--out sweep"])


def queue(state: State, lists: Lists) -> None:
    """Run the open case with the chosen scheme once per combination that is not under way or queued yet."""
    grid = combinations(**lists)
    if len(grid) + len(state.pending) > MAX_QUEUED:
        raise InputError(f"The queue holds at most {MAX_QUEUED} runs. List fewer values, or use `pjpi sweep`.")
    if obstacle := state.obstacle():
        raise InputError(obstacle)
    for combination in grid:
        title = f"{SCHEMES[state.scheme].title}, {label(combination)}"
        if not state.queued_like(state.scheme, case := with_weights(state.case, combination)):
            state.start(case=case, title=title)
