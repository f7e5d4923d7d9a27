"""Many-to-many questions, answered by gathering search spaces in a table by hub.

With rates for time alone, or BY_WEIGHT, an answer is that of the quickest paths. With a rate for
length too it is a lower bound, because a path over another hub may be slower but cheaper.
"""

from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Ints, allocating_kernel, kernel, unsigned
from routing.graph.search_spaces import SearchSpaces, Spaces, entries_of
from routing.graph.units import BY_TIME, NO_WEIGHT, Rates


class HubTable(NamedTuple):
    cost: Ints  # By hub. NO_WEIGHT between uses.
    hubs: Ints  # Those in use. The last element counts them.


def new_hub_table(spaces: SearchSpaces) -> HubTable:
    count = len(spaces.rank)
    return HubTable(np.full(count, NO_WEIGHT), np.zeros(count + 2, np.int32))


@kernel
def gather(table: HubTable, spaces: Spaces, rank: int, lead: int, rates: Rates) -> None:
    """Lower each hub of a search space to `lead` plus the cost of its entry."""
    count = table.hubs[-1]
    for at in range(*entries_of(spaces, rank)):
        hub = unsigned(spaces.hub[at])
        cost = lead + rates.per_tenth * spaces.time[at] + rates.per_metre * spaces.metres[at]
        table.hubs[unsigned(count)] = hub
        count += (table.cost[hub] == NO_WEIGHT) & (cost < NO_WEIGHT)
        table.cost[hub] = min(table.cost[hub], cost)
    table.hubs[-1] = count


@kernel
def probe(table: HubTable, spaces: Spaces, rank: int, rates: Rates) -> int:
    """The least cost between a node and those whose opposite spaces are gathered, or NO_WEIGHT."""
    best = NO_WEIGHT
    for at in range(*entries_of(spaces, rank)):
        cost = rates.per_tenth * spaces.time[at] + rates.per_metre * spaces.metres[at]
        best = min(best, cost + table.cost[unsigned(spaces.hub[at])])
    return best


@kernel
def wipe(table: HubTable) -> None:
    for at in range(table.hubs[-1]):
        table.cost[table.hubs[at]] = NO_WEIGHT
    table.hubs[-1] = 0


@allocating_kernel
def least_costs(
    spaces: SearchSpaces,
    table: HubTable,
    nodes: Ints,
    leads: Ints,
    others: Ints,
    is_onward: bool,
    rates: Rates,
) -> Ints:
    """For each of `others`, the least over `nodes` of the lead and the drive between the two.

    With `is_onward` the drive is from the node to the other, and else the opposite way.
    """
    own = spaces.forward if is_onward else spaces.backward
    opposite = spaces.backward if is_onward else spaces.forward
    for at in range(len(nodes)):
        gather(table, own, spaces.rank[nodes[at]], leads[at], rates)
    costs = np.empty(len(others), np.int64)
    for at in range(len(others)):
        costs[at] = probe(table, opposite, spaces.rank[others[at]], rates)
    wipe(table)
    return costs


@allocating_kernel
def merged_space(spaces: Spaces, ranks: Ints, table: HubTable) -> tuple[Ints, Ints, int]:
    """Several search spaces as one: their hubs, each with its least time.

    Also returns by how much an entry's time can exceed that.
    """
    for rank in ranks:
        gather(table, spaces, rank, 0, BY_TIME)
    hubs, spread = table.hubs[: table.hubs[-1]].copy(), 0
    times = table.cost[hubs].astype(np.int32)
    for rank in ranks:
        for at in range(*entries_of(spaces, rank)):
            spread = max(spread, spaces.time[at] - table.cost[unsigned(spaces.hub[at])])
    wipe(table)
    return hubs, times, spread
