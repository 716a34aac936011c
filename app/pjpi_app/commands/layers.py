"""What `pjpi run` and `pjpi inspect` do with flat layers and their curves."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from pjpi_app.commands.destination import EXPORTS, write_result
from pjpi_app.commands.rescue import save_or_rescue
from pjpi_app.wording import warnings_of
from pjpi_core.errors import InputError

CURVE_KINDS = ("dispersion", "refraction", "sounding")


def is_layered_case(source: str) -> bool:
    from pjpi_core.casefile import names_layers, read_tables

    with suppress(InputError):  # an example, a project, or a fault that loading the case reports
        return names_layers(read_tables(Path(source)))
    return False


def invert_layers(source: str, scheme: str, out: Path) -> None:
    from tqdm import tqdm

    from pjpi_core import LayeredCase
    from pjpi_core.results.export import check_layered_suffix
    from pjpi_core.results.layers import layers_text

    if out.suffix.lower() in EXPORTS:
        check_layered_suffix(out)
    case = LayeredCase.load(source)
    steps = case.iterate(scheme)
    step = next(steps)
    for kind, curve in case.curves.items():
        print(f"{kind.capitalize()}: {len(curve)} readings")
    with tqdm(steps, desc=scheme, bar_format="{desc} iteration {n} [{elapsed}{postfix}]") as bar:
        for step in bar:
            bar.set_postfix_str(step.stage, refresh=False)
    result = step.result()
    save_or_rescue(result, out, write_result)
    for note in result.attrs["notes"].splitlines():
        print(f"Note: {note}")
    print(step.stop_reason, layers_text(result), sep="\n")
    print(f"Verdict: {result.attrs['verdict']}", *warnings_of(result), sep="\n  ")
    print(f"Saved {out}")


def summarise_curve(file: str, kind: str | None, column: str | None, decimal: str | None) -> dict[str, Any]:
    """Empty if no kind is given, and the file does not look like a curve."""
    import numpy as np

    from pjpi_core.layered.reading import kind_of, read_curve

    with suppress(InputError):
        kind = kind or kind_of(file)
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
            f"{name} ({unit})": [float(values.min()), float(values.max())]
            for (name, unit), values in zip(curve.axes.items(), (curve.abscissa, curve.values), strict=True)
        },
        "notes": list(curve.notes),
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
