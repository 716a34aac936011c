"""Cross-plots, pseudosections and traveltime curves as tiles of a board."""

from pjpi_app.widgets import Blob, Tile
from pjpi_app.widgets.graph import sent_plot
from pjpi_core.arrays import Floats
from pjpi_core.results.scene.readings import AXES, NO_READING, Readings
from pjpi_core.results.scene.scales import Scale


def reading_tile(drawn: Readings, scale: Scale, values: Floats, shades: Floats) -> Tile:
    """`values` show on hover and `shades` give the colours; both have one entry for each mark."""
    plot, survey, indices, places, cell, dot = drawn
    return sent_plot(plot) | {
        "name": plot.title,
        "square": plot.x.label == AXES["holes"][0],
        "places": Blob(places, "f8", lasting=True),
        "cell": cell,
        "dot": dot,
        "ground": NO_READING if cell else "#eef1f3",
        "scale": scale.key,
        "quantity": scale.title,
        "units": scale.units,
        "values": Blob(values, "f4"),
        "shades": Blob(shades, "f4"),
        "method": survey.kind,
        "roles": survey.roles,
        "rows": Blob(survey.rows[indices], "i4", lasting=True),
        "sensors": Blob(survey.indices[indices] + 1, "i4", lasting=True),  # 0 is remote
    }
