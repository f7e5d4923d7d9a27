"""Plate's taxi routes (his chapter 5): chains of rides with no empty leg between them."""

import heapq

from dispatch.engine.insertion.search import REFUSALS
from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.new_trips import chain_trip
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CHAIN, Trip
from routing.graph.network import RoadNetwork


class ChainBuilder:
    def __init__(self, network: RoadNetwork, seats: int, policy: Policy) -> None:
        self.chains: list[Trip] = []
        self._network, self._seats, self._policy = network, seats, policy
        self._matcher = Matcher(network, CHAIN)
        self._deadlines: list[tuple[int, int]] = []

    def add(self, request: Journey) -> None:
        """Put a request into the best chain, or else into one of its own."""
        if request.seats > self._seats:
            raise Refusal("no_seats", f"The party is larger than a taxi's {self._seats} seats.")
        try:
            chain = self._matcher.best_insertion(request, self._policy).trip
            self.chains[chain.id] = chain
        except Refusal as refusal:
            if refusal.code not in REFUSALS:
                raise
            chain = chain_trip(self._network, len(self.chains), request, self._seats)
            self.chains.append(chain)
        self._matcher.put(chain)
        heapq.heappush(self._deadlines, (_deadline(chain), chain.id))

    def close_before(self, time: int) -> None:
        """No request that is still to come leaves before this time.

        Chains that must be over by then leave the buckets, so a search takes as long at the end of
        the day as at its start.
        """
        while self._deadlines and self._deadlines[0][0] < time:
            _, chain_id = heapq.heappop(self._deadlines)
            if _deadline(self.chains[chain_id]) < time:
                self._matcher.remove(chain_id)


def _deadline(chain: Trip) -> int:
    return int(chain.stops["latest"][-2])
