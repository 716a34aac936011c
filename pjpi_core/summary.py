"""The few lines that a case prints as."""

from pjpi_core.printing import Row, assignments, block, counted
from pjpi_core.rock.base import RockLaw, constants_in_use
from pjpi_core.settings.section import Section
from pjpi_core.survey.data import summary_rows
from pjpi_core.survey.labels import StepLabel
from pjpi_core.survey.order import listed
from pjpi_core.survey.preparation.settings import DataSettings, prepared_or_read


def case_summary(
    data: dict[str, DataSettings], law: RockLaw | None, sections: dict[str, Section], steps: list[StepLabel]
) -> str:
    surveys, problem = prepared_or_read({method: own for method, own in data.items() if own.survey is not None})
    rows: list[Row] = []
    for method in data:
        described = summary_rows(surveys[method]) if method in surveys else []
        rows += [(method, _survey_line(dict(described)) if described else "no survey")]
        rows += [("", f"{title}: {text}") for title, text in described if title in ("dropped", "note") and text]
    rows += [("problem", problem)]
    if len(steps) > 1:
        rows += [("time steps", f"{len(steps)}; the readings above are those of the first")]
        rows += [("", listed(list(map(str, steps))))] if steps[0].files or steps[0].timed else []
    model = getattr(law, "model", type(law).__name__)
    rows += [("rock", "no law" if law is None else f"{model}: {assignments(law, constants_in_use(law))}")]
    kinds = {"untrusted": "untrusted area", "trusted": "trusted area", "interfaces": "interface"}
    kinds |= {"untrusted_bodies": "untrusted volume", "trusted_bodies": "trusted volume"}
    drawn = [counted(len(lines), noun) for key, noun in kinds.items() if (lines := getattr(sections["regions"], key))]
    drawn += [
        f"untrusted {side} a surface"
        for side in ("above", "below")
        if getattr(sections["regions"], f"untrusted_{side}")
    ]
    rows += [("regions", ", ".join(drawn) or "none drawn")]
    changed = [
        assignments(section, [key for key in section.changed() if key not in kinds], f"{title}.")
        for title, section in sections.items()
    ]
    return block("Case", [*rows, ("settings", ", ".join(filter(None, changed)) or "all at their defaults")])


def _survey_line(rows: dict[str, str]) -> str:
    line = f"{rows['readings']} readings on {rows['sensors']}"
    return line + (f"; median {rows['median']}; errors {rows['errors']}" if rows["median"] else "")
