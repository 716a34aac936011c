"""A case is of a section, of a volume or of flat layers."""

from pjpi_core.study import Kind

TITLES: dict[Kind, str] = {"section": "Sections", "volume": "3D models", "layers": "flat layers"}


def not_side_by_side(kinds: set[Kind], verb: str) -> str:
    first, second, *_ = (title for kind, title in TITLES.items() if kind in kinds)
    return f"{first} and {second} are not {verb} side by side."
