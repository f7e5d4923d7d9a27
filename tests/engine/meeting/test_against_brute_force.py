"""The exact method finds the best meeting points, on random asymmetric networks."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from dispatch.engine.insertion.objectives import LEAST_DETOUR
from dispatch.engine.matcher import Policy
from dispatch.engine.meeting.finder import BSA, GLOBAL, SAVING, SPOA, MeetingFinder, MeetingPolicy
from dispatch.engine.money.prices import Pricing
from dispatch.engine.plans.costs import rates_of
from dispatch.engine.plans.journey import Access, limits_of
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL, DROPOFF, NEVER, PICKUP, TAXI
from dispatch.engine.validator import violations
from routing.graph.units import MINUTE
from tests.support.meeting_twin import MeetingTwin
from tests.support.world import MORNING, PACED, STEADY, World


class MeetingWorld(World):
    SIZES, METRES, OFFERS = (6, 9, 12), 300, 7
    HAS_MARGINS = False

    def __init__(self, seed, mode, keeps_to_plan=False, roads=STEADY):
        super().__init__(seed, mode, keeps_to_plan, roads=roads)
        self.twin = MeetingTwin(self.network, mode, keeps_to_plan, self.roads)
        self.finder, self.by_length = MeetingFinder(self.matcher), seed % 2
        self.least_gains = {}
        self.allowed = np.array([seed % 3 or node % 3 for node in range(self.size)], bool)

    def journey(self, *given):
        pick = self.random.choice
        return replace(
            super().journey(*given),
            max_ride=None,
            rates=rates_of(pick([1, 3]), pick([0, 5]) * self.by_length),
            min_saving=pick([0, 0, 0.125, 0.25]),
            access=Access(
                pick(["foot", "foot", "car"]),
                pick([4.5, 9]),
                pick([150, 400, None]),
                pick([0, 0.5]),
            ),
        )

    def request(self, number, earliest):
        while True:
            request = self.journey(number, earliest, self.random.choice([1, 1, 2]), 0)
            with suppress(Refusal):
                limits_of(self.network, request, self.mode)
                return request

    def answer(self, request, policy, now):
        with suppress(Refusal):
            found = self.finder.best_match(request, policy, now)
            assert violations(found.insertion.trip, self.network) == []
            return found
        return None

    def meet(self, number, earliest, now, share=None, objective=SAVING):
        request, twin = self.request(number, earliest), self.twin
        policy = MeetingPolicy(objective=objective, pricing=Pricing(share), allowed=self.allowed)
        trips = self.trips.values()
        expected = twin.least_loss(trips, request, now, self.allowed, share, objective == GLOBAL)
        if not (found := self.answer(request, policy, now)):
            assert expected is None
            self.seen["refused"] += 1
            return
        trip, deal = found.insertion.trip, found.deal
        after = trip.stops["node"].tolist()
        before = trip.stops["node"][trip.stops["request"] != number].tolist()
        on, off = (trip.stop_of(number, kind).node for kind in (PICKUP, DROPOFF))
        access = twin.own_way(request, request.origin, on)[1]
        access += twin.own_way(request, off, request.destination)[1]
        total = twin.drive_cost(trip.terms.rates, *after)
        detour = total - twin.drive_cost(trip.terms.rates, *before)
        assert access + (total if objective == GLOBAL else detour) == expected

        # At the quoted price both gain their least saving, and the driver makes no profit.
        alone = twin.alone(request)
        assert deal.rider_gain == alone - access - deal.price >= request.min_saving * alone
        assert deal.driver_gain == deal.price - detour >= self.least_gains[trip.id]
        assert 0 <= deal.price <= twin.drive_cost(trip.terms.rates, on, off)

        self.seen["door" if (on, off) == (request.origin, request.destination) else "away"] += 1
        self.seen["apart"] += (number, number) not in pairwise(trip.stops["request"].tolist())
        self.put(trip)

    def offer(self, journey):
        super().offer(journey)
        alone = self.twin.alone(journey)
        self.least_gains[journey.id] = journey.min_saving * alone


@pytest.mark.parametrize(
    "options", [{}, {"share": 0.5}, {"objective": GLOBAL}], ids=["a-posteriori", "fixed", "global"]
)
def test_offers_planned_in_advance(options):
    seen = Counter()
    for seed in range(5):
        world = MeetingWorld(seed, CARPOOL)
        world.add_offers()
        for number in range(25):
            world.meet(number, MORNING + world.random.randrange(40 * MINUTE), -NEVER, **options)
        seen += world.seen
    assert min(seen[case] for case in ("refused", "door", "away", "apart")) >= 1, seen


@pytest.mark.parametrize("roads", [STEADY, PACED])
def test_offers_under_way(roads):
    seen = Counter()
    for seed in range(100, 104):
        world, now = MeetingWorld(seed, CARPOOL, roads=roads), MORNING
        world.add_offers()
        for number in range(30):
            now += world.random.choice([0, 600, 1200])
            world.disturb(now)
            world.meet(number, now + world.random.choice([0, 0, 5 * MINUTE]), now)
        seen += world.seen
    assert min(seen[case] for case in ("refused", "door", "away")) >= 4, seen


@pytest.mark.parametrize("method", [BSA, SPOA])
def test_a_heuristic_is_valid_and_never_beats_the_exact_method(method):
    ratios = []
    for seed in range(200, 207):
        world = MeetingWorld(seed, CARPOOL)
        world.add_offers()
        for number in range(30):
            request = world.request(number, MORNING + world.random.randrange(40 * MINUTE))
            if found := world.answer(request, MeetingPolicy(method), -NEVER):
                best = world.answer(request, MeetingPolicy(), -NEVER).deal.saving
                assert 0 <= found.deal.saving <= best
                ratios.append(found.deal.saving == best)
    assert sum(ratios) > len(ratios) / 2 > 14


@pytest.mark.parametrize("keeps_to_plan", [True, False], ids=["simulated", "reporting"])
def test_a_taxi_rider_walks_only_if_that_saves_enough_driving(keeps_to_plan):
    seen, worth, policy = Counter(), 300, Policy(LEAST_DETOUR)
    for seed in range(300, 305):
        world, now = MeetingWorld(seed, TAXI, keeps_to_plan), MORNING
        world.add_taxis()
        twin, anywhere = world.twin, np.ones(world.size, bool)
        for number in range(20):
            now += world.random.choice([0, 600, 1200])
            if not keeps_to_plan:
                world.disturb(now)
            request = replace(world.request(number, now), access=Access(max_metres=200))
            # Each is the added driving, and the walking.
            costs = [
                (twin.drive_cost((1, 0), *after) - twin.drive_cost((1, 0), *before), on[0] + off[0])
                for _, on, off, _, _, before, after in twin.matches(
                    world.trips.values(), request, now, anywhere
                )
            ]
            try:
                found = world.finder.best_taxi(request, policy, worth, now=now)
            except Refusal:
                assert costs == []
                continue
            assert violations(found.insertion.trip, world.network) == []
            driving, walking = found.insertion.added_driving, found.there.time + found.onward.time
            at_door = min((drive for drive, walk in costs if not walk), default=NEVER)
            best = min(10 * drive + walk for drive, walk in costs)
            if walking:
                assert 10 * driving + walking == best
                assert driving <= at_door - worth
            else:
                assert best >= 10 * (driving - worth) or driving < worth
            seen[bool(walking)] += 1
            world.put(found.insertion.trip)
    assert min(seen[True], seen[False]) >= 5, seen
