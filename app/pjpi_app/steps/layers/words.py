"""Curves and layered results in words and tables."""

from collections.abc import Mapping

from xarray import Dataset

from pjpi_app.project.runs import final_chi2
from pjpi_app.widgets import Table
from pjpi_app.wording import format_chi2
from pjpi_core.layered.curves import Curve
from pjpi_core.messages import joined
from pjpi_core.results.layer_tables import filled, with_interval
from pjpi_core.results.layers import CURVE_LAYOUTS, QUANTITIES, label

INTERVALS = "In brackets: the 95 % interval."
HEADINGS = {name: label(*about) for name, about in QUANTITIES.items() if name != "density"} | {
    f"{layout.property}_thickness": f"Thickness for {QUANTITIES[layout.property][0]} (m)"
    for layout in CURVE_LAYOUTS.values()
}


def describe_curve(curve: Curve) -> str:
    total = len(curve) + sum(curve.dropped.values())
    lines = [
        f"{CURVE_LAYOUTS[curve.kind].title}: {curve.kept.sum():,} of {total:,} readings kept ({curve.format})",
        *(f"{count:,} dropped: {reason}" for reason, count in curve.dropped.items()),
        *curve.remarks,
    ]
    return joined("\n", lines)


def describe_result(result: Dataset) -> str:
    fits = [f"{kind} χ² {format_chi2(chi2)}" for kind, chi2 in final_chi2(result).items()]
    vs30 = [f"Vs30 {with_interval(result, 'vs30', 'm/s')}"] if "vs30" in result else []
    return " · ".join(filter(None, [result.attrs.get("verdict", "").capitalize(), *fits, *vs30]))


def tabulate(table: Table, results: Mapping[str, Dataset]) -> None:
    """A row for each layer of each run."""
    known = {name for result in results.values() for name in filled(result)}
    names, named = [name for name in HEADINGS if name in known], len(results) > 1
    table.headings = ["Run"] * named + ["Layer", *(HEADINGS[name] for name in names)]
    rows = []
    for title, result in results.items():
        for number in range(result.sizes["layer"]):
            layer = result.isel(layer=number)
            cells = [
                with_interval(layer, name, to="–") if name in layer and layer[name].count() else "–" for name in names
            ]
            cells = [
                f"{cell}, held" if layer.get(f"{n}_std") == 0 else cell for n, cell in zip(names, cells, strict=True)
            ]
            rows.append([title * (number == 0)] * named + [str(number + 1), *cells])
    table.rows, table.visible = rows, bool(rows)
