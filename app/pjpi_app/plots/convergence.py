"""Each method's χ² against iteration."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # Registers the back end without writing to a notebook.
import numpy as np
import panel as pn
from bokeh.models import CustomJSTickFormatter
from xarray import Dataset

from pjpi_app.theme import METHOD_COLOURS, MUTED, RULE, style_figure
from pjpi_app.wording import METHOD_TITLES


class Convergence(pn.viewable.Viewer):
    """Curves on a logarithmic axis, with the line χ² = 1 and a dot on the iteration being shown."""

    def __init__(self, width: int = 300, height: int = 260) -> None:
        super().__init__()
        self._pipe = hv.streams.Pipe(data=(None, 0))
        self._size = {"width": width, "height": height}
        self._pane = pn.pane.HoloViews(hv.DynamicMap(self._curves, streams=[self._pipe]), backend="bokeh", margin=0)

    def __panel__(self) -> Any:
        return self._pane

    def show(self, result: Dataset | None, iteration: int = 0) -> None:
        self._pipe.send((result, iteration))

    def _curves(self, data: tuple[Dataset | None, int]) -> Any:
        result, iteration = data
        axes = hv.Dimension("iteration", label="Iteration"), hv.Dimension("chi2", label="Misfit χ²")
        layers = [hv.HLine(1).opts(color=MUTED, line_width=1, line_dash="dashed", backend="bokeh")]
        low, high, last = 1.0, 10.0, 5
        for method, title in METHOD_TITLES.items():
            name, colour = f"{method}_chi2", METHOD_COLOURS[method]
            chi2 = result[name].values if result is not None and name in result else np.empty(0)
            points = np.column_stack([np.arange(len(chi2)), chi2])
            layers += [
                hv.Curve(points, *axes, group=title).opts(color=colour, line_width=2, backend="bokeh"),
                hv.Scatter(points[iteration : iteration + 1], *axes, group=title).opts(
                    color=colour, size=8, backend="bokeh"
                ),
            ]
            positive = chi2[np.isfinite(chi2) & (chi2 > 0)]
            low, high, last = positive.min(initial=low), positive.max(initial=high), max(last, len(chi2) - 1)

        def finish(plot: Any, element: Any) -> None:
            if "styled" not in plot.handles:
                plot.handles["styled"] = True
                _style(plot.state)
            plot.state.x_range.update(start=-0.3, end=last + 0.3)
            plot.state.y_range.update(start=low / 1.6, end=high * 1.6)

        return hv.Overlay(layers).opts(
            logy=True,
            xlim=(-0.3, last + 0.3),
            ylim=(low / 1.6, high * 1.6),
            xlabel="Iteration",
            ylabel="Misfit χ²",
            title="",
            toolbar=None,
            default_tools=[],
            show_grid=True,
            show_legend=False,
            shared_axes=False,
            hooks=[finish],
            backend="bokeh",
            **self._size,
        )


def _style(figure: Any) -> None:
    style_figure(figure)
    figure.name = "convergence"
    figure.toolbar.update(active_drag=None, active_scroll=None)
    figure.grid.grid_line_color = RULE
    figure.xaxis.ticker.update(min_interval=1)
    figure.yaxis.formatter = CustomJSTickFormatter(code="return String(Number(tick.toPrecision(3)))")
