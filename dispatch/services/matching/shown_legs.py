"""A journey's legs as they are stored and shown, with their route lines."""

from datetime import datetime
from itertools import pairwise
from typing import Any

from dispatch.engine.plans.features import feature_bits, needs_step_free
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.trip import DROPOFF, PICKUP
from dispatch.services.matching.options import VEHICLES, Option
from dispatch.services.matching.pricing import Seat
from riders.models import Wish
from routing.graph.geometry import Place, metres_between
from routing.graph.modes import CAR, MODES, Modes, mode_for
from routing.models import Area
from routing.network_files import network_of
from routing.times import moment, tenths
from routing.transit.legs import Leg, Point

Stored = dict[str, Any]


def stored_legs(area: Area, modes: Modes, option: Option, wish: Wish) -> list[Stored]:
    seats, is_step_free = iter(option.seats), needs_step_free(feature_bits(wish.needs))
    stored = []
    for leg in option.legs:
        seat = next(seats) if is_ride(leg.mode) else None
        stored.append(_stored(area, leg, seat, _line(area, modes, leg, seat, is_step_free)))
    return stored


def restored(leg: Stored) -> Leg:
    start, end = (
        Point(Place(each["lat"], each["lon"]), each["name"]) for each in (leg["from"], leg["to"])
    )
    calls = (
        ()
        if leg["mode"] in MODES
        else tuple(Place(lat, lon) for lon, lat in leg["route"]["coordinates"])
    )
    times = time_of(leg, "departs_at"), time_of(leg, "arrives_at")
    return Leg(leg["mode"], start, end, *times, leg["line"], leg["headsign"], calls)


def time_of(leg: Stored, name: str) -> int:
    return tenths(datetime.fromisoformat(leg[name]))


def written(time: int) -> str:
    return moment(time).isoformat().replace("+00:00", "Z")


def is_ride(mode: str) -> bool:
    return mode in VEHICLES.values()


def price_of(legs: list[Stored]) -> int:
    return sum(leg["price"]["amount"] for leg in legs if leg["price"])


def with_live_times(legs: list[Stored], rides: list[tuple[int, int] | None]) -> list[Stored]:
    """`rides` has each ride's present pickup and drop-off. The rider's own legs follow them."""
    times = [[time_of(leg, "departs_at"), time_of(leg, "arrives_at")] for leg in legs]
    positions = [at for at, leg in enumerate(legs) if is_ride(leg["mode"])]
    for at, ride in zip(positions, rides, strict=True):
        if ride is None:
            continue
        if at == 1 and legs[0]["mode"] in MODES and times[0][1] == times[1][0]:
            times[0] = [time + ride[0] - times[1][0] for time in times[0]]
        shift, times[at] = ride[1] - times[at][1], list(ride)
        for later in range(at + 1, len(legs)):
            if legs[later]["mode"] not in MODES:
                break
            times[later] = [time + shift for time in times[later]]
    return [
        {**leg, "departs_at": written(departs), "arrives_at": written(arrives)}
        for leg, (departs, arrives) in zip(legs, times, strict=True)
    ]


def _stored(area: Area, leg: Leg, seat: Seat | None, line: list[Place]) -> Stored:
    return {
        "mode": leg.mode,
        "from": {**leg.start.place._asdict(), "name": leg.start.name},
        "to": {**leg.end.place._asdict(), "name": leg.end.name},
        "departs_at": written(leg.departs),
        "arrives_at": written(leg.arrives),
        "line": leg.line,
        "headsign": leg.headsign,
        "metres": round(
            float(metres_between(*zip(*line[:-1], strict=True), *zip(*line[1:], strict=True)).sum())
        ),
        "price": seat and {"amount": seat.price, "currency": area.currency},
        "route": {"type": "LineString", "coordinates": [[lon, lat] for lat, lon in line]},
    }


def _line(area: Area, modes: Modes, leg: Leg, seat: Seat | None, is_step_free: bool) -> list[Place]:
    network, ends = network_of(area), [leg.start.place, leg.end.place]
    if seat:  # The direct way, because the vehicle's own would show where fellow riders go.
        stops = [seat.insertion.trip.stop_of(seat.journey.id, kind) for kind in (PICKUP, DROPOFF)]
        network = driven_by(network, seat.insertion.trip.mode)
        return network.line([stop.node for stop in stops], [stop.time for stop in stops], ends)
    if leg.mode == CAR:
        nodes = network.facing(*network.stopping_places.nearest_to_each(ends)[0].tolist())
        return network.line(nodes, [leg.departs, leg.arrives], ends)
    if leg.mode not in MODES:
        return list(leg.calls)
    way = [ends[0], *modes[mode_for(leg.mode, is_step_free)].way(*ends), ends[1]]
    return [way[0], *(then for first, then in pairwise(way[:-1]) if then != first), way[-1]]
