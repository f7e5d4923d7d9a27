"""Why one trip can or cannot take a request. For people, so it tries every position and is slow."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import NamedTuple

from dispatch.engine.insertion.objectives import totals
from dispatch.engine.plans.drives import all_held_up
from dispatch.engine.plans.margins import NO_MARGIN, Margin, is_safe, waive
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.replanning import linked
from dispatch.engine.plans.schedule import is_well_ordered, schedule, schedule_regardless
from dispatch.engine.plans.seating import fits
from dispatch.engine.plans.trip import NEVER, NO_LIMIT, NOBODY, Stop, Trip, stop_array
from routing.graph.clock import Clock
from routing.graph.kernel import Records, copied
from routing.graph.network import RoadNetwork

# What the rider could give way on. `amount` is the missing features, the seats that there are, or
# by how much the rider would have to be later or earlier.
NEEDS, SEATS, SHARING, LATER, EARLIER = "needs", "seats", "sharing", "later", "earlier"
# What they could not: a break, a stop that is being made, or somebody else's time.
BUSY, OTHERS = "busy", "others"


class Obstacle(NamedTuple):
    rule: str
    amount: int = 0
    stop: Stop | None = None  # The one that would be late.


class Verdict(NamedTuple):
    trip: Trip  # With the new stops.
    obstacles: list[Obstacle]  # None if it can take the request.
    added_driving: int
    added_delay: int  # Up to a constant of the request.
    is_risky: bool  # It lacks the margin for chance, which staff may accept.

    @property
    def has_remedy(self) -> bool:
        return all(each.rule not in (BUSY, OTHERS) for each in self.obstacles)

    @property
    def distance(self) -> tuple[bool, int, int]:
        """How far it is from working."""
        late = sum(each.amount for each in self.obstacles if each.rule in (LATER, EARLIER, OTHERS))
        return not self.has_remedy, len(self.obstacles), late


def verdicts(
    network: RoadNetwork, trip: Trip, ends: Sequence[Stop], needs: int, margin: Margin = NO_MARGIN
) -> Iterator[Verdict]:
    """One for each pair of positions. The trip begins where its vehicle now is."""
    network = driven_by(network, trip.mode)
    trip = replace(trip, stops=copied(trip.stops))
    waive(network.clock, margin, trip.stops, len(trip.stops))
    stops, before = trip.stop_list(), _totals(network.clock, trip.stops)
    pickup, dropoff = (
        end._replace(
            service=max(end.service, trip.stop_time), patience=min(end.patience, trip.patience)
        )
        for end in ends
    )
    lacking = [Obstacle(NEEDS, needs & ~trip.features)] if needs & ~trip.features else []
    for on, off in combinations_with_replacement(range(1, len(stops)), 2):
        route = stop_array(
            linked(network.spaces, [*stops[:on], pickup, *stops[on:off], dropoff, *stops[off:]])
        )
        is_free = not stops[on].locked and is_well_ordered(route, len(route))
        seats = _seat_obstacles(trip, route, [on, off + 1]) if is_free else [Obstacle(BUSY)]
        route, times = _timed(network.clock, trip, route, on, off + 1)
        driving, delay = _totals(network.clock, route)
        added = driving - before[0], delay - before[1]
        is_risky = not is_safe(network.clock, margin, route, len(route), NOBODY)
        route["waived"] = 0
        yield Verdict(replace(trip, stops=route), [*lacking, *seats, *times], *added, is_risky)


def _totals(clock: Clock, stops: Records) -> tuple[int, int]:
    driving, delay = totals(stops, len(stops))
    return driving + all_held_up(clock, stops, len(stops)), delay


def _seat_obstacles(trip: Trip, route: Records, own: list[int]) -> list[Obstacle]:
    trial, party = copied(route), int(route["seats"][own[0]])
    for is_shared in (False, True):
        trial["alone"][own] &= not is_shared
        for seats in range(party, 0, -1):
            trial["seats"][own] = seats
            if fits(trial, len(trial), trip.seats, trip.layouts, trip.mode):
                return [Obstacle(SHARING)] * is_shared + [Obstacle(SEATS, seats)] * (seats < party)
    return [Obstacle(BUSY)]


def _timed(
    clock: Clock, trip: Trip, route: Records, on: int, off: int
) -> tuple[Records, list[Obstacle]]:
    """The route with its times: as it is, or else with the rider's own limits lifted."""
    if schedule(clock, route, len(route), trip.mode):
        return route, []
    pickup, dropoff, trial = route[on], route[off], copied(route)
    trial["latest"][[on, off]], trial["max_ride"][off] = NEVER, NO_LIMIT
    if schedule(clock, trial, len(trial), trip.mode):
        leaves, arrives = trial["time"][[on, off]]
        late = (
            leaves - pickup["latest"],
            arrives - dropoff["latest"],
            arrives - leaves - dropoff["max_ride"],
        )
        return trial, [Obstacle(LATER, int(max(late)))]
    trial = copied(route)
    trial["earliest"][on] = -NEVER
    if schedule(clock, trial, len(trial), trip.mode):
        spare = min(trial["latest"] - trial["time"]) if trial["latest"][0] < NEVER else 0
        return trial, [
            Obstacle(EARLIER, max(1, int(pickup["earliest"] - trial["time"][on] - spare)))
        ]
    trial = copied(route)
    schedule_regardless(clock, trial, len(trial))
    more = trial["excused"] - route["excused"]
    more[[on, off]] = 0
    worst = Stop._make(trial[more.argmax()].tolist())
    return trial, [Obstacle(OTHERS, int(more.max()), worst) if more.max() > 0 else Obstacle(BUSY)]
