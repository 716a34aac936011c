"""Words that the command line and the dashboard share."""

from collections.abc import Mapping

METHOD_TITLES = {"ert": "ERT", "traveltime": "Traveltime"}


def format_chi2(value: float) -> str:
    return f"{value:.2f}" if value < 100 else f"{value:.0f}"


def describe_fit(chi2: Mapping[str, float]) -> str:
    """Such as "ERT 1.02, Traveltime 0.98"."""
    return ", ".join(f"{METHOD_TITLES[method]} {format_chi2(value)}" for method, value in chi2.items())
