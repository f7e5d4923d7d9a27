"""The trips of one mode on one network, and the search for the best insertion into them."""

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from dispatch.engine.index.buckets import EntryMaker
from dispatch.engine.index.filing import file_trip, retire
from dispatch.engine.index.layout import empty_index, scratch
from dispatch.engine.index.packing import Unpacked
from dispatch.engine.index.repacking import repacked
from dispatch.engine.index.stocking import stocked
from dispatch.engine.insertion.finding import find_insertion
from dispatch.engine.insertion.objectives import LEAST_DELAY, LEAST_DETOUR
from dispatch.engine.insertion.outlook import NO_SHORTAGE, Outlook
from dispatch.engine.insertion.search import (
    ANY_TRIP,
    MATCHED,
    NOTHING_FOUND,
    REFUSALS,
    RISKY,
    Query,
    Search,
    new_search,
)
from dispatch.engine.plans.costs import Terms
from dispatch.engine.plans.journey import Journey, limits_of, rider_stops, wished_departure
from dispatch.engine.plans.margins import NO_MARGIN, Margin, overrun
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import NEVER, TAXI, Stop, Trip
from routing.graph.kernel import Records, copied, pinned
from routing.graph.modes import Modes
from routing.graph.network import RoadNetwork
from routing.graph.units import MINUTE, Rates

_SPARE_LEGS = 2048
_NOT_TOO_EARLY = 15 * MINUTE


@dataclass(frozen=True, slots=True)
class Policy:
    objective: int = LEAST_DELAY
    must_save_driving: bool = False  # Refuse a match that adds more than the rider's own drive.
    only: int | None = None  # The one trip that may be taken.
    outlook: Outlook = NO_SHORTAGE  # It bears on LEAST_DETOUR only.


class Insertion(NamedTuple):
    trip: Trip  # From where the vehicle now is, with the new stops.
    passed: int  # How many stops of the earlier plan lie behind the vehicle, its first not counted.
    pickup: int  # The position of the new pickup.
    added_driving: int  # On the road clock.
    added_delay: int  # To the sum of everyone's delays, the newcomer's included.


class Matcher:
    """With `keeps_to_plan`, vehicles make their stops on time and need not report them."""

    def __init__(
        self,
        network: RoadNetwork,
        mode: int,
        *,
        keeps_to_plan: bool = False,
        slot_width: int = 15 * MINUTE,
        margin: Margin = NO_MARGIN,
    ) -> None:
        network = driven_by(network, mode)
        self.network, self.mode, self.modes = network, mode, Modes(network.roads)
        self._keeps_to_plan, self.margin = keeps_to_plan, margin
        self._find, self._file = pinned(find_insertion), pinned(file_trip)
        self._maker = EntryMaker(network)
        self.index = empty_index(slot_width, len(network.spaces.rank), 0, 0, 0)
        self._search = new_search(network, 30)
        self._first_leg: dict[int, int] = {}
        self.terms: dict[int, Terms] = {}
        self.costed_by_length = 0  # How many of the trips.
        self._stamp = 0

    def __len__(self) -> int:
        return len(self._first_leg)

    def __contains__(self, trip_id: int) -> bool:
        return trip_id in self._first_leg

    def trip(self, trip_id: int) -> Trip:
        first = self._first_leg[trip_id]
        return self._trip_at(
            first, self.index.stops[first : first + self.index.owners["count"][first]]
        )

    def put(self, trip: Trip, entries: Records | None = None) -> Records:
        """Add a trip or replace it. Returns its bucket entries, which are computed if not given."""
        if entries is None:
            entries = self._maker.entries(trip)
        replaced, spare = self._forget(trip.id), _SPARE_LEGS
        vehicle = trip.id, trip.seats, trip.features, trip.stop_time, trip.patience, trip.layouts
        while (
            first := self._file(
                self.index, self.network.clock, vehicle, trip.stops, entries, replaced
            )
        ) < 0:
            self._repack(spare)
            replaced, spare = -1, 2 * spare
        self._first_leg[trip.id], self.terms[trip.id] = first, trip.terms
        self.costed_by_length += bool(trip.terms.rates.per_metre)
        self._fit_search(len(trip.stops))
        return entries

    def load(self, trips: Unpacked) -> None:
        """Replace all trips. It is several times quicker than a `put` for each."""
        self.index = stocked(
            self.network.clock,
            self.index.slot_width,
            len(self.network.spaces.rank),
            trips,
            _SPARE_LEGS,
        )
        ids, rows = trips.vehicles[:, 0].tolist(), trips.terms.tolist()
        self._first_leg = dict(zip(ids, trips.first_stop.tolist(), strict=False))
        self.terms = {
            trip: Terms(Rates(*row[:2]), row[2]) for trip, row in zip(ids, rows, strict=True)
        }
        self.costed_by_length = int(np.count_nonzero(trips.terms[:, 1]))
        self._fit_search(int(np.diff(trips.first_stop).max()))

    def reader(self) -> "Matcher":
        """For searches on another thread. It lasts until a trip changes."""
        twin, hubs = copy(self), len(self.network.spaces.rank)
        found, touched, near, hits = scratch(hubs, len(self.index.stops))
        twin.index = self.index._replace(found=found, touched=touched, near=near, hits=hits)
        twin.modes = Modes(self.network.roads)
        twin._search = new_search(self.network, len(self._search.best))
        return twin

    def remove(self, trip_id: int) -> None:
        if (first := self._forget(trip_id)) >= 0:
            retire(self.index, first)

    def best_insertion(
        self, request: Journey, policy: Policy, now: int = -NEVER, excluded: Collection[int] = ()
    ) -> Insertion:
        """Changes nothing: `put` the answer's trip to book it. Raises a Refusal if nothing fits."""
        search, query = self.begin(request, policy, now, excluded)
        outlook = policy.outlook
        if policy.objective == LEAST_DETOUR and outlook.holds_for(request, now):
            search = search._replace(returns=outlook.returns)
        if request.depart_after is None and self.mode == TAXI:
            self._find_in_good_time(search, query)
            query = query._replace(stamp=self._next_stamp())
        if request.depart_after is not None or search.outcome["stage"][0] != MATCHED:
            self._find(self.index, search, query)
        found = self.found(search)
        if len(search.returns):
            cost = (search.outcome["cost"][0] + RISKY // 2) % RISKY - RISKY // 2
            if cost > outlook.worth(query.direct, request.features):
                raise Refusal("fleet_busy")
        return found

    def best_for(
        self, ends: Sequence[Stop], needs: int, policy: Policy, now: int, excluded: Collection[int]
    ) -> Insertion:
        """The same for a pickup and a drop-off that have their limits."""
        travel = self.network.travel_time(ends[0].node, ends[1].node)
        search, query = self._begin(ends, travel, needs, NEVER, policy, now, excluded)
        self._find(self.index, search, query)
        return self.found(search)

    def begin(
        self, request: Journey, policy: Policy, now: int, excluded: Collection[int]
    ) -> tuple[Search, Query]:
        """Set up a search, which lasts until the next one begins or a trip changes."""
        network, most_driving = self.network, NEVER
        ends = rider_stops(request, limits := limits_of(network, request, self.mode))
        if policy.must_save_driving:
            leaves = wished_departure(network, request, limits.travel)
            most_driving = network.tick(leaves + limits.direct) - network.tick(leaves)
        ride = limits.travel, request.features, most_driving
        return self._begin(ends, *ride, policy, now, excluded)

    def _begin(
        self,
        ends: Sequence[Stop],
        travel: int,
        needs: int,
        most_driving: int,
        policy: Policy,
        now: int,
        excluded: Collection[int],
    ) -> tuple[Search, Query]:
        search = self._search
        (search.ends[0], search.ends[1]), search.outcome[0] = ends, NOTHING_FOUND
        if excluded:
            search = search._replace(excluded=np.array(list(excluded), np.int64))
        rules = self.mode, policy.objective, most_driving, self._keeps_to_plan
        only = ANY_TRIP if policy.only is None else policy.only
        return search, Query(self._next_stamp(), now, travel, needs, *rules, only, self.margin)

    def _find_in_good_time(self, search: Search, query: Query) -> None:
        """A taxi is as early as it can be. So first try a window that opens as late as is safe."""
        pickup, dropoff = map(Stop._make, search.ends.tolist())
        leaving = partial(self.network.departure, pickup.node, dropoff.node, travel=query.direct)
        spare = overrun(self.margin, dropoff.latest - leaving(dropoff.latest))
        opens = leaving(dropoff.latest - max(_NOT_TOO_EARLY, spare + MINUTE)) + 1 - pickup.service
        if pickup.earliest < opens <= pickup.latest:
            search.ends["earliest"][0] = opens
            self._find(self.index, search, query)
            search.ends["earliest"][0] = pickup.earliest

    def found(self, search: Search) -> Insertion:
        stage, first, count, *found = search.outcome.item(0)
        if stage != MATCHED:
            raise Refusal(REFUSALS[stage])
        return Insertion(self._trip_at(first, search.best[:count]), *found[:4])

    def _fit_search(self, stops: int) -> None:
        if stops + 2 > len(self._search.best):
            self._search = new_search(self.network, 2 * stops)

    def _forget(self, trip_id: int) -> int:
        """Returns the trip's first leg, which is still live in the index, or -1."""
        if terms := self.terms.pop(trip_id, None):
            self.costed_by_length -= bool(terms.rates.per_metre)
        return self._first_leg.pop(trip_id, -1)

    def _trip_at(self, first: int, stops: Records) -> Trip:
        trip_id, _, _, _, seats, features, *rules = self.index.owners.item(first)
        vehicle = trip_id, self.mode, seats, features
        return Trip(*vehicle, copied(stops), rules[0], rules[1], self.terms[trip_id], rules[2])

    def _next_stamp(self) -> int:
        if self._stamp >= 2**62:
            self.index.found[:] = self._stamp = 0
        self._stamp += 2**32
        return self._stamp

    def _repack(self, spare_legs: int) -> None:
        self.index = repacked(self.index, spare_legs)
        owners = self.index.owners[: self.index.used["legs"][0]]
        self._first_leg = dict(zip(owners["trip"].tolist(), owners["first"].tolist(), strict=True))
