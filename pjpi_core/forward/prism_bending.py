"""Bending a path through prisms into a ray.

A ray is a chain of cells, with a point on the face between each two. For a given chain the least time is a convex
problem, which Newton's method solves with a barrier at the rims of the faces. Where the ray then presses against an
edge, it is led round the other side of that edge, which costs no time and lets the next round move it on.

`planes[cell, face]` is the outward unit normal and its offset. `chain[point]` is the cell of the leg that follows the
point, and that cell's face on which the point lies.
"""

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import kernel

Vector = tuple[float, float, float]

_ROUNDS = 20
_SETTLED = 2e-5  # two rounds that save less than this share of the time are the last
_BARRIERS = (1e-2, 1e-3, 1e-4, 1e-5)  # of the time through a cell
_NEAR = 0.02  # cell sizes within which points are at one edge
_ASIDE = 0.025  # cell sizes by which a ray is led round an edge


@kernel
def _at(rows: Floats, row: int) -> Vector:
    return rows[row, 0], rows[row, 1], rows[row, 2]


@kernel
def _put(rows: Floats, row: int, value: Vector) -> None:
    rows[row, 0], rows[row, 1], rows[row, 2] = value


@kernel
def _plus(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@kernel
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def _towards(a: Vector, share: float, b: Vector) -> Vector:
    return _plus(a, share, _plus(b, -1.0, a))


@kernel
def _distance(a: Vector, b: Vector) -> float:
    leg = _plus(b, -1.0, a)
    return _dot(leg, leg) ** 0.5  # type: ignore[no-any-return]


@kernel
def _plane(planes: Floats, cell: int, face: int, point: Vector) -> tuple[Vector, float]:
    """The face's normal, and how far inside it the point is."""
    normal = planes[cell, face, 0], planes[cell, face, 1], planes[cell, face, 2]
    return normal, planes[cell, face, 3] - _dot(normal, point)


@kernel
def _walk(
    start: Vector, end: Vector, count: int, points: Floats, chain: Ints, planes: Floats, across: Ints, slowness: Floats
) -> tuple[int, float]:
    """Go on in a straight line from the last of `count` points. The new count; the time, infinite through the air."""
    time, done, length, entry = 0.0, 0.0, _distance(start, end), -1
    while count < len(points) - 1:
        cell, share, leaving = chain[count - 1, 0], 1.0, -1
        for face in range(5):
            before, after = _plane(planes, cell, face, start)[1], _plane(planes, cell, face, end)[1]
            if (
                face != entry
                and across[cell, face] >= 0
                and after < 0 < before - after
                and before < share * (before - after)
            ):
                share, leaving = before / (before - after), face
        share = share if share > done else done
        reached = _towards(start, share, end)
        time, done = time + slowness[cell] * length * (share - done), share
        if across[cell, 3] < 0 and _plane(planes, cell, 3, reached)[1] < -1e-6 * length:
            time = np.inf
        if leaving < 0:
            return count, time
        for face in range(5):
            entry = face if across[across[cell, leaving], face] == cell else entry
        chain[count, 0], chain[count, 1] = across[cell, leaving], entry
        _put(points, count, reached)
        count += 1
    return count, np.inf


@kernel
def straighten(
    path: Floats,
    cells: Ints,
    points: Floats,
    chain: Ints,
    planes: Floats,
    across: Ints,
    middles: Floats,
    slowness: Floats,
) -> int:
    """A first ray from the nodes of a graph path and the cells of its legs, with each quicker chord taken."""
    count, leg, last = 1, 0, len(cells) - 1
    here = _towards(_at(path, 0), 1e-4, _at(middles[cells[0]], 5))
    chain[0, 0] = cells[0]
    _put(points, 0, _at(path, 0))
    while leg <= last:
        span, passed = last + 1 - leg, count
        while span:
            there, along = _towards(_at(path, leg + span), 1.3e-4, _at(middles[cells[leg + span - 1]], 5)), 0.0
            for each in range(leg, leg + span):
                along += slowness[cells[each]] * _distance(_at(path, each), _at(path, each + 1))
            passed, time = _walk(here, there, count, points, chain, planes, across, slowness)
            if span == 1 or time < along:
                break
            span = (span + 1) // 2 if span > 8 else span - 1
        leg, count, here = leg + span, passed, there
        if leg <= last:
            here = _towards(_at(path, leg), 1e-4, _at(middles[cells[leg]], 5))
            count = _walk(there, here, count, points, chain, planes, across, slowness)[0]
    _put(points, count, _at(path, last + 1))
    return count + 1


@kernel
def bend(
    count: int,
    points: Floats,
    chains: Ints,
    work: Floats,
    planes: Floats,
    across: Ints,
    middles: Floats,
    slowness: Floats,
    size: float,
) -> tuple[int, int]:
    """From the first of two rays, with cells of about that `size`. Which of the two is the result, and its points."""
    best, least, own, best_count, misses = 0, np.inf, 0, count, 0
    for attempt in range(_ROUNDS):
        time = _slide(count, points[own], chains[own], work, planes, middles, slowness, size) if count else np.inf
        misses = 0 if least - time > _SETTLED * time else misses + 1
        if time < least:
            best, least, best_count = own, time, count
        if misses == 2:
            break
        own = 1 - best
        old, new = (points[best], chains[best]), (points[own], chains[own])
        count = _led_round(best_count, *old, *new, planes, across, slowness, size, attempt % 2 == 0)
    return best, best_count


@kernel
def _led_round(
    count: int,
    old: Floats,
    old_chain: Ints,
    points: Floats,
    chain: Ints,
    planes: Floats,
    across: Ints,
    slowness: Floats,
    size: float,
    as_pulled: bool,
) -> int:
    """The same ray on the other side of each edge that it presses against; 0 points if there is none.

    At a corner there are many other sides. It goes either the way that its two legs pull, or on within its faces.
    """
    first, last, kept, pressed = 0, 0, 1, False
    chain[0, 0] = old_chain[0, 0]
    _put(points, 0, _at(old, 0))
    while first < count:
        last, push, centre = first, (0.0, 0.0, 0.0), _at(old, first)
        while last < count - 1 and _distance(_at(old, last + 1), centre) < _NEAR * size:
            last += 1
        for point in range(first, last + 1):
            cell, own = old_chain[point, 0], old_chain[point, 1]
            for face in range(5 if first > 0 and last < count - 1 else 0):
                normal, room = _plane(planes, cell, face, _at(old, point))
                if face != own and room < _NEAR * size and across[cell, face] >= 0:
                    on = _plane(planes, cell, own, centre)[0]
                    push = _plus(push, 1 / room, _plus(normal, -_dot(normal, on), on))
        if first == 0 and last < count - 1:
            chain[0, 0] = old_chain[last, 0]
        resumed = kept
        if _dot(push, push) > 0:
            before, after = _at(old, first - 1), _at(old, last + 1)
            if as_pulled:
                back, on = _plus(before, -1.0, centre), _plus(after, -1.0, centre)
                push = _plus((0.0, 0.0, 0.0), slowness[old_chain[first - 1, 0]] / _distance(centre, before), back)
                push = _plus(push, slowness[old_chain[last, 0]] / _distance(centre, after), on)
            before = _towards(centre, 0.5 * _NEAR * size / _distance(centre, before), before)
            after = _towards(_at(old, last), 0.1, after)
            aside = _plus(_towards(centre, 0.5, _at(old, last)), _ASIDE * size / _dot(push, push) ** 0.5, push)
            kept = _walk(before, aside, kept, points, chain, planes, across, slowness)[0]
            kept = _walk(aside, after, kept, points, chain, planes, across, slowness)[0]
        if kept > resumed and chain[kept - 1, 0] == old_chain[last, 0]:
            pressed = True
        elif first > 0:
            kept = resumed
            for point in range(first, last + 1 if last < count - 1 else first):
                if kept == len(points) - 1:
                    return 0
                chain[kept, 0], chain[kept, 1] = old_chain[point, 0], old_chain[point, 1]
                _put(points, kept, _at(old, point))
                kept += 1
        first = last + 1
    _put(points, kept, _at(old, count - 1))
    return kept + 1 if pressed else 0


@kernel
def _axes(normal: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors within a face."""
    x, y, z = normal
    if z * z < 0.01:
        level = (x * x + y * y) ** 0.5
        return (-y / level, x / level, 0.0), (-x * z / level, -y * z / level, level)
    upright = (x * x + z * z) ** 0.5
    return (z / upright, 0.0, -x / upright), (-x * y / upright, upright, -z * y / upright)


@kernel
def _cost(
    count: int, points: Floats, chain: Ints, planes: Floats, slowness: Floats, blunt: float, barrier: float
) -> float:
    """The time with legs no shorter than `blunt`, plus the barrier."""
    total = 0.0
    for point in range(count - 1):
        leg, rooms = _plus(_at(points, point + 1), -1.0, _at(points, point)), 1.0
        total += slowness[chain[point, 0]] * (_dot(leg, leg) + blunt * blunt) ** 0.5
        for face in range(5 if point else 0):
            rooms *= 1.0 if face == chain[point, 1] else _plane(planes, chain[point, 0], face, _at(points, point))[1]
        total -= barrier * np.log(rooms)
    return total


@kernel
def _slide(
    count: int,
    points: Floats,
    chain: Ints,
    work: Floats,
    planes: Floats,
    middles: Floats,
    slowness: Floats,
    size: float,
) -> float:
    """Move all points within their faces to where the time is least, and return that."""
    typical, steps, trials = 0.0, work[0], work[1]
    for point in range(count - 1):
        cell, own = chain[point, 0], chain[point, 1]
        typical += slowness[cell] * size / (count - 1)
        if point:  # onto the face, and a little way into it
            normal, room = _plane(planes, cell, own, _at(points, point))
            place, middle, share = _plus(_at(points, point), room, normal), _at(middles[cell], own), 0.0
            for face in range(5):
                room, most = _plane(planes, cell, face, place)[1], _plane(planes, cell, face, middle)[1]
                if face != own and 0.01 * most - room > share * (most - room) > -1e-300 and room < most:
                    share = (0.01 * most - room) / (most - room)
            _put(points, point, _towards(place, share, middle))
    for level in _BARRIERS:
        blunt, barrier = 2 * level * size, level * typical
        cost = _cost(count, points, chain, planes, slowness, blunt, barrier)
        for _ in range(12 if count > 2 else 0):
            _newton_steps(count, points, chain, work, planes, slowness, blunt, barrier)
            length, trial = 1.0, cost
            while length > 1e-3:
                for point in range(count):
                    cell, place, step, most = chain[point, 0], _at(points, point), _at(steps, point), length
                    for face in range(5 if 0 < point < count - 1 else 0):
                        normal, room = _plane(planes, cell, face, place)
                        if face != chain[point, 1] and most * _dot(normal, step) > 0.93 * room:
                            most = 0.93 * room / _dot(normal, step)
                    _put(trials, point, _plus(place, most, step))
                trial = _cost(count, trials, chain, planes, slowness, blunt, barrier)
                if trial < cost:
                    break
                length *= 0.35
            if not trial < cost:
                break
            for point in range(count):
                _put(points, point, _at(trials, point))
            gain, cost = cost - trial, trial
            if gain < 0.05 * barrier * count:
                break
    return _cost(count, points, chain, planes, slowness, 0.0 * size, 0.0 * size)


@kernel
def _newton_steps(
    count: int,
    points: Floats,
    chain: Ints,
    work: Floats,
    planes: Floats,
    slowness: Floats,
    blunt: float,
    barrier: float,
) -> None:
    """Into `work[0]`. Each point has two unknowns within its face, so the Hessian is tridiagonal in blocks of two."""
    steps, firsts, seconds, along_first, along_second = work[0], work[2], work[3], work[4], work[5]
    zero = (0.0, 0.0, 0.0)
    last_u, last_v, last_first, last_second = zero, zero, zero, zero
    for point in range(1, count - 1):
        cell, place = chain[point, 0], _at(points, point)
        u, v = _axes(_plane(planes, cell, chain[point, 1], place)[0])
        next_u, next_v = zero, zero
        if point < count - 2:
            next_u, next_v = _axes(_plane(planes, chain[point + 1, 0], chain[point + 1, 1], place)[0])
        uu, uv, vv, push_u, push_v = 0.0, 0.0, 0.0, 0.0, 0.0
        tie_u, tie_v = zero, zero
        for face in range(5):
            if face != chain[point, 1]:
                normal, room = _plane(planes, cell, face, place)
                a, b = _dot(normal, u) / room, _dot(normal, v) / room
                uu, uv, vv = uu + barrier * a * a, uv + barrier * a * b, vv + barrier * b * b
                push_u, push_v = push_u - barrier * a, push_v - barrier * b
        for onward in range(2):
            leg, slow = _plus(_at(points, point - 1 + 2 * onward), -1.0, place), slowness[chain[point - 1 + onward, 0]]
            inverse = (_dot(leg, leg) + blunt * blunt) ** -0.5
            a, b, stiff = _dot(leg, u) * inverse, _dot(leg, v) * inverse, slow * inverse
            uu, uv, vv = uu + stiff * (1 - a * a), uv - stiff * a * b, vv + stiff * (1 - b * b)
            push_u, push_v = push_u + slow * a, push_v + slow * b
            other_u, other_v = (next_u, next_v) if onward else (last_u, last_v)
            c, d = _dot(leg, other_u) * inverse, _dot(leg, other_v) * inverse
            tie_u = stiff * (_dot(u, other_u) - a * c), stiff * (_dot(u, other_v) - a * d), 0.0
            tie_v = stiff * (_dot(v, other_u) - b * c), stiff * (_dot(v, other_v) - b * d), 0.0
            if not onward:  # the point before is eliminated: its steps are linear in those of this one
                by_u = _plus(_plus(zero, tie_u[0], last_first), tie_u[1], last_second)
                by_v = _plus(_plus(zero, tie_v[0], last_first), tie_v[1], last_second)
                uu, uv, vv, push_u, push_v = (
                    uu - by_u[0],
                    uv - by_u[1],
                    vv - by_v[1],
                    push_u + by_u[2],
                    push_v + by_v[2],
                )
        row_u, row_v, scale = (tie_u[0], tie_u[1], push_u), (tie_v[0], tie_v[1], push_v), 1 / (uu * vv - uv * uv)
        last_first = _plus(_plus(zero, scale * vv, row_u), -scale * uv, row_v)
        last_second = _plus(_plus(zero, scale * uu, row_v), -scale * uv, row_u)
        last_u, last_v = u, v
        _put(firsts, point, last_first)
        _put(seconds, point, last_second)
        _put(along_first, point, u)
        _put(along_second, point, v)
    after = (0.0, 0.0, 1.0)
    for point in range(count - 1, -1, -1):
        step = zero
        if 0 < point < count - 1:
            after = _dot(_at(firsts, point), after), _dot(_at(seconds, point), after), 1.0
            step = _plus(_plus(zero, after[0], _at(along_first, point)), after[1], _at(along_second, point))
        _put(steps, point, step)
