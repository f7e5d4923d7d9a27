"""Between a trip's rows and the engine's value for it, which is called its plan here."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple

from dispatch.engine.index.packing import pack
from dispatch.engine.plans import trip as engine
from dispatch.engine.plans.costs import Terms
from dispatch.engine.plans.drives import leaves_for
from dispatch.engine.plans.features import feature_bits
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.replanning import as_of
from dispatch.engine.plans.seating import packed_layouts
from dispatch.engine.plans.trip import KIND_NAMES, NEVER, NO_LIMIT, NOBODY
from dispatch.models import Stop, Trip
from dispatch.services.store.doors import doors_of, shown_at
from dispatch.services.store.sql.writes import TripRows
from riders.models import Service
from routing.graph.geometry import Place
from routing.graph.kernel import Records
from routing.graph.network import RoadNetwork
from routing.graph.units import SECOND, Rates
from routing.times import duration, moment, tenths

Plan = engine.Trip
MODES: dict[str, int] = dict.fromkeys(Service.values, engine.CARPOOL) | {
    Service.TAXI.value: engine.TAXI
}


class _Row(NamedTuple):
    """The columns of a Stop. No model, because a new map rewrites the stops of every live trip."""

    trip_id: int
    position: int | None
    kind: str
    request_id: int | None
    node: int
    lat: float
    lon: float
    street: str
    time: datetime
    earliest: datetime | None
    latest: datetime | None
    max_ride_s: float | None
    late_s: float
    travel_s: float
    driving_s: float
    service_s: float
    seats: int
    patience_s: float
    weight: int
    floats: bool
    alone: bool
    locked: bool
    chairs: int


def read_plans(trips: Collection[Trip]) -> dict[int, Plan]:
    stops = defaultdict(list)
    rows = Stop.objects.filter(trip__in=[trip.pk for trip in trips], position__isnull=False)
    for values in rows.values_list(*_Row._fields):
        stops[values[0]].append(_stop(_Row._make(values)))
    return {
        trip.pk: Plan(
            trip.pk,
            MODES[trip.service],
            trip.seats,
            feature_bits(trip.features),
            engine.stop_array(stops[trip.pk]),
            duration(trip.stop_s),
            duration(trip.patience_s),
            Terms(Rates(*trip.terms[:2]), trip.terms[2]) if trip.terms else Terms(),
            packed_layouts(trip.layouts),
        )
        for trip in trips
    }


def current_plans(network: RoadNetwork, trips: Collection[Trip], now: int) -> dict[int, Plan]:
    """From where the vehicles are predicted to be."""
    return {number: as_of(network, plan, now) for number, plan in read_plans(trips).items()}


def trip_rows(
    network: RoadNetwork,
    trip_ids: list[int],
    plans: list[Plan],
    entries: dict[int, Records],
    made: Sequence[tuple[Plan, engine.Stop]],
) -> TripRows:
    """The stops and buckets of some trips. Those without entries take no riders."""
    stops: list[tuple[Plan, int | None, engine.Stop]] = [(plan, None, stop) for plan, stop in made]
    stops += [(plan, *numbered) for plan in plans for numbered in enumerate(plan.stop_list())]
    doors = doors_of(network, {stop.request for _, _, stop in stops} - {NOBODY})
    rows: list[_Row] = []
    for plan, position, stop in stops:
        own = driven_by(network, plan.mode)
        if position and stop.floats:
            place, street = Place(rows[-1].lat, rows[-1].lon), rows[-1].street
        else:
            place, street = shown_at(own, stop, doors)
        driving = 0 if position is None else _driving(own, plan, position)
        rows.append(_row(plan.id, position, stop, place, street, driving))
    packed = {plan.id: pack(plan, entries[plan.id]) for plan in plans if plan.id in entries}
    return TripRows(trip_ids, [row._asdict() for row in rows], packed)


def line_through(network: RoadNetwork, stops: Sequence[Stop]) -> list[Place]:
    """The rows may be of the area's last map."""
    if not stops:
        return []
    network = driven_by(network, MODES[stops[0].trip.service])
    nodes = [network.node_near(stop.place, stop.node) for stop in stops]
    return network.line(
        nodes, [tenths(stop.time) for stop in stops], [stop.place for stop in stops]
    )


def limit(time: int) -> datetime | None:
    return None if abs(time) >= NEVER else moment(time)


def _driving(network: RoadNetwork, plan: Plan, position: int) -> int:
    stop = plan.stops[position]
    if network.is_steady or not stop["travel"]:
        return int(stop["travel"])
    return int(stop["time"]) - leaves_for(network.clock, plan.stops, position)


def _row(
    trip_id: int, position: int | None, stop: engine.Stop, place: Place, street: str, driving: int
) -> _Row:
    return _Row(
        trip_id,
        position,
        KIND_NAMES[stop.kind],
        None if stop.request == NOBODY else stop.request,
        stop.node,
        *place,
        street,
        moment(stop.time),
        limit(stop.earliest),
        limit(stop.latest),
        None if stop.max_ride == NO_LIMIT else stop.max_ride / SECOND,
        stop.excused / SECOND,
        stop.travel / SECOND,
        driving / SECOND,
        stop.service / SECOND,
        stop.seats,
        stop.patience / SECOND,
        stop.weight,
        stop.floats,
        stop.alone,
        stop.locked,
        stop.chairs,
    )


def _stop(row: _Row) -> engine.Stop:
    return engine.Stop(
        KIND_NAMES.index(row.kind),
        row.node,
        NOBODY if row.request_id is None else row.request_id,
        tenths(row.time),
        -NEVER if row.earliest is None else tenths(row.earliest),
        NEVER if row.latest is None else tenths(row.latest),
        NO_LIMIT if row.max_ride_s is None else duration(row.max_ride_s),
        duration(row.late_s),
        duration(row.travel_s),
        duration(row.service_s),
        row.seats,
        duration(row.patience_s),
        row.weight,
        row.floats,
        row.alone,
        row.locked,
        row.chairs,
    )
