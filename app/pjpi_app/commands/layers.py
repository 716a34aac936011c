"""What `pjpi run` and `pjpi inspect` do with flat layers and their curves."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pjpi_app.commands.destination import EXPORTS
from pjpi_core.errors import InputError

if TYPE_CHECKING:
    from xarray import Dataset

    from pjpi_core.layered.case import LayeredCase

CURVE_KINDS = ("dispersion", "refraction", "sounding")


def invert_layers(case: LayeredCase, scheme: str, out: Path) -> tuple[Dataset, list[str]]:
    """The result, and what is told of it."""
    from tqdm import tqdm

    from pjpi_core.results.export import check_layered_suffix
    from pjpi_core.results.layer_tables import layers_text

    if out.suffix.lower() in EXPORTS:
        check_layered_suffix(out)
    steps = case.iterate(scheme)
    for kind, curve in case.curves.items():
        print(f"{kind.capitalize()}: {len(curve.used)} readings")
    with tqdm(steps, desc=scheme, bar_format="{desc} iteration {n} [{elapsed}{postfix}]") as bar:
        for step in bar:
            bar.set_postfix_str(step.stage, refresh=False)
    result = step.result()
    return result, [result.attrs["stop_reason"], layers_text(result)]


def summarise_curve(file: str, kind: str | None, column: str | None, decimal: str | None) -> dict[str, Any]:
    """Empty if no kind is given, and the file does not look like a curve."""
    import numpy as np

    from pjpi_core.layered.reading import kind_of, read_curve
    from pjpi_core.results.layers import CURVE_LAYOUTS

    with suppress(InputError):
        kind = kind or kind_of(file, file)
    if kind is None:
        return {}
    curve = read_curve(file, kind, column=int(column) if column and column.isdecimal() else column, decimal=decimal)
    return {
        "kind": kind,
        "format": curve.format,
        "sensors": 0,
        "readings": len(curve) + sum(curve.dropped.values()),
        "kept": len(curve),
        "dropped": curve.dropped,
        "median": float(np.median(curve.values)),
        "ranges": {
            f"{axis.name} ({axis.unit})": [float(values.min()), float(values.max())]
            for axis, values in ((CURVE_LAYOUTS[kind].x, curve.abscissa), (CURVE_LAYOUTS[kind].y, curve.values))
        },
        "notes": curve.remarks,
    }


def describe_curve(summary: dict[str, Any]) -> str:
    lines = [
        f"{summary['kind'].capitalize()} curve, format {summary['format']}",
        f"{summary['readings']} readings, {summary['kept']} kept",
        *(f"  dropped {count}: {reason}" for reason, count in summary["dropped"].items()),
        *(f"{name}: {low:.5g} to {high:.5g}" for name, (low, high) in summary["ranges"].items()),
        *(f"Note: {note}" for note in summary["notes"]),
    ]
    return "\n".join(lines)
