"""Random networks, trips, requests and disturbances."""

from collections import Counter
from contextlib import suppress
from random import Random

from dispatch.engine.insertion.objectives import EARLIEST_FINISH, EARLIEST_PICKUP, LEAST_DETOUR
from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.plans.journey import Journey, limits_of, rider_stops
from dispatch.engine.plans.margins import Margin
from dispatch.engine.plans.new_trips import offer_trip, shift_trip
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import after_stop, arrived_for, promised, seen_at, without
from dispatch.engine.plans.seating import packed_layouts
from dispatch.engine.plans.trip import CHAIN, DROPOFF, NEVER, NOBODY, PICKUP, START, TAXI
from dispatch.engine.validator import violations
from routing.graph.units import HOUR, MINUTE
from tests.support.brute_force import BruteForce
from tests.support.networks import random_network
from tests.support.twin_roads import TwinRoads

MORNING = 19_000_000_000
STEADY, PACED, JAMMED = ROADS = "steady", "paced", "jammed"


class World:
    """Random trips and requests, given both to the matcher and to its twin."""

    SIZES, METRES, OFFERS = (6, 15, 40), 900, 25
    HAS_MARGINS = True

    def __init__(self, seed, mode, keeps_to_plan=False, objective=None, roads=STEADY):
        self.random = random = Random(seed)
        self.size = random.choice(self.SIZES)
        self.network, self.mode = random_network(random, self.size, metres=self.METRES), mode
        self.roads = TwinRoads(self.network)
        if roads != STEADY:
            self.roads = TwinRoads.random(random, self.network, MORNING, roads == JAMMED)
        self.network = self.roads.network
        slot_width = random.choice([MINUTE, 5 * MINUTE, 15 * MINUTE])
        self.matcher = Matcher(
            self.network, mode, keeps_to_plan=keeps_to_plan, slot_width=slot_width
        )
        self.twin = BruteForce(self.network, mode, keeps_to_plan, self.roads)
        if seed % 3 == 1 and mode != CHAIN and self.HAS_MARGINS:
            self.twin.margin = self.matcher.margin = Margin(random.choice([100, 400]), 200)
        self.policy = Policy(
            *([] if objective is None else [objective]), must_save_driving=seed % 5 == 0
        )
        self.trips, self.seen = {}, Counter()

    def put(self, trip):
        assert violations(trip, self.network, may_wait=True) == []
        self.trips[trip.id] = trip
        self.matcher.put(trip)

    def journey(self, number, earliest, seats, features):
        pick = self.random.choice
        times = pick(
            [(earliest, None, None)] * 4
            + [(earliest, earliest + pick([0, 10 * MINUTE, 5 * HOUR]), None)]
            + [(earliest, None, earliest + 25 * MINUTE), (None, None, earliest + 25 * MINUTE)]
        )
        return Journey(
            number,
            *self.random.sample(range(self.size), 2),
            *times,
            max_wait=pick(
                [0, 3 * MINUTE, 10 * MINUTE, 10 * MINUTE]
                + [None] * (times[0] is not None and number % 9 == 0)
            ),
            detour=pick([0.1, 0.5, 1, 3]),
            max_ride=pick([None, None, 12 * MINUTE]),
            max_early=20 * MINUTE,
            stop_time=pick([0, 0, 300, 900]),
            seats=seats,
            features=features,
            alone=self.random.random() < 0.05,
        )

    def ask(self, number, earliest, now):
        """Compare the two answers, and book. Returns the request if it found nothing."""
        pick = self.random.choice
        request = self.journey(number, earliest, pick([1, 1, 1, 2]), pick([0, 0, 0, 0, 1, 2]))
        try:
            limits = limits_of(self.network, request, self.mode)
        except Refusal:
            return None
        expected = None
        for ends in self.windows(request, rider_stops(request, limits)):
            trips = self.trips.values()
            expected = expected or self.twin.best(trips, ends, request.features, self.policy, now)
        try:
            found = self.matcher.best_insertion(request, self.policy, now)
        except Refusal:
            assert expected is None
            self.seen["refused"] += 1
            return request
        stops = found.trip.stops
        pickup, finish = stops["time"][found.pickup], stops["time"][stops["kind"] == DROPOFF].max()
        cost = {LEAST_DETOUR: found.added_driving, EARLIEST_PICKUP: pickup, EARLIEST_FINISH: finish}
        tie = pickup if self.policy.objective == LEAST_DETOUR else found.added_driving
        assert (cost.get(self.policy.objective, found.added_delay), tie, found.trip.id) == expected
        assert violations(found.trip, self.network) == []
        self.seen["apart" if stops["request"][found.pickup + 1] != number else "together"] += 1
        self.put(
            promised(self.network, found.trip, number, 4 * MINUTE)
            if number % 7 == 0
            else found.trip
        )
        return None

    def windows(self, request, ends):
        """A taxi first tries to bring someone with an appointment at most 15 minutes early."""
        pickup, dropoff = ends
        if request.depart_after is None and self.mode == TAXI:
            direct = dropoff.latest - self.roads.departure(
                pickup.node, dropoff.node, dropoff.latest
            )
            early = max(
                15 * MINUTE, direct * self.twin.margin[0] // 1000 + self.twin.margin[1] + 600
            )
            opens = self.roads.departure(pickup.node, dropoff.node, dropoff.latest - early) + 1
            if pickup.earliest < opens - pickup.service <= pickup.latest:
                yield pickup._replace(earliest=opens - pickup.service), dropoff
        yield ends

    def disturb(self, now):
        """A report, a cancellation or a fix, as a live trip gets them."""
        trip = self.random.choice(list(self.trips.values()))
        first, following = trip.stop_list()[:2]
        waiting = [stop.request for stop in trip.stop_list() if stop.kind == PICKUP]
        if waiting and self.random.random() < 0.3:
            self.put(without(self.network, trip, {self.random.choice(waiting)}, now))
        elif first.kind == START:
            self.put(
                seen_at(self.network, trip, first.node, now)
                if first.time < now + 3 * MINUTE
                else trip
            )
        elif following.request != NOBODY and following.time < now + MINUTE:
            report = self.random.choice([after_stop, after_stop, arrived_for])
            self.put(report(self.network, trip, following.request, following.kind, now))
        elif self.random.random() < 0.2:
            self.put(seen_at(self.network, trip, self.random.randrange(self.size), now))

    def offer(self, journey):
        self.put(offer_trip(self.network, journey))

    def add_offers(self):
        for number in range(self.OFFERS):
            earliest = MORNING + self.random.randrange(40 * MINUTE)
            with suppress(Refusal):
                self.offer(self.journey(number, earliest, self.random.randint(1, 4), number % 4))

    def add_taxis(self):
        pick, time = self.random.choice, lambda minutes: MORNING + minutes * MINUTE
        for number in range(8):
            ends = pick([NEVER, time(55), time(600)])
            self.twin.layouts[number] = pick([[], [(1, 1)], [(1, 1), (0, 3)]])
            trip = shift_trip(
                self.network,
                number,
                self.random.randrange(self.size),
                seats=pick([1, 3, 4]),
                features=number % 4,
                layouts=packed_layouts(self.twin.layouts[number]),
                starts=time(pick([0, 0, 0, 9])),
                ends=ends,
                end_node=pick([None, self.random.randrange(self.size)]) if ends < NEVER else None,
                breaks=pick(
                    [[], [], [(time(20), time(26))], [(time(12), time(15)), (time(30), time(33))]]
                ),
            )
            self.put(trip)
