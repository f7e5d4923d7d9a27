"""A break is taken where the taxi has last stopped, or else at the place of its next stop."""

from dispatch.engine.plans.trip import BREAK
from routing.graph.kernel import Records, kernel


@kernel
def rest_ahead(stops: Records, count: int, at: int) -> bool:
    """Drive before the stop at `at`, if that is a break which floats. False if nothing changes."""
    if stops[at].kind != BREAK or not stops[at].floats:
        return False
    placed = at + 1
    while placed < count and stops[placed].floats:
        placed += 1
    if placed == count or not stops[placed].travel:
        return False
    for resting in range(at, placed):
        stops[resting].node = stops[placed].node
    stops[at].floats, stops[at].travel, stops[placed].travel = False, stops[placed].travel, 0
    return True
