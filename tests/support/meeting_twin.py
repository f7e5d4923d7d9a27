"""The twin of the meeting-point search: every trip, every two nodes and both positions."""

from itertools import combinations_with_replacement, pairwise, product

import numpy as np

from dispatch.engine.plans.costs import UNIT
from dispatch.engine.plans.journey import limits_of
from dispatch.engine.plans.trip import DROPOFF, NEVER, NO_LIMIT, PICKUP, TAXI, Stop
from routing.graph.units import MINUTE
from tests.support.brute_force import BruteForce
from tests.support.networks import scipy_times

_SHIFT = 2**20


def times_and_metres(graph):
    """Of the quickest paths, and of those the shortest."""
    both = scipy_times(graph, weights=1.0 * _SHIFT * graph.travel_time + graph.metres)
    return [each.tolist() for each in np.divmod(both.astype(np.int64), _SHIFT)]


class MeetingTwin(BruteForce):
    def __init__(self, network, mode, keeps_to_plan, roads):
        super().__init__(network, mode, keeps_to_plan, roads)
        self.pace = 1  # Of the request in hand.
        self.by_car = times_and_metres(network.roads.graph)
        self.on_foot = times_and_metres(network.roads.walkways.graph)

    def drive_cost(self, rates, *nodes):
        time, metres = self.by_car
        return sum(
            round(rates[0] * self.pace) * time[a][b] + rates[1] * metres[a][b]
            for a, b in pairwise(nodes)
        )

    def hour_of(self, journey):
        ends = journey.origin, journey.destination
        return journey.depart_after or self.roads.departure(*ends, journey.arrive_by)

    def alone(self, journey):
        ends, leaves = (journey.origin, journey.destination), self.hour_of(journey)
        time, metres = self.roads.arrival(*ends, leaves) - leaves, self.by_car[1][ends[0]][ends[1]]
        return journey.rates[0] * time + journey.rates[1] * metres

    def own_way(self, request, source, target):
        """Its time and cost, or None if it is too far."""
        access = request.access
        time, metres = (
            each[source][target] for each in (self.by_car if access.mode == "car" else self.on_foot)
        )
        if access.max_metres is not None and metres > access.max_metres:
            return None
        if access.mode == "car":
            time = round(time * self.pace)
            return time, request.rates[0] * time + request.rates[1] * metres
        time = round(time * 4.5 / access.kmh)
        return time, time * round(access.cost_per_minute * UNIT / MINUTE)

    def matches(self, trips, request, now, allowed):
        """Each is its trip, the two own ways, the two nodes, and the route before and after."""
        limits, nodes = (
            limits_of(self.network, request, self.mode),
            np.flatnonzero(allowed).tolist(),
        )
        ways = [
            [(node, way) for node in nodes if (way := self.own_way(request, *ends(node)))]
            for ends in (lambda at: (request.origin, at), lambda at: (at, request.destination))
        ]
        rests = [(trip, self.rest_of(trip.stop_list(), now)) for trip in trips]
        for (on, there), (off, onward), (trip, stops) in product(*ways, rests):
            if on == off or stops is None or request.features & ~trip.features:
                continue
            pickup, dropoff = self._ends(request, limits, now, trip, (on, there), (off, onward))
            if pickup.earliest + self.drive[on][off] > dropoff.latest:
                continue
            for i, j in combinations_with_replacement(range(1, len(stops)), 2):
                route = self.placed([*stops[:i], pickup, *stops[i:j], dropoff, *stops[j:]])
                is_timely = not stops[i].locked and self.schedule(route)
                if is_timely and self.is_allowed(route, trip):
                    before, after = ([stop.node for stop in each] for each in (stops, route))
                    yield trip, there, onward, on, off, before, after

    def _ends(self, request, limits, now, trip, boarding, alighting):
        (on, (there, _)), (off, (onward, _)) = boarding, alighting
        leave_by = NEVER if request.depart_before is None else request.depart_before + there
        own = {"service": max(request.stop_time, trip.stop_time), "seats": request.seats}
        own |= {"alone": request.alone, "request": request.id}
        pickup = Stop(
            PICKUP,
            on,
            earliest=max(limits.earliest, now) + there,
            latest=min(leave_by, limits.leave_by if self.mode == TAXI else NEVER),
            **own,
        )
        max_ride = NO_LIMIT if limits.max_ride == NO_LIMIT else limits.max_ride - there - onward
        return pickup, Stop(
            DROPOFF, off, latest=limits.arrive_by - onward, max_ride=max_ride, **own
        )

    def least_loss(self, trips, request, now, allowed, share=None, is_global=False):
        """The rider's own costs plus the driver's detour, or with `is_global` the whole route."""
        alone, found = self.alone(request), []
        self.pace = self.network.pace(max(now, self.hour_of(request)))
        for trip, there, onward, on, off, before, after in self.matches(
            trips, request, now, allowed
        ):
            rates, access = trip.terms.rates, there[1] + onward[1]
            total, ride = self.drive_cost(rates, *after), self.drive_cost(rates, on, off)
            detour = total - self.drive_cost(rates, *before)
            least, most = (0, ride) if share is None else (round(share * ride),) * 2
            least = max(least, detour + trip.terms.least_gain)
            if least <= min(most, alone * (1 - request.min_saving) - access):
                found.append(access + (total if is_global else detour))
        return min(found, default=None)
