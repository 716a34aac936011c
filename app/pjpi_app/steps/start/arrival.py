"""What surveys or curves that were dropped together may be: a new case, another method, a replacement or more steps."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from itertools import count, product
from pathlib import PurePath
from typing import Any, NamedTuple

from pjpi_app.state import State
from pjpi_app.steps.common.surveys import surveyed
from pjpi_app.steps.common.values import assign, parse_list
from pjpi_app.steps.start.field_file import FieldFile
from pjpi_app.steps.start.field_files import is_own_case, keep, open_with
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.layered.case import LayeredCase
from pjpi_core.messages import message_of
from pjpi_core.methods import METHODS
from pjpi_core.settings import TimeLapse
from pjpi_core.settings.times import are_dates, elapsed, moment, time_text
from pjpi_core.survey import Survey
from pjpi_core.survey.order import UnclearOrder, dates_of, listed, time_order
from pjpi_core.survey.preparation.space import in_one_dimension
from pjpi_core.survey.preparation.steps import on_same_sensors, set_steps, steps_in

NEW_CASE = "A new case"
Series = dict[str, list[FieldFile]]
"""By method, in the order of time."""


class Answer(NamedTuple):
    """`act` gets what was typed as the times of new steps, and says what it did, a line each."""

    words: str
    act: Callable[[str], list[str]]
    needs_times: bool = False


class Question(NamedTuple):
    """The likeliest answer is first. Without `words`, it is the only one, and nothing need be asked."""

    words: str
    answers: list[Answer]


def question_about(state: State, files: list[FieldFile]) -> Question:
    """For the case that is open now. The files are all curves or all surveys."""
    return _about_curves(state, files) if files[0].curve else _about_surveys(state, files)


def parse_times(text: str) -> list[Any]:
    if re.search(r"\d{4}-\d", text):
        return [word.strip() for word in re.split(r"[,;\n]", text) if word.strip()]
    return list(parse_list(text, "Times"))


def _about_curves(state: State, files: list[FieldFile]) -> Question:
    title = " + ".join(file.title for file in files)

    def as_new(typed: str) -> list[str]:
        (case := LayeredCase()).curves = {file.use: file.curve for file in files}
        open_with(state, case, title, files)
        return [f"Opened {title} as a new case of flat layers."]

    def as_added(typed: str) -> list[str]:
        report = f"Added {title} to {state.case_name}."
        put_curves(state, files)
        if present:
            return [f"Replaced the {' and the '.join(present)} curve by {title}. All else is as it was."]
        state.case_name = f"{state.case_name} + {title}"
        return [report]

    if not (state.layered and is_own_case(state)):
        return Question("", [Answer(NEW_CASE, as_new)])
    if not (present := [file.use for file in files if file.use in state.case.curves]):
        return Question("", [Answer("More curves of this case", as_added)])
    words = f"The open case has a {' and a '.join(present)} curve already. What is {title}?"
    return Question(
        words, [Answer("A replacement; the other curves and the settings stay", as_added), Answer(NEW_CASE, as_new)]
    )


def put_curves(state: State, files: list[FieldFile]) -> None:
    """An error that was typed for a curve goes on to its replacement."""
    errors = {kind: curve.error for kind, curve in state.case.curves.items()}
    new = {file.use: replace(file.curve, error=errors.get(file.use)) for file in files if file.curve}
    state.case.curves = state.case.curves | new
    keep(state, files)


def _about_surveys(state: State, files: list[FieldFile]) -> Question:
    arrived = {m: own for m in METHODS if (own := [file for file in files if _survey(file).kind == m])}
    orders, doubts = _orders(arrived)
    sections = surveyed(state) if is_own_case(state) else {}
    title, answers = _title(orders[0]), []
    for method, own in arrived.items():
        if strays := [file.name for file in own if not on_same_sensors(_survey(own[0]), _survey(file))]:
            doubts.append(f"The sensors of {listed(strays)} lie elsewhere than those of {own[0].name}.")
            answers = [Answer("A case of its own for each file", partial(_open_each, state, files))]
        if len({_survey(file).dimension for file in own}) > 1:
            return Question(f"Some {METHODS[method].heading} files are lines, and some are 3D.", answers)
    as_series = ", of time steps or of lines to join" * bool(answers)
    for series in orders:
        order = f", in the order {'; '.join(listed([f.name for f in own]) for own in series.values())}" * (
            len(orders) > 1 or bool(doubts)
        )
        fresh = Answer(NEW_CASE + as_series + order, partial(_open, state, series))
        fitting, odd, why = _with_case(state, sections, series) if sections else ([], [], [])
        if fitting and not set(series) & set(sections) and not doubts:
            return Question("", fitting)
        answers += [
            *(a._replace(words=a.words + order) for a in fitting),
            fresh,
            *(a._replace(words=a.words + order) for a in odd),
        ]
    if not (doubts or why):
        return Question("", answers)
    return Question(" ".join([*why, *doubts, f"What {'is' if len(files) == 1 else 'are'} {title}?"]), answers)


def _orders(arrived: Series) -> tuple[list[Series], list[str]]:
    """The likeliest orders in time, and why there is doubt."""
    options, doubts = [], []
    for files in arrived.values():
        try:
            orders = [time_order(list(map(_survey, files)))]
        except UnclearOrder as error:
            orders = error.orders[:3]
            cause = message_of(error).values["cause"]
            doubts.append(f"The order in time is unclear: {cause}. You can change it afterwards, under Time steps.")
        options.append([[files[place] for place in order] for order in orders])
    return [dict(zip(arrived, chosen, strict=True)) for chosen in product(*options)], list(dict.fromkeys(doubts))


def _with_case(state: State, sections: dict[str, Any], series: Series) -> tuple[list[Answer], list[Answer], list[str]]:
    """The answers that suit the open case, those that are possible but unlikely, and why there is a question."""
    firsts = {method: _survey(files[0]) for method, files in series.items()}
    shared = [method for method in series if method in sections]
    if len({survey.dimension for survey in [*firsts.values(), *(data.survey for data in sections.values())]}) > 1:
        why = ["The open case is 3D, and this is a line." if state.volume else "The open case is 2D, and this is 3D."]
        try:
            in_one_dimension({method: data.survey for method, data in sections.items()} | firsts)
        except InputError:
            return [], [], why
        if not shared:
            return (
                [],
                [Answer("The other method of this case, placed in 3D", partial(_replace, state, series, {}))],
                why,
            )
        return [], list(_replacements(state, sections, series)), why
    if not shared:
        return [Answer("The other method of this case", partial(_replace, state, series, {}))], [], []
    steps = max(len(files) + len(steps_in(getattr(state.case, method))) for method, files in series.items())
    needs_times = bool(state.case.timelapse.times) and steps > state.case.time_steps
    further = Answer(
        f"{'A further time step' if max(map(len, series.values())) == 1 else 'Further time steps'}",
        partial(_add_steps, state, series),
        needs_times,
    )
    replacements = list(_replacements(state, sections, series))
    taken = {step.name for method in shared for step in steps_in(sections[method])}
    same_names = all(file.name in taken for method in shared for file in series[method])
    has = "files of these names" if same_names else " and ".join(METHODS[m].heading for m in shared) + " data"
    why = [f"The open case has {has} already."]
    if all(on_same_sensors(sections[method].survey, firsts[method]) for method in shared):
        return [*replacements, further] if same_names else [further, *replacements], [], why
    further = further._replace(words=f"{further.words}, although the sensors lie elsewhere")
    why.append("Its sensors lie elsewhere than the new ones.")
    return (replacements, [further], why) if same_names else ([], [*replacements, further], why)


def _replacements(state: State, sections: dict[str, Any], series: Series) -> Iterator[Answer]:
    old = {method: [step.name for step in steps_in(sections[method])] for method in series if method in sections}
    staying = "; settings and times stay"
    if all(file.name in names for method, names in old.items() for file in series[method]):
        places = {method: [names.index(file.name) for file in series[method]] for method, names in old.items()}
        yield Answer(f"A replacement, name for name{staying}", partial(_replace, state, series, places))
    elif all(len(series[method]) == len(names) for method, names in old.items()):
        places = {method: list(range(len(names))) for method, names in old.items()}
        yield Answer(f"A replacement{staying}", partial(_replace, state, series, places))
    elif all(len(series[method]) == 1 for method in old):
        for step, label in enumerate(state.case.step_labels[: min(map(len, old.values()))]):
            words = f"A replacement of step {step + 1}: {label}"
            yield Answer(words, partial(_replace, state, series, {method: [step] for method in old}))
    else:
        yield Answer("A replacement of all steps; settings stay", partial(_replace, state, series, {}))


def _open(state: State, series: Series, typed: str = "") -> list[str]:
    case = Case()
    for method, files in series.items():
        set_steps(getattr(case, method), list(map(_survey, files)), [None] * len(files))
    report = [f"Opened {_title(series)} as a new case.", *_order_taken(case, series), *_dates_taken(case)]
    open_with(state, case, _title(series), _all(series))
    return report


def _open_each(state: State, files: list[FieldFile], typed: str) -> list[str]:
    return [line for file in files for line in _open(state, {_survey(file).kind: [file]})]


def _replace(state: State, series: Series, places: dict[str, list[int]], typed: str = "") -> list[str]:
    """The files of a method without `places` become all its steps."""
    case, report, before = state.case, [], state.case.time_steps
    series = _named_apart(state, series, {m: places.get(m, range(before)) for m in series})
    for method, files in series.items():
        data, title = getattr(case, method), _title({method: files})
        steps = steps_in(data)
        old = [steps[place] for place in places[method]] if method in places else list(steps)
        if old:
            before = listed([step.name or "the survey" for step in old])
            report.append(f"Replaced {before} by {'the new file of that name' if before == title else title}.")
        else:
            report.append(f"Added {title} to {state.case_name}.")
            state.case_name = f"{state.case_name} + {title}"
        if method in places:
            for place, file in zip(places[method], files, strict=True):
                steps[place] = _survey(file)
            set_steps(data, steps, range(len(steps)))
        else:
            set_steps(data, list(map(_survey, files)), [None] * len(files))
    keep(state, _all(series))
    if case.time_steps != before and len(case.timelapse.times) != case.time_steps:
        report += ["The times were those of other steps, and are cleared."] * bool(case.timelapse.times)
        case.timelapse.times = []
        report += _dates_taken(case)
    return report + _order_taken(case, series)


def read_in_place(state: State, files: list[FieldFile]) -> list[str]:
    """For files of the open case that were read again."""
    for method, data in surveyed(state).items():
        again = {file.name: _survey(file) for file in files if _survey(file).kind == method}
        if again:
            set_steps(data, [again.get(step.name, step) for step in steps_in(data)], range(len(steps_in(data))))
    keep(state, files)
    return [f"Read {listed([file.name for file in files])} again."]


def _add_steps(state: State, series: Series, typed: str) -> list[str]:
    case, series = state.case, _named_apart(state, series, {})
    before, times = case.time_steps, case.timelapse.times
    joined = {m: [*steps_in(getattr(case, m)), *map(_survey, files)] for m, files in series.items()}
    longest = max(joined.values(), key=len)
    by_time = None
    if times and len(longest) > before:
        added = _new_times(times, longest, len(longest) - before, typed)
        by_time = sorted(range(len(longest)), key=elapsed([*times, *added]).__getitem__)
        assign(case.timelapse, "timelapse", {"times": [[*times, *added][place] for place in by_time]})
    for method, steps in joined.items():
        old = len(steps) - len(series[method])
        order = by_time if by_time and len(steps) == len(by_time) else _order_among(steps, old)
        set_steps(getattr(case, method), [steps[p] for p in order], [p if p < old else None for p in order])
    keep(state, _all(series))
    dated = _dates_taken(case) if before == 1 and not times else []
    return [f"Added {_title(series)} to {state.case_name}.", *_order_taken(case, series), *dated]


def _new_times(times: list[Any], steps: list[Survey], count: int, typed: str) -> list[Any]:
    trial = TimeLapse()
    assign(trial, "timelapse", {"times": parse_times(typed)})
    added: list[Any] = trial.times
    dates = _shortest(dates_of(steps))
    # Only if the same reading of the names gives the dates that the case has.
    if not added and are_dates(times) and list(map(moment, dates[:-count])) == list(map(moment, times)):
        added = dates[-count:]
    if len(added) != count or are_dates(added) != are_dates(times):
        raise InputError(
            f"The steps of this case have times, the last of them {time_text(times[-1])}. Type "
            f"{'that of the new step' if count == 1 else f'those of the {count} new steps'} in the same way."
        )
    return added


def _order_among(steps: list[Survey], old: int) -> Sequence[int]:
    """New steps go where their dates or names put them, if that is clear and agrees with the present order."""
    try:
        order = time_order(steps)
    except UnclearOrder:
        return range(len(steps))
    return order if [place for place in order if place < old] == list(range(old)) else range(len(steps))


def _named_apart(state: State, series: Series, places: Mapping[str, Sequence[int]]) -> Series:
    """A file is numbered if a step that stays has its name."""
    taken = {
        step.name
        for method, data in surveyed(state).items()
        for place, step in enumerate(steps_in(data))
        if place not in places.get(method, ())
    }

    def apart(file: FieldFile) -> FieldFile:
        path = PurePath(file.name)
        names = (file.name if number == 1 else f"{path.stem} ({number}){path.suffix}" for number in count(1))
        taken.add(name := next(name for name in names if name not in taken))
        return replace(file, name=name, survey=replace(_survey(file), name=name))

    return {method: list(map(apart, files)) for method, files in series.items()}


def _order_taken(case: Case, series: Series) -> list[str]:
    every = {method: [step.name or "a survey" for step in steps_in(getattr(case, method))] for method in series}
    return [
        f"The {len(names)} {METHODS[method].heading} files are time steps, in this order: {', '.join(names)}."
        for method, names in every.items()
        if len(names) > 1
    ]


def _dates_taken(case: Case) -> list[str]:
    dates = [label.date for label in case.step_labels if label.date]
    if len(dates) < 2 or dates != sorted(dates):
        return []
    case.timelapse.times = _shortest(dates)
    return [f"Their dates are taken as their times: {listed(list(map(time_text, dates)))}."]


def _shortest(dates: list[datetime]) -> list[date]:
    return [each.date() if moment(each.date()) == each else each for each in dates]


def _survey(file: FieldFile) -> Survey:
    assert file.survey is not None
    return file.survey


def _all(series: Series) -> list[FieldFile]:
    return [file for files in series.values() for file in files]


def _title(series: Series) -> str:
    return " + ".join(files[0].name + f" and {len(files) - 1} more" * (len(files) > 1) for files in series.values())
