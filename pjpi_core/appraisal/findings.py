"""What speaks against a run, and the verdict that follows."""

from collections.abc import Iterable
from typing import NamedTuple

from pjpi_core.results.verdict import verdict_attributes


class Finding(NamedTuple):
    """
    Attributes
    ----------
    topic : of several findings with one topic, only the gravest is told.
    words : what was found, its likely cause, and what to try.
    """

    topic: str
    bad: bool
    words: str


def verdict_of(findings: Iterable[Finding]) -> dict[str, str]:
    """The attributes of a result."""
    told: dict[str, Finding] = {}
    for finding in sorted(findings, key=lambda each: not each.bad):
        told.setdefault(finding.topic, finding)
    bad = any(each.bad for each in told.values())
    return verdict_attributes("bad" if bad else "doubtful" if told else "good", (each.words for each in told.values()))
