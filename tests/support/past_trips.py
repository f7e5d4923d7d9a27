"""A grid town, and made-up trips through it whose true times are known."""

from datetime import UTC, datetime, timedelta

import numpy as np

from tests.support.osm import at, osm_xml

SIDE, BLOCK_M = 12, 150
MONDAY = datetime(2030, 4, 1, tzinfo=UTC)
HEADER = "origin_lat,origin_lon,destination_lat,destination_lon,departed_at,arrived_at"


def town_xml(first_id=1, has_signals=False):
    """Its limit is 10 m/s. `first_id` makes it another edition, in which no id is the same."""
    ids = first_id + np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    tags = {"highway": "traffic_signals"} if has_signals else {}
    nodes = {
        int(ids[row, column]): (BLOCK_M * column, BLOCK_M * row, tags)
        for row, column in np.ndindex(SIDE, SIDE)
    }
    ways = [
        (street.tolist(), {"highway": "tertiary", "maxspeed": "36", "name": f"Street {number}"})
        for number, street in enumerate([*ids, *ids.T])
    ]
    return osm_xml(nodes, ways)


def slow_mornings(metres, leaves):
    """40 s of standing, and 5 m/s, but 3 m/s from 8:00 to 11:00 UTC."""
    return 40 + metres / (3 if 8 <= leaves.hour < 11 else 5)


def made_up_trips(count, true_s=slow_mornings, seed=0, days=7, start=MONDAY, noise=0.1):
    """Lines of a table. Each trip is at least four blocks long."""
    random, lines = np.random.default_rng(seed), []
    while len(lines) < count:
        origin, destination = BLOCK_M * random.integers(SIDE, size=(2, 2))
        leaves = start + timedelta(seconds=int(random.integers(days * 86_400)))
        if (metres := abs(origin - destination).sum()) >= 4 * BLOCK_M:
            seconds = true_s(metres, leaves) * random.lognormal(0, noise)
            lines.append(trip_line(origin, destination, leaves, seconds))
    return lines


def trip_line(origin, destination, leaves, seconds=600):
    """Places are metres east and north."""
    times = (each.isoformat() for each in (leaves, leaves + timedelta(seconds=round(seconds))))
    return ",".join(map(str, [*at(*origin), *at(*destination), *times]))


def write_trips(path, lines, header=HEADER):
    path.write_text("\n".join([header, *lines]) + "\n")
    return path
