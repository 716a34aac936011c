"""Kinds of parameter that check their own values.

Each raises a ValueError that goes on from the setting's name, and says in `expected` what it takes, for the manual.
"""

from typing import Any

import param

from pjpi_core import messages
from pjpi_core.errors import InputError
from pjpi_core.messages import Message
from pjpi_core.settings.limits import LARGEST, MOST_CROSSINGS, MOST_OUTLINE_POINTS, outline_fault

PLANES = ("xy", "xz", "yz")


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= LARGEST


def is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2 and all(map(is_number, value))


def number(default: float | None, label: str, doc: str, bounds: tuple[float, float | None], **options: Any) -> Any:
    """One without a default may be None."""
    return param.Number(default, bounds=bounds, allow_None=default is None, label=label, doc=doc, **options)


def positive(default: float | None, label: str, doc: str, step: float | None = None, most: float | None = None) -> Any:
    return number(default, label, doc, (0, most), inclusive_bounds=(False, True), step=step)


class Interval(param.Range):
    """A lower and a higher limit, or None."""

    def _validate(self, val: Any) -> None:
        if val is not None:
            if not (isinstance(val, tuple) and is_pair(val)):
                raise ValueError("must be two numbers, [lower, upper]")
            if val[0] >= val[1]:
                raise ValueError("must have its lower limit first, and below the upper one")
        super()._validate(val)


class Outlines(param.List):
    """Polygons or polylines, each a list of [x, z] points in metres."""

    expected = f"lists of [x, z] points; in all up to {MOST_OUTLINE_POINTS:,} points and {MOST_CROSSINGS:,} crossings"

    def _validate(self, val: Any) -> None:
        if not isinstance(val, list):
            raise ValueError("must be a list of outlines, each a list of [x, z] points")
        for number, outline in enumerate(val, start=1):
            points = outline if isinstance(outline, list | tuple) else [None]
            if not all(map(is_pair, points)):
                raise ValueError(
                    f"has an outline (number {number}) that is not a list of [x, z] points; "
                    "one outline is written [[[x, z], [x, z], [x, z]]]"
                )
        if fault := outline_fault(val):
            raise ValueError(fault)


class Limited(param.List):
    """A list of at `most` so many items."""

    __slots__ = ["most"]

    def __init__(self, default: Any = param.Undefined, *, most: int = 10_000, **params: Any) -> None:
        self.most = most
        super().__init__(default, **params)

    def _validate(self, val: Any) -> None:
        if isinstance(val, list) and len(val) > self.most:
            raise ValueError(f"has {len(val):,} entries, and may have up to {self.most:,}")
        if isinstance(val, list):  # Each kind has its own words for anything else.
            super()._validate(val)


class Points(Limited):
    """Rows of numbers, all of one of the allowed lengths."""

    __slots__ = ["widths"]

    def __init__(self, default: Any = param.Undefined, *, widths: tuple[int, ...] = (2, 3), **params: Any) -> None:
        self.widths = widths
        super().__init__(default, **{"most": 1_000_000} | params)

    @property
    def expected(self) -> str:
        return f"up to {self.most:,} rows of {' or '.join(map(str, self.widths))} numbers"

    def _validate(self, val: Any) -> None:
        super()._validate(val)
        rows: list[Any] = val if isinstance(val, list) else [None]
        numbers = all(isinstance(row, list | tuple) and all(map(is_number, row)) for row in rows)
        if not numbers or len({len(row) for row in rows}) > 1 or any(len(row) not in self.widths for row in rows):
            raise ValueError(f"must be a list of rows of {' or '.join(map(str, self.widths))} numbers")


class Surface(Points):
    """Points x, y and z, with one height for each place."""

    def __init__(self, default: Any = param.Undefined, **params: Any) -> None:
        super().__init__(default, widths=(3,), **params)

    def _validate(self, val: Any) -> None:
        super()._validate(val)
        first: dict[tuple[float, float], float] = {}
        for x, y, z in val:
            if first.setdefault((x, y), z) != z:
                raise ValueError(
                    f"has two heights at x = {x:.10g} m, y = {y:.10g} m, and a surface has one. For ground between a "
                    "top and a floor, use a body or two surfaces"
                )


class Bodies(param.List):
    """Tables of an `outline`, the `plane` that it is drawn in, and the range `between` which it reaches across that."""

    expected = f"tables with outline, between and plane; in all up to {MOST_OUTLINE_POINTS:,} points"

    def _validate(self, val: Any) -> None:
        for number, body in enumerate(val if isinstance(val, list) else [None], start=1):
            if not isinstance(body, dict) or set(body) - {"plane"} != {"outline", "between"}:
                raise ValueError(
                    f"has a body (number {number}) without just the keys outline, between and plane; one is written "
                    '{ outline = [[x, y], [x, y], [x, y]], between = [lowest z, highest z], plane = "xy" }, '
                    "in a list or under a heading in double brackets"
                )
            if fault := body_fault(body):
                raise ValueError(f"has a body (number {number}) {fault}")
        if fault := outline_fault(body["outline"] for body in val):
            raise ValueError(fault)


def body_fault(body: dict[str, Any]) -> str:
    if body.get("plane", "xy") not in PLANES:
        return f"whose plane is not one of: {', '.join(PLANES)}"
    if not (isinstance(outline := body["outline"], list | tuple) and len(outline) > 2 and all(map(is_pair, outline))):
        return "whose outline is not three or more points of two numbers"
    if not (is_pair(body["between"]) and body["between"][0] < body["between"][1]):
        return "whose between is not two rising numbers; z is a height, so the deeper end comes first"
    return ""


class Numbers(param.List):
    """Sensors or rows, counted from 1."""

    expected = "a list of whole numbers, counted from 1"

    def _validate(self, val: Any) -> None:
        if not (isinstance(val, list) and all(type(number) is int and 1 <= number < 2**31 for number in val)):
            raise ValueError(f"must be {self.expected}")


class Ranges(param.Dict):
    expected = "[lower, upper] for each constant"

    def _validate(self, val: Any) -> None:
        ranges: dict[str, Any] = val if isinstance(val, dict) else {"": None}
        for key, pair in ranges.items():
            if not is_pair(pair):
                raise ValueError("must give [lower, upper] for each constant, as in { porosity = [0.25, 0.31] }")
            if pair[0] >= pair[1]:
                raise ValueError(f"must give [lower, upper] for each constant, but {key} = {list(pair)} does not rise")


class Pairs(Points):
    """Rows of resistivity and velocity that a curve can be drawn through, or none."""

    def _validate(self, val: Any) -> None:
        super()._validate(val)
        for number, row in enumerate(val, start=1):
            if min(row) <= 0:
                raise ValueError(f"has a value of 0 or less in row {number}; give resistivity and velocity, not logs")
        if len({tuple(row) for row in val}) == 1:
            raise ValueError("must have at least two different rows of resistivity and velocity")


class Profile(Points):
    """Rows of the depth of a layer's top and its value, or none."""

    __slots__ = ["least"]

    def __init__(self, default: Any = param.Undefined, *, least: float = 0.0, **params: Any) -> None:
        self.least = least
        super().__init__(default, **params)

    def _validate(self, val: Any) -> None:
        super()._validate(val)
        tops = [row[0] for row in val]
        if val and (tops[0] != 0 or tops != sorted(set(tops)) or min(row[1] for row in val) <= self.least):
            above = " above 0" * (self.least == 0)
            raise ValueError(f"must have a row for each layer: the depth of its top, rising from 0, and a value{above}")


class OwnMesh(param.Parameter):
    """A mesh, or None."""

    def _validate(self, val: Any) -> None:
        if val is not None and not hasattr(val, "neighbours"):
            words = "{mesh} must be a mesh of pjpi. Set it to from_pygimli(mesh), or to None."
            raise InputError(Message("mesh.given", words, mesh=messages.key("mesh.given")))


class Times(Limited):
    @property
    def expected(self) -> str:
        return f"up to {self.most:,} rising numbers"

    def _validate(self, val: Any) -> None:
        super()._validate(val)
        if not (isinstance(val, list) and all(map(is_number, val)) and val == sorted(set(val))):
            raise ValueError("must be a list of rising numbers, one for each step")
