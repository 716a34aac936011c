"""The table of kept and dropped readings."""

from html import escape
from typing import Any

import panel as pn

from pjpi_app.editing.quality import Outcome
from pjpi_app.theme import INK, RULE
from pjpi_app.wording import METHOD_TITLES
from pjpi_core.survey.data import Survey

STYLE = f"""
table {{ width: 100%; border-collapse: collapse; font-size: 12px; color: {INK}; overflow-wrap: anywhere }}
th {{ text-align: left; font-size: 13px; font-weight: 500; padding: 6px 0 2px; border-bottom: 1px solid {RULE} }}
td {{ padding: 1px 0 }}
td:not(.refused):first-child::before {{ content: "dropped: " }}
td + td {{ text-align: right; white-space: nowrap }}
.refused {{ color: #8e1b16 }}
"""


def counts_pane() -> Any:
    return pn.pane.HTML(
        stylesheets=[STYLE], css_classes=["data-counts"], sizing_mode="stretch_width", margin=(0, 10), disable_math=True
    )


def counts_table(outcomes: dict[str, Outcome]) -> str:
    rows = []
    for method, outcome in outcomes.items():
        title = METHOD_TITLES[method]
        if not isinstance(outcome, Survey):
            rows += [f'<th colspan="2">{title}</th>', f'<td colspan="2" class="refused">{escape(str(outcome))}</td>']
            continue
        total, readings = len(outcome) + sum(outcome.dropped.values()), "readings" if method == "ert" else "picks"
        rows.append(f'<th colspan="2">{title}: {len(outcome):,} of {total:,} {readings} kept</th>')
        rows += [f"<td>{escape(reason)}</td><td>{count:,}</td>" for reason, count in outcome.dropped.items()]
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
