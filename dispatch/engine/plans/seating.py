"""Who fits into a vehicle at once."""

from collections.abc import Sequence

from dispatch.engine.plans.trip import BREAK, CHAIN, DROPOFF, PICKUP
from routing.graph.kernel import Records, kernel

MAX_CHAIRS = 10
_BITS = 6
_MASK = (1 << _BITS) - 1


def packed_layouts(layouts: Sequence[Sequence[int]]) -> int:
    """From seats and wheelchair places. By chairs, it holds the seats left plus 1."""
    packed = 0
    for chairs in range(1, MAX_CHAIRS + 1 if layouts else 0):
        seats = max((seats for seats, places in layouts if places >= chairs), default=-1)
        packed |= min(seats + 1, _MASK) << _BITS * (chairs - 1)
    return packed


@kernel
def seats_beside(chairs: int, seats: int, layouts: int) -> int:
    """-1 if so many chairs do not fit. Without layouts one does, in the place of a seat."""
    if not chairs:
        return seats
    if not layouts:
        return seats - 1 if chairs == 1 else -1
    return (layouts >> _BITS * (chairs - 1) & _MASK) - 1 if chairs <= MAX_CHAIRS else -1


@kernel
def fits(stops: Records, count: int, seats: int, layouts: int, mode: int) -> bool:
    """Whether everyone has a place. Counted from the end, where the vehicle is empty."""
    people = chairs = parties = loners = 0
    for at in range(count - 1, 0, -1):
        stop = stops[at]
        if stop.kind == BREAK and parties:
            return False
        change = (stop.kind == DROPOFF) - (stop.kind == PICKUP)
        people, chairs = people + change * stop.seats, chairs + change * stop.chairs
        parties, loners = parties + change, loners + change * stop.alone
        if people - chairs > seats_beside(chairs, seats, layouts) or (loners and parties > 1):
            return False
        if mode == CHAIN and not parties and stop.travel:
            return False
    return True
