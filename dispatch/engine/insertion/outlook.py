"""While taxis are short, a plan also costs what it takes from the requests that are yet to come.

That is the empty drive back from where it ends, and the slack that it uses up by delaying riders.
"""

from typing import NamedTuple

import numpy as np

from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.trip import NEVER
from routing.graph.kernel import Ints, Records, allocating_kernel, kernel
from routing.graph.queries import hub_table, time_through
from routing.graph.search_spaces import SearchSpaces
from routing.graph.units import MINUTE

LASTS = 10 * MINUTE
DELAY_PERCENT = 30  # A second of delay costs this share of a second of driving.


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
        return NEVER if needs or self.max_burden == NEVER else 2 * self.max_burden - direct // 2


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
    return time_through(spaces.forward, spaces.rank[node], returns) if len(returns) else 0


@kernel
def final_return(spaces: SearchSpaces, returns: Ints, stops: Records, count: int) -> int:
    """From the last stop that has a place of its own."""
    while count > 1 and stops[count - 1].floats:
        count -= 1
    return return_time(spaces, returns, stops[count - 1].node)


@allocating_kernel
def return_times(spaces: SearchSpaces, returns: Ints, nodes: Ints) -> Ints:
    return np.array([return_time(spaces, returns, node) for node in nodes])
