"""Between a trip's rows and the engine's value for it, which is called its plan here."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from typing import NamedTuple

from dispatch.engine import trip as engine
from dispatch.engine.costs import Terms
from dispatch.engine.features import feature_bits
from dispatch.engine.packing import FORMAT_VERSION, pack
from dispatch.engine.replanning import as_of
from dispatch.engine.trip import KIND_NAMES, NEVER, NO_LIMIT, NOBODY
from dispatch.models import Stop, Trip
from dispatch.services.statements import Writes
from riders.models import Service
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
    service_s: float
    seats: int
    patience_s: float
    weight: int
    floats: bool
    alone: bool
    locked: bool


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
        )
        for trip in trips
    }


def current_plans(network: RoadNetwork, trips: Collection[Trip], now: int) -> dict[int, Plan]:
    """From where the vehicles are predicted to be."""
    return {number: as_of(network, plan, now) for number, plan in read_plans(trips).items()}


def write_plans(
    writes: Writes,
    network: RoadNetwork,
    trip_ids: list[int],
    plans: list[Plan],
    entries: dict[int, Records],
    made: Iterable[tuple[int, engine.Stop]],
) -> None:
    """Replace the stops and buckets of some trips. Those without entries take no riders."""
    rows = [_row(network, trip_id, None, stop) for trip_id, stop in made]
    rows += [
        _row(network, plan.id, *numbered)
        for plan in plans
        for numbered in enumerate(plan.stop_list())
    ]
    among = "trip_id = ANY(%s::bigint[])"
    gone = f"DELETE FROM dispatch_stop WHERE {among} AND position IS NOT NULL RETURNING id"
    writes.insert(Stop, map(_Row._asdict, rows), after=writes.add(gone, trip_ids))
    if closed := [each for each in trip_ids if each not in entries]:
        writes.add(f"DELETE FROM dispatch_tripbuckets WHERE {among}", closed)
    packed = {plan.id: pack(plan, entries[plan.id]) for plan in plans if plan.id in entries}
    writes.add(
        f"""INSERT INTO dispatch_tripbuckets (trip_id, data, format_version)
        SELECT *, {FORMAT_VERSION} FROM unnest(%s::bigint[], %b::bytea[]) ON CONFLICT (trip_id)
        DO UPDATE SET data = excluded.data, format_version = excluded.format_version""",
        *(list(packed), list(packed.values())),
    )


def limit(time: int) -> datetime | None:
    return None if abs(time) >= NEVER else moment(time)


def _row(network: RoadNetwork, trip_id: int, position: int | None, stop: engine.Stop) -> _Row:
    return _Row(
        trip_id,
        position,
        KIND_NAMES[stop.kind],
        None if stop.request == NOBODY else stop.request,
        stop.node,
        *network.place(stop.node),
        network.street(stop.node),
        moment(stop.time),
        limit(stop.earliest),
        limit(stop.latest),
        None if stop.max_ride == NO_LIMIT else stop.max_ride / SECOND,
        stop.excused / SECOND,
        stop.travel / SECOND,
        stop.service / SECOND,
        stop.seats,
        stop.patience / SECOND,
        stop.weight,
        stop.floats,
        stop.alone,
        stop.locked,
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
    )
