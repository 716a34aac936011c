"""A rock law's curves, and a model's cells on the same axes."""

import holoviews as hv
import numpy as np
import xarray as xr

from pjpi_app.hv.arguments import checked_model, checked_run, label_of, snapshot
from pjpi_app.hv.style import dimension, keyed
from pjpi_core.case import Case
from pjpi_core.errors import InputError, suggestion
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.colours import INK
from pjpi_core.rock import RockLaw

_PROPERTIES = ("resistivity", "velocity")
_LAW_COLOURS = [INK, "#7b3294", "#00795a", "#8c510a", "#c51b7d", "#5a6a73"]  # Darker than the cells below them.
_ICE_SHARES = {", water and air": [0.0], ", water and half ice": [0.5], ", water and ice": [1.0]}


def rock_law(
    source: RockLaw | Case | xr.Dataset, x: str = "resistivity", y: str = "velocity", *, label: str | None = None
) -> hv.Overlay:
    """A rock law over its whole range.

    Parameters
    ----------
    source : RockLaw, Case or xarray.Dataset
        A law, or a case or result that has one.
    x, y : str, optional
        Two of "resistivity" (ohm m), "velocity" (m/s) and "saturation"; for saturated ground, "porosity". By default,
        velocity is drawn against resistivity.
    label : str, optional
        Its name in the legend. By default, the law's model.

    Returns
    -------
    holoviews.Overlay
        A curve for the law and one for each zone. The four-phase model has three of each: with air, half ice and ice
        in the pores that hold no water.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> curve = pjpi_app.hv.rock_law(pjpi_core.ArchieWyllie(), "saturation", "velocity").get(0)
    >>> curve.label, curve["saturation"][[0, -1]].tolist()
    ('archie-wyllie', [0.02, 1.0])
    """
    if isinstance(source, xr.Dataset):
        source = Case.from_result(checked_run(source))
    law = source.rock if isinstance(source, Case) else source
    if not isinstance(law, RockLaw):
        raise InputError("Give a rock law, such as pjpi_core.ArchieWyllie(), or a case or result that has one.")
    law.check()
    field = law.fields[0]
    for axis in (x, y):
        if axis not in (field, *_PROPERTIES):
            raise InputError(f"This law has no {axis!r}. {suggestion(str(axis), (field, *_PROPERTIES))}")
    options = _axis_options(x, y)
    name, along = law.model if label is None else str(label), np.linspace(*law.ranges[field], 200)
    fillings = _ICE_SHARES if "ice_share" in law.fields else {"": []}
    curves = []
    for zone, local in enumerate([law, *law.zone_laws()]):
        for words, others in fillings.items():
            columns = {field: along} | {key: getattr(local, key)(along, *others) for key in _PROPERTIES}
            entry = name + (f", zone {zone}" if zone else "") + words
            curve = hv.Curve((columns[x], columns[y]), dimension(x), dimension(y), group="Law", label=entry)
            curves.append(keyed(curve, color=hv.Cycle(_LAW_COLOURS), **options))
    return hv.Overlay(curves)


def cells(
    model: xr.Dataset,
    x: str = "resistivity",
    y: str = "velocity",
    *,
    time_step: int | None = None,
    iteration: int | None = None,
    blank_unresolved: bool = True,
    label: str | None = None,
) -> hv.Overlay:
    """One variable against another, with a mark for each cell. Cells far from the rock law are where it fails.

    Parameters
    ----------
    model : xarray.Dataset
        A result or a true model.
    x, y : str, optional
        Variables with one value per cell. By default, "resistivity" (ohm m) and "velocity" (m/s).
    time_step, iteration : int, optional
        Counted from 0. By default, the last.
    blank_unresolved : bool, default True
        Whether to leave out the cells in which the data do not resolve both.
    label : str, optional
        The model's name in the legend. By default, its scheme.

    Returns
    -------
    holoviews.Overlay
        A scatter of the cells in which the law was applied (dots), and one of the rest (crosses).

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> truth = pjpi_core.examples.true_model("hillside")
    >>> plot = pjpi_app.hv.cells(truth) * pjpi_app.hv.rock_law(pjpi_core.ArchieWyllie())
    >>> [layer.label for layer in plot]
    ['True model, trusted', 'True model, untrusted', 'archie-wyllie']
    """
    shown = snapshot(checked_model(model), time_step, iteration, x, y)
    options = _axis_options(x, y) | {"size": 4, "alpha": 0.5, "legend_position": "right"}
    points = np.column_stack([cell_values(shown, name, blank_unresolved=blank_unresolved)[0] for name in (x, y)])
    known = np.isfinite(points).all(axis=1)
    if not known.any():
        hint = " Try blank_unresolved=False." if blank_unresolved else ""
        raise InputError(f"No cell has a value of both '{x}' and '{y}'.{hint}")
    trusted = shown["trusted"].values.astype(bool) if "trusted" in shown else np.zeros_like(known)
    name, axes = label_of(model, label, time_step, iteration), (dimension(x, shown), dimension(y, shown))
    parts = [(", trusted", trusted, "circle"), (", untrusted" if trusted.any() else "", ~trusted, "x")]
    return hv.Overlay(
        [
            keyed(hv.Scatter(points[known & part], *axes, label=name + words), marker=marker, **options)
            for words, part, marker in parts
            if (known & part).any()
        ]
    )


def _axis_options(x: str, y: str) -> dict[str, object]:
    if x == y:
        raise InputError(f"x and y are both '{x}'. Choose two different quantities.")
    return {"logx": x == "resistivity", "logy": y == "resistivity", "padding": 0.05}
