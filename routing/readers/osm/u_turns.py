"""The U-turns on main roads by which a banned turn could be got round.

A quickest path turns round only to come back to a junction by another road. So it is enough to
forbid that along the roads that leave the junction, for as far as it would beat the legal way.
"""

from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Flags, Ints
from routing.graph.turns import Turn
from routing.graph.units import MINUTE

MAIN_ROADS = ("trunk", "primary", "secondary", "tertiary")
# The search is timed at the limits. Real speeds may favour the U-turn by this much.
_MARGIN = 1.3
_LONGEST_WAY_ROUND = 8 * MINUTE


class Streets(NamedTuple):
    """By edge."""

    tail: Ints
    head: Ints
    time: Ints
    opposite: Ints  # The same road the other way, or -1.
    is_main: Flags
    is_public: Flags  # Open to through traffic.


def evasions(streets: Streets, bans: Mapping[Turn, int]) -> dict[Turn, int]:
    """Each is a run of edges that ends in a U-turn, with the classes that its ban binds."""
    search, found = _Search(streets, bans), dict[Turn, int]()
    for ban, classes in bans.items():
        for length in range(1, len(ban)):
            for run in search.u_turns(ban[length - 1], ban[length]):
                turn = (*ban[:length], *run)
                found[turn] = found.get(turn, 0) | classes
    return found


class _Search:
    def __init__(self, streets: Streets, bans: Mapping[Turn, int]) -> None:
        self._streets, self._bans = streets, bans
        public = np.flatnonzero(streets.is_public)
        self._by_tail = public[np.argsort(streets.tail[public], kind="stable")]
        nodes = np.arange(max(streets.tail.max(), streets.head.max()) + 2)
        self._first = np.searchsorted(streets.tail[self._by_tail], nodes)

    def u_turns(self, approach: int, goal: int) -> Iterator[Turn]:
        """The runs after `approach` that turn back toward `goal` sooner than the legal way does."""
        if not any(self._is_two_way_main(each) for each in self._onward(approach) if each != goal):
            return
        heap, settled, legal = [(0, approach, -1)], set(), _LONGEST_WAY_ROUND
        along_main: dict[int, tuple[int, Turn]] = {approach: (0, ())}
        while heap and heap[0][0] < legal:
            time, edge, before = heappop(heap)
            if edge in settled:
                continue
            settled.add(edge)
            goes_on = before in along_main and edge != self._streets.opposite[before]
            if goes_on and self._is_two_way_main(edge):
                along_main[edge] = time, (*along_main[before][1], edge)
            for onward in self._onward(edge):
                if onward != goal:
                    heappush(heap, (time + int(self._streets.time[onward]), onward, edge))
                elif edge != approach:
                    legal = time
        for time, run in along_main.values():
            if run and 2 * time < _MARGIN * legal and not self._is_dead_end(run[-1]):
                yield (*run, int(self._streets.opposite[run[-1]]))

    def _onward(self, edge: int) -> Iterator[int]:
        may_turn = not self._streets.is_main[edge] or self._is_dead_end(edge)
        for onward in self._leaving(edge):
            is_back = onward == self._streets.opposite[edge]
            if (may_turn or not is_back) and (edge, onward) not in self._bans:
                yield onward

    def _leaving(self, edge: int) -> list[int]:
        node = self._streets.head[edge]
        return list(self._by_tail[self._first[node] : self._first[node + 1]].tolist())

    def _is_dead_end(self, edge: int) -> bool:
        return self._leaving(edge) == [self._streets.opposite[edge]]

    def _is_two_way_main(self, edge: int) -> bool:
        return bool(self._streets.is_main[edge] and self._streets.opposite[edge] >= 0)
