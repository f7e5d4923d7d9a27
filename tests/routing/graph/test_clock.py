"""Drives by the hour and through traffic, against stepping through real time."""

from dataclasses import replace
from datetime import UTC, datetime
from random import Random
from zoneinfo import ZoneInfo

import pytest

from routing.graph.units import HOUR, MINUTE, SECOND
from routing.times import moment, rhythm_in, tenths
from tests.support.networks import network_from, random_network
from tests.support.twin_roads import TwinRoads
from tests.support.world import MORNING

_ROAD = 50 * MINUTE


def paced(zone, paces):
    """Two roads in a row, of 20 and 30 minutes at their quickest."""
    roads = network_from(3, [(0, 1, 20 * MINUTE, 1), (1, 2, 30 * MINUTE, 1), (2, 0, 1, 1)])
    return replace(roads, rhythm=rhythm_in(ZoneInfo(zone), paces))


def test_a_drive_slows_down_as_the_rush_hour_begins():
    # From 7:40 on a Tuesday, 20 of its 50 minutes are done by 8:00. The other 30 take an hour.
    network = paced("Europe/Lisbon", [2 if hour == 24 + 8 else 1 for hour in range(168)])
    leaves = tenths(datetime(2030, 5, 14, 7, 40, tzinfo=ZoneInfo("Europe/Lisbon")))
    assert network.arrival(0, 2, leaves) - leaves == pytest.approx(80 * MINUTE, abs=1)


@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("America/New_York", "2031-03-09"),
        ("America/New_York", "2031-11-02"),
        ("Europe/Lisbon", "2013-10-27"),
        ("Asia/Kathmandu", "2030-05-14"),
    ],
)
def test_each_second_is_driven_at_its_local_pace_even_as_the_clocks_change(zone, day):
    random = Random(day)
    paces = [random.uniform(1, 2.5) for _ in range(168)]
    network, midnight = paced(zone, paces), tenths(datetime.fromisoformat(day).replace(tzinfo=UTC))
    arrivals = []
    for leaves in range(midnight - HOUR, midnight + 9 * HOUR, 17 * MINUTE):
        time, left = leaves, _ROAD
        while left > 0:
            local = moment(time).astimezone(ZoneInfo(zone))
            time, left = time + SECOND, left - SECOND / paces[24 * local.weekday() + local.hour]
        arrivals.append(arrives := network.arrival(0, 2, leaves))
        assert arrives - leaves == pytest.approx(time - leaves, rel=0.002)
        assert network.arrival(1, 2, network.arrival(0, 1, leaves)) == arrives
        latest = network.departure(0, 2, arrives)
        assert network.arrival(0, 2, latest) == arrives < network.arrival(0, 2, latest + 1)
    assert arrivals == sorted(arrivals)


def test_drives_through_traffic_are_those_of_a_search_edge_by_edge():
    held_up = 0
    for seed in range(12):
        random = Random(seed)
        plain = random_network(random, 40)
        twin = TwinRoads.random(random, plain, MORNING, with_traffic=True)
        network = twin.network
        for _ in range(60):
            ends, time = random.sample(range(40), 2), MORNING + random.randrange(-HOUR // 2, HOUR)
            arrives = network.arrival(*ends, time)
            assert arrives == twin.arrival(*ends, time)
            assert network.departure(*ends, time) == twin.departure(*ends, time)
            edges, ticks = network.route(*ends, time)
            assert (network.roads.graph.head[edges[-1]], twin.after(time, ticks[-1])) == (
                ends[1],
                arrives,
            )
            held_up += arrives != twin.after(time, plain.travel_time(*ends))
    assert held_up > 100
