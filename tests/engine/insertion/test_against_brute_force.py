"""The search finds exactly the best insertion, on random asymmetric networks."""

from collections import Counter
from dataclasses import replace

import pytest

from dispatch.engine.insertion.objectives import OBJECTIVES
from dispatch.engine.plans.new_trips import chain_trip
from dispatch.engine.plans.trip import CARPOOL, CHAIN, NEVER, TAXI
from routing.graph.units import HOUR, MINUTE
from tests.support.world import JAMMED, MORNING, PACED, World


def run_worlds(seeds, play, mode, **options):
    seen = Counter()
    for seed in seeds:
        world = World(seed, mode, **options)
        play(world)
        seen += world.seen
    # Otherwise the comparison would prove little.
    assert min(seen[case] for case in ("refused", "together", "apart")) >= len(seeds) * 2 // 3, seen


def test_carpools_planned_in_advance():
    def play(world):
        world.add_offers()
        for number in range(60):
            world.ask(number, MORNING + world.random.randrange(50 * MINUTE), -NEVER)

    run_worlds(range(15), play, CARPOOL)


def live_hour(world, disturbances):
    now = MORNING
    for number in range(60):
        now += world.random.choice([0, 100, 600, 1200])
        for _ in range(disturbances):
            world.disturb(now)
        world.ask(
            number, now + world.random.choice([0, 0, 0, 5 * MINUTE, 20 * MINUTE, 4 * HOUR]), now
        )


def test_carpools_under_way():
    def play(world):
        world.add_offers()
        live_hour(world, disturbances=8)

    run_worlds(range(100, 115), play, CARPOOL)


@pytest.mark.parametrize("keeps_to_plan", [True, False], ids=["simulated", "reporting"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_taxis(objective, keeps_to_plan):
    def play(world):
        world.add_taxis()
        live_hour(world, disturbances=0 if keeps_to_plan else 6)

    number = OBJECTIVES.index(objective)
    first = 1000 * number + 500 * keeps_to_plan
    seeds = range(first, first + (6 if number else 15))  # The default has the most bounds.
    run_worlds(seeds, play, TAXI, keeps_to_plan=keeps_to_plan, objective=number)


def test_chains():
    def play(world):
        for number in range(50):
            request = world.ask(number, MORNING + world.random.randrange(40 * MINUTE), -NEVER)
            if (
                request
                and not (chain := chain_trip(world.network, number, request, 3))
                .stops["excused"]
                .any()
            ):
                world.put(chain)

    run_worlds(range(200, 212), play, CHAIN)


@pytest.mark.parametrize(("roads", "count"), [(PACED, 9), (JAMMED, 3)])
class TestAsTheHourChanges:
    """Paces jump and updates begin and end in mid-leg."""

    def test_carpools(self, roads, count):
        def play(world):
            world.add_offers()
            live_hour(world, disturbances=3)

        run_worlds(range(5000, 5000 + count), play, CARPOOL, roads=roads)

    @pytest.mark.parametrize("keeps_to_plan", [True, False], ids=["simulated", "reporting"])
    def test_taxis(self, roads, count, keeps_to_plan):
        def play(world):
            # Every other world has the default, whose bound is the one that traffic can upset.
            objective = world.random.choice([0, 0, 0, 1, 2, 3])
            world.policy = replace(world.policy, objective=objective)
            world.add_taxis()
            live_hour(world, disturbances=0 if keeps_to_plan else 4)

        seeds = range(6000, 6000 + count)
        run_worlds(seeds, play, TAXI, keeps_to_plan=keeps_to_plan, roads=roads)
