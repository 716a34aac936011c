"""How to read the cross-plots and pseudosections."""

from collections.abc import Sequence

from pjpi_core.survey.charts import Chart
from pjpi_core.survey.data import has_quadrupoles


def describe_charts(charts: Sequence[Chart], *, with_chi2: bool = False) -> str:
    """The sentences that apply to these charts."""
    crossed = [chart for chart in charts if chart.holes]
    plain = [chart for chart in charts if not chart.holes]
    sentences = {
        "Sensors are counted from the top of each hole.": bool(crossed),
        "The left hole is the first of the pair.": any(chart.survey.dimension == 3 for chart in crossed),
        "An offset is how many sensors the potential electrodes lie below the current electrodes; "
        "a reading is drawn at its upper pair.": any("offset" in chart.title for chart in crossed),
        "Each cell shows the positive offset in its left half and the reciprocal, negative one in its right half"
        + ("; χ² counts both." if with_chi2 else "."): any(chart.half is not None for chart in crossed),
        "Arrays without a common offset are drawn at the middle of their electrodes in each hole.": any(
            has_quadrupoles(chart.survey) and "offset" not in chart.title for chart in crossed
        ),
        "Pseudosections put a reading at its median depth of investigation, or amid its electrodes if any is "
        "buried.": any(has_quadrupoles(chart.survey) for chart in plain),
        "A reading counts as trusted or untrusted by that point, and a pick by its midpoint (for surface picks, "
        "a quarter of the offset deep), although both sense more ground than that.": with_chi2 and bool(plain),
        "All runs of a site are divided alike, by the first run that has a trust boundary.": with_chi2 and bool(charts),
        "Where readings share a place, the largest residual is shown and χ² counts all.": with_chi2
        and any(chart.spots.max() + 1 < len(chart.spots) for chart in charts),
        "Hover for a reading. Ctrl and the wheel zoom.": bool(charts),
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)
