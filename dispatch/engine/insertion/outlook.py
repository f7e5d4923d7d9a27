"""While taxis are short, a plan also costs what it takes from the requests that are yet to come.

That is the empty drive back from where it ends, the delay to its riders, and the driving on which
nobody could join them.
"""

from typing import NamedTuple

import numpy as np

from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.trip import DROPOFF, NEVER, NOBODY
from routing.graph.kernel import Ints, Records, allocating_kernel, kernel
from routing.graph.queries import hub_table, time_through
from routing.graph.search_spaces import SearchSpaces
from routing.graph.units import MINUTE

LASTS = 10 * MINUTE
# What a second of each costs, as a share of a second of driving with room for more riders.
RETURN_PERCENT, DELAY_PERCENT, CRAMPED_PERCENT = 160, 40, 80
ROOMY = 6 * MINUTE  # With less to spare, a leg is cramped in proportion.
_USUAL_PERCENT = 135  # With all that, a ride costs about so much of its driving and its way back.


class Shortage(NamedTuple):
    """What rebalancing has found."""

    centres: list[int]  # Nodes with demand.
    handicaps: list[int]  # How much less a free taxi is worth at each than at the best.
    max_burden: int  # Of a ride that is taken at once.
    until: int


class Outlook(NamedTuple):
    returns: (
        Ints  # By hub: the least drive on to a centre, plus its handicap. Empty at other times.
    )
    max_burden: int = NEVER
    until: int = -NEVER

    def holds_for(self, request: Journey, now: int) -> bool:
        return max(now, request.depart_after or NEVER) <= self.until

    def worth(self, direct: int, needs: int) -> int:
        """The most that a ride may cost. Riders with needs have few taxis, and are exempt."""
        # Its burden is the mean of that cost and of half its direct drive.
        if needs or self.max_burden == NEVER:
            return NEVER
        return (2 * self.max_burden - direct // 2) * _USUAL_PERCENT // 100


NO_SHORTAGE = Outlook(np.zeros(0, np.int32))


def outlook_of(spaces: SearchSpaces, shortage: Shortage, rations: bool = True) -> Outlook:
    table, backward = hub_table(len(spaces.rank)), spaces.backward
    for rank, handicap in zip(spaces.rank[shortage.centres], shortage.handicaps, strict=True):
        own = slice(backward.bounds[2 * rank], backward.bounds[2 * rank + 1])
        table[backward.hub[own]] = np.minimum(
            table[backward.hub[own]], backward.time[own] + handicap
        )
    return Outlook(table, shortage.max_burden if rations else NEVER, shortage.until)


@kernel
def return_time(spaces: SearchSpaces, returns: Ints, node: int) -> int:
    if not len(returns):
        return 0
    return time_through(spaces.forward, spaces.rank[node], returns) * RETURN_PERCENT // 100


@kernel
def final_return(spaces: SearchSpaces, returns: Ints, stops: Records, count: int) -> int:
    """From the last stop that has a place of its own."""
    while count > 1 and stops[count - 1].floats:
        count -= 1
    return return_time(spaces, returns, stops[count - 1].node)


@allocating_kernel
def return_times(spaces: SearchSpaces, returns: Ints, nodes: Ints) -> Ints:
    """As they are driven, not as they are weighed."""
    return np.array([time_through(spaces.forward, spaces.rank[node], returns) for node in nodes])


@kernel
def room_cost(stops: Records, count: int, seats: int, delay: int) -> int:
    """Of the riders' delay, and of each leg with no free seat or little time to spare after it."""
    cramped, spare, aboard = 0, ROOMY, 0
    for at in range(count - 1, 0, -1):
        stop = stops[at]
        if stop.request != NOBODY:
            spare = max(0, min(spare, stop.latest - stop.time))
            aboard += stop.seats if stop.kind == DROPOFF else -stop.seats
            cramped += stop.travel * (ROOMY - spare if aboard < seats else ROOMY)
    return (delay * DELAY_PERCENT + cramped // ROOMY * CRAMPED_PERCENT) // 100
