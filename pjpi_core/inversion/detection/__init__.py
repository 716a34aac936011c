"""Finding where the rock law fails. A detector is a plan: the stages of `pjpi-auto`."""

from pjpi_core.inversion.detection.evidence import by_evidence
from pjpi_core.inversion.detection.updates import by_updates

DETECTORS = {"evidence": by_evidence, "updates": by_updates}
