"""Words that the command line and the dashboard share, and what the page calls settings, sections and schemes."""

from collections.abc import Mapping, Sequence
from typing import Any

from pjpi_core.messages import Message, Name, key, section

SECTION_TITLES = {
    "rock": "Rock law",
    "calibration": "Rock law",
    "doubt": "Law uncertainty",
    "timelapse": "Time-lapse",
    "relation": "Relation of resistivity and velocity",
    "scci": "Sharing edges",
    "detection": "Finding where the law fails",
    "start": "Start model",
    "step_limits": "Largest change per iteration",
    "points": "Values from boreholes or probes",
    "flow": "Flow model",
    "tracer": "Tracer law",
}
_SHARING_LABELS = ("bounds", "start", "step_limits", "points", "dispersion", "refraction", "sounding")


def method_titles() -> dict[str, str]:
    from pjpi_core.methods import METHODS  # The command line starts without them.

    return {name: method.heading for name, method in METHODS.items()}


def format_chi2(value: float) -> str:
    return f"{value:.2f}" if value < 100 else f"{value:.0f}"


def describe_fit(chi2: Mapping[str, float]) -> str:
    """Such as "ERT 1.02, Traveltime 0.98"."""
    return ", ".join(f"{section_title(method)} {format_chi2(value)}" for method, value in chi2.items())


def in_page_words(text: str) -> str:
    """A message names the controls here, where the command line names keys. Plain text stays as it is."""
    return text.worded(page_name) if isinstance(text, Message) else text


def section_title(title: str) -> str:
    return (SECTION_TITLES | method_titles()).get(title, _words(title))


def page_name(name: Name) -> str:
    if name.kind == "scheme":
        from pjpi_core.settings.schemes import ALL_SCHEMES

        return f"“{ALL_SCHEMES[name.name].title}”" if name.name in ALL_SCHEMES else str(name)
    title, *path = name.name.split(".")
    if name.kind == "key" and not path:  # an option for reading a file
        from pjpi_core.survey.tables.options import OPTION_LABELS

        return f"“{OPTION_LABELS.get(title, _words(title))}”"
    if not path:
        return f"“{section_title(title)}”"
    match path:
        case ["ranges", constant]:
            return f"the range of “{_label('rock', constant)}”"
        case [listed, number, *within] if number.isdigit():
            entry = f"{_words(listed.removesuffix('s').replace('boundarie', 'boundary'))} {number}"
            return f"“{_words(within[-1])}” of {entry}" if within else entry
        case [group, *_, last]:
            return f"“{_words(last)}” under {_label(title, group)}"
    return f"“{_label(title, path[0])}”" + f" under {section_title(title)}" * (
        title in (*method_titles(), *_SHARING_LABELS)
    )


def describe_edit(keys: Sequence[str]) -> str:
    """The name of an entry of the history, from the dotted keys that it changed."""
    if len(keys) > 2:
        return f"Change {', '.join(dict.fromkeys(section_title(each.partition('.')[0]) for each in keys))}"
    return f"Change {' and '.join(page_name(key(each) if '.' in each else section(each)) for each in keys)}"


def _label(title: str, name: str) -> str:
    from pjpi_core.inputs import SECTIONS
    from pjpi_core.layered.settings import Layers, Source
    from pjpi_core.rock import ROCK_LAWS

    known: dict[str, Any] = SECTIONS | {"layers": Layers}
    kinds = ROCK_LAWS.values() if title == "rock" else [known.get(title, Source)]
    return next((str(kind.param[name].label) for kind in kinds if name in kind.param), _words(name))


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()
