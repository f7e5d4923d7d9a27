"""The paper's two searches between dummy nodes, for one leg of one trip (its section 4.2).

A dummy source reaches each pickup at what it costs both to get there, and each drop-off reaches a
dummy target likewise. They are the starting costs of the two frontiers.
"""

from typing import NamedTuple

from dispatch.engine.index.layout import Index
from dispatch.engine.insertion.search import Query, Search
from dispatch.engine.meeting.pairs import try_pair
from dispatch.engine.meeting.passings import (
    ANY,
    list_alightings,
    list_boardings,
    loss_limit,
    open_slot,
)
from dispatch.engine.meeting.state import Meeting
from routing.graph.csr import Graph
from routing.graph.dijkstra import NO_NODE, Frontier, next_cost, reach, restart, settle, source_of
from routing.graph.kernel import Record, Records, kernel
from routing.graph.queries import meet
from routing.graph.units import NO_WEIGHT, Rates, cost_of


class Sides(NamedTuple):
    graph: Graph
    reversed: Graph
    forward: Frontier
    backward: Frontier


@kernel
def search_between_dummies(
    index: Index,
    search: Search,
    query: Query,
    meeting: Meeting,
    slots: Records,
    number: int,
    sides: Sides,
    is_bidirectional: bool,
) -> None:
    """BSA tries each path that shortens its search. SPOA tries the best path to each drop-off."""
    slot, forward, backward = slots[number], sides.forward, sides.backward
    rates, limit = Rates(slot.per_tenth, slot.per_metre), loss_limit(meeting, slot, NO_WEIGHT)
    count = open_slot(index, search, query, meeting, slot)
    ons = list_boardings(search, query, meeting, slot, limit, ANY)
    offs = list_alightings(search, meeting, slot, limit, ANY)
    _start(forward, meeting.boarding, ons)
    _start(backward, meeting.alighting, offs)
    shortest = limit + cost_of(slot.replaced, rates) + 1
    while True:
        ahead, behind = next_cost(forward), next_cost(backward) if is_bidirectional else NO_WEIGHT
        if min(ahead, behind) >= shortest:
            return
        if ahead <= behind:
            node = settle(forward, sides.graph, rates)
        else:
            node = settle(backward, sides.reversed, rates)
        if max(forward.cost[node], backward.cost[node]) == NO_WEIGHT:
            continue
        if forward.cost[node] + backward.cost[node] >= shortest:
            continue
        on = _passing_at(meeting.boarding, source_of(forward, node))
        off = _passing_at(meeting.alighting, source_of(backward, node))
        ride = meet(search.spaces, on.node, off.node)[0]
        try_pair(index, search, query, meeting, slots, number, count, on, off, ride)
        if is_bidirectional and on.node != off.node:
            shortest = forward.cost[node] + backward.cost[node]


@kernel
def _start(frontier: Frontier, passings: Records, count: int) -> None:
    restart(frontier)
    for at in range(count):
        reach(frontier, passings[at].node, passings[at].loss, NO_NODE)


@kernel
def _passing_at(passings: Records, node: int) -> Record:
    at = 0
    while passings[at].node != node:
        at += 1
    return passings[at]
