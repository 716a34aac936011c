"""Where 3D models are cut, on every page alike."""

from dataclasses import dataclass

THREE, FENCE, ROTATING = "three", "fence", "rotating"


@dataclass(frozen=True)
class Slices:
    """Positions are in m. None stands for the place where the data see most.

    Attributes
    ----------
    shown : THREE, FENCE, ROTATING, or one of "xy", "xz" and "yz".
    by_depth : whether the plan follows the surface at `depth`, and does not lie level at `z`.
    body : 1 or -1 to rotate the cells above or below `level`, and 0 to rotate the slices.
    level : as a share of the colour scale.
    """

    shown: str = THREE
    x: float | None = None
    y: float | None = None
    z: float | None = None
    depth: float | None = None
    by_depth: bool | None = None
    body: int = 0
    level: float = 0.5
