"""Whether a finished run can be believed, and why not."""

from xarray import Dataset

from pjpi_app.widgets import Text, column
from pjpi_core.messages import joined
from pjpi_core.results.verdict import warnings_of

HEADLINES = {"good": "Good: no fault was found", "doubtful": "Doubtful", "bad": "Bad: do not interpret this result"}


class VerdictNote:
    def __init__(self) -> None:
        self.headline, self.reasons = Text(), Text(css="caption")
        self.body = column(self.headline, self.reasons)

    def show(self, result: Dataset | None) -> None:
        verdict = None if result is None else result.attrs.get("verdict")
        self.body.visible = verdict in HEADLINES
        if result is not None and verdict in HEADLINES:
            self.body.css = f"column verdict {verdict}"
            self.headline.text, self.reasons.text = HEADLINES[verdict], joined("\n\n", warnings_of(result))
