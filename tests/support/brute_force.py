"""The twin of the insertion kernel: every trip, both positions, and no bound or bucket."""

from bisect import bisect_left
from itertools import combinations_with_replacement, pairwise
from math import isqrt

from dispatch.engine.insertion.objectives import (
    EARLIEST_FINISH,
    EARLIEST_PICKUP,
    GREATEST_MARGIN,
    LEAST_DETOUR,
)
from dispatch.engine.plans.trip import (
    BREAK,
    CHAIN,
    DROPOFF,
    END,
    NEVER,
    NO_LIMIT,
    NOBODY,
    PICKUP,
    START,
    TAXI,
    VIA,
    Stop,
)
from routing.graph.units import MINUTE
from tests.support.networks import scipy_times
from tests.support.twin_roads import TwinRoads


class BruteForce:
    def __init__(self, network, mode, keeps_to_plan, roads=None):
        self.margin, self.layouts = (0, 0), {}
        self.roads = roads or TwinRoads(network)
        self.network, self.mode, self.keeps_to_plan = network, mode, keeps_to_plan
        self.drive = scipy_times(network.roads.graph).astype(int).tolist()

    def best(self, trips, ends, needs, policy, now):
        """The least (cost, tie-break, trip id), or None."""
        found = []
        for trip in trips:
            stops = self.rest_of(trip.stop_list(), now)
            if stops is None or needs & ~trip.features:
                continue
            pickup, dropoff = (
                end._replace(service=max(end.service, trip.stop_time)) for end in ends
            )
            before = self.timed(stops, [stop.time for stop in stops])
            allowed = self.safe_limits(stops, before)
            for i, j in combinations_with_replacement(range(1, len(stops)), 2):
                route = self.placed([*stops[:i], pickup, *stops[i:j], dropoff, *stops[j:]])
                limits = [*allowed[:i], pickup.latest, *allowed[i:j], dropoff.latest, *allowed[j:]]
                for each in [] if stops[i].locked else self.with_breaks(route, [i - 1, j + 2]):
                    times = self.schedule(each)
                    if not (times and self.is_allowed(each, trip)):
                        continue
                    cost = self.cost(stops, before, each, times, i, j + 1, policy)
                    is_risky = self.is_risky(each, times, limits, i)
                    if cost and is_risky is not None:
                        found.append((is_risky, *cost, trip.id))
        return min(found)[1:] if found else None

    def with_breaks(self, route, positions):
        """Each break at one of these positions may also be taken at the next place."""
        routes = [route]
        for at in (at for at in positions if route[at].kind == BREAK and route[at].floats):
            for each in list(routes):
                ahead = next((stop.node for stop in each[at:] if not stop.floats), each[at].node)
                moved = each[at]._replace(node=ahead, floats=False)
                routes += [self.placed([*each[:at], moved, *each[at + 1 :]])] * (
                    ahead != each[at].node
                )
        return routes

    def arrivals(self, route, times):
        """When the vehicle is ready for each stop after the first, and how long it has driven."""
        for at in range(1, len(route)):
            free = max(times[k] + route[k].service for k in range(at))
            arrives = self.roads.arrival(route[at - 1].node, route[at].node, free)
            yield arrives, arrives - free

    def safe_times(self, route, times):
        safe, risk = [times[0]], 0
        for time, (arrives, drive) in zip(times[1:], self.arrivals(route, times), strict=True):
            own = drive * self.margin[0] // 1000 + self.margin[1] if drive else 0
            risk = max(0, isqrt(risk**2 + own**2 + risk * own // 2) - max(0, time - arrives))
            safe.append(time + risk)
        return safe

    def safe_limits(self, stops, times):
        safe = self.safe_times(stops, times)
        return [max(stop.latest + stop.excused, safe[at]) for at, stop in enumerate(stops)]

    def is_risky(self, route, times, limits, pickup):
        """None if it may not be taken at all."""
        safe = self.safe_times(route, times) if any(self.margin) else []
        if not (unsafe := {at for at, time in enumerate(safe) if at and time > limits[at]}):
            return False
        is_free = times[pickup] == route[pickup].earliest or all(
            stop.request == NOBODY for stop in route[:pickup]
        )
        is_direct = route[pickup + 1].request == route[pickup].request
        if self.mode == TAXI and is_free and is_direct and not self.aboard(route, pickup):
            return True if unsafe <= {pickup, pickup + 1} else None
        return None

    def aboard(self, route, at):
        boards = {stop.request for stop in route[at:] if stop.kind == PICKUP}
        return [s for s in route[at:] if s.kind == DROPOFF and s.request not in boards]

    def rest_of(self, stops, now):
        if stops[0].kind == START:
            first = stops[0]._replace(
                earliest=max(stops[0].earliest, now), time=max(stops[0].time, now)
            )
            return [first, *stops[1:]]
        done = [stops.pop(0)]
        while (
            stops[0].time < now
            and stops[0].kind != END
            and (self.keeps_to_plan or stops[0].kind == BREAK)
        ):
            done.append(stops.pop(0))
        if stops[0].kind == END and not stops[0].floats and stops[0].time <= now:
            return None
        boarded = {stop.request: stop.time for stop in done if stop.kind == PICKUP}
        stops = [
            stop._replace(
                latest=min(stop.latest, boarded[stop.request] + stop.max_ride), max_ride=NO_LIMIT
            )
            if stop.request in boarded and stop.max_ride != NO_LIMIT
            else stop
            for stop in stops
        ]
        node, free = done[-1].node, max(stop.time + stop.service for stop in done)
        time = self.roads.departure(node, stops[0].node, stops[0].time)
        if now <= time or node == stops[0].node:
            time = max(now, free if done[-1].kind == BREAK else done[-1].time)
            return [Stop(VIA, node, time=time, service=max(0, free - time)), *stops]
        left, (edges, ticks) = time, self.network.route(node, stops[0].node, time)
        for edge, driven in zip(edges, ticks[1:].tolist(), strict=True):
            if self.roads.tick(time) < self.roads.tick(now):
                node, time = (
                    int(self.network.roads.graph.head[edge]),
                    self.roads.after(left, driven),
                )
        return [Stop(VIA, node, time=max(time, now)), *stops]

    def placed(self, route):
        for at, stop in enumerate(route):
            if stop.floats:
                route[at] = stop._replace(node=route[at - 1 if at else 1].node)
        return route

    def timed(self, route, not_before):
        times, halt = [not_before[0]], [0]
        for at in range(1, len(route)):
            before, stop = route[at - 1], route[at]
            if before.node == stop.node and BREAK not in (before.kind, stop.kind):
                arrival = times[-1]
            else:
                free, halt = max(times[k] + route[k].service for k in halt), []
                arrival = self.roads.arrival(before.node, stop.node, free)
            halt.append(at)
            times.append(max(arrival, not_before[at]))
        return times

    def schedule(self, route):
        start = route[0].earliest if route[0].kind == START else route[0].time
        not_before = [start, *(stop.earliest for stop in route[1:])]
        if not self.may_be_on_time(route, not_before):
            return None
        if self.mode != TAXI:
            times = self.timed(route, self.without_waits(route, not_before))
            is_possible = route[0].kind == START or times[0] == start
            return (
                times
                if is_possible and self.on_time(route, times) and not self.too_long(route, times)
                else None
            )
        for _ in range(60 if self.network.is_steady else len(route)):
            times = self.timed(route, not_before)
            if not self.on_time(route, times):
                return None
            if not (too_long := self.too_long(route, times)):
                return self.without_parking(route, times)
            for boarding, excess in too_long:
                not_before[boarding] = times[boarding] + excess
        return None

    def may_be_on_time(self, route, not_before):
        """At the quickest that the roads ever are, and with no time at stops."""
        time, node = -NEVER, route[0].node
        for stop, earliest in zip(route, not_before, strict=True):
            time, node = max(time + self.drive[node][stop.node], earliest), stop.node
            if time > stop.latest + stop.excused:
                return False
        return True

    def parked(self, route, times):
        """The longest wait with a rider aboard, beyond what its stop tolerates."""
        waits = (
            times[at] - arrives - route[at].patience
            for at, (arrives, _) in enumerate(self.arrivals(route, times), 1)
            if route[at].kind == PICKUP and self.aboard(route, at)
        )
        return max(waits, default=0)

    def without_parking(self, route, times):
        """By bisection: the latest pickup into the empty taxi that leaves it free as soon."""
        if self.parked(route, times) <= 0:
            return times
        later, locked = (
            list(times),
            max(at for at, stop in enumerate(route) if stop.locked or not at),
        )
        for at in range(locked + 1, len(route)):
            if route[at].kind == PICKUP and not self.aboard(route, at):
                last = next(k for k in range(at, len(route)) if not self.aboard(route, k + 1))

                def is_too_late(time, at=at, last=last):
                    block = route[at : last + 1]
                    then = self.timed(block, [time, *times[at + 1 : last + 1]])
                    ends = max(t + stop.service for t, stop in zip(then, block, strict=True))
                    is_longer = then[-1] > times[last] or ends > max(
                        times[k] + route[k].service for k in range(last + 1)
                    )
                    return is_longer or not self.on_time(block, then)

                tried = range(times[at] + 1, times[last] + 1)
                later[at] += bisect_left(tried, True, key=is_too_late)
        later = self.timed(route, later)
        later = times if self.too_long(route, later) else later
        return later if self.parked(route, later) <= 5 * MINUTE else None

    def without_waits(self, route, not_before):
        """From the last halt back: how soon each may begin, if the next is not to be early."""
        halts = [[0]]
        for at in range(1, len(route)):
            halts += [[]] * (route[at].node != route[at - 1].node)
            halts[-1] = [*halts[-1], at]
        times, leaves = [], -NEVER
        for halt in reversed(halts):
            service = max(route[at].service for at in halt)
            time = max(leaves - service, *(not_before[at] for at in halt))
            times, ends = [time] * len(halt) + times, (route[halt[0] - 1].node, route[halt[0]].node)
            if halt[0]:
                leaves = self.roads.departure(*ends, self.roads.tick_start(time) - 1) + 1
        return times

    def on_time(self, route, times):
        return all(
            time <= stop.latest + stop.excused for stop, time in zip(route, times, strict=True)
        )

    def too_long(self, route, times):
        began = {stop.request: at for at, stop in enumerate(route) if stop.kind in (START, PICKUP)}
        rides = [
            (began[stop.request], at) for at, stop in enumerate(route) if stop.max_ride != NO_LIMIT
        ]
        excesses = [
            (a, times[b] - times[a] - route[b].max_ride - route[b].excused) for a, b in rides
        ]
        return [each for each in excesses if each[1] > 0]

    def is_allowed(self, route, trip):
        layouts = self.layouts.get(trip.id) or [(trip.seats - 1, 1)]
        for at, (before, stop) in enumerate(pairwise(route), 1):
            aboard = self.aboard(route, at)
            chairs = sum(rider.chairs for rider in aboard)
            seated = sum(rider.seats for rider in aboard) - chairs
            if (
                all(seated > a or chairs > b for a, b in [(trip.seats, 0), *layouts])
                or (len(aboard) > 1 and any(rider.alone for rider in aboard))
                or (stop.kind == BREAK and aboard)
                or (self.mode == CHAIN and before.node != stop.node and not aboard)
                or (before.kind, stop.kind, before.node) == (PICKUP, DROPOFF, stop.node)
            ):
                return False
        return True

    def cost(self, stops, before, route, times, pickup, dropoff, policy):
        def driven(some, their_times):
            legs = zip(pairwise(some), their_times[1:], strict=True)
            return sum(self.roads.driving(a.node, b.node, time) for (a, b), time in legs)

        def delays(some, their_times):
            return sum(stop.weight * time for stop, time in zip(some, their_times, strict=True))

        roads, ends = self.roads, (route[pickup].node, route[dropoff].node)
        driving, aims_to_leave = driven(route, times) - driven(stops, before), route[dropoff].weight
        leaves = (
            route[pickup].earliest
            if aims_to_leave
            else roads.departure(*ends, route[dropoff].latest)
        )
        arrives = roads.arrival(*ends, leaves)
        if policy.must_save_driving and driving > roads.tick(arrives) - roads.tick(leaves):
            return None
        ideal = arrives if aims_to_leave else -leaves
        finish = max(time for stop, time in zip(route, times, strict=True) if stop.kind == DROPOFF)
        return {
            LEAST_DETOUR: (driving, times[pickup]),
            EARLIEST_PICKUP: (times[pickup], driving),
            GREATEST_MARGIN: (delays(route, times) - delays(stops, before) - ideal, driving),
            EARLIEST_FINISH: (finish, driving),
        }[policy.objective]
