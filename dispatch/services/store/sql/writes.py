"""What a booking writes. Each function is one statement."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from dispatch.engine.index.packing import FORMAT_VERSION
from dispatch.models import Event, Match, Stop
from dispatch.services.store.sql.statements import NOTIFY, Writes, columns_of, run
from riders.models import RideRequest
from routing.models import Area

_OUTCOME = (
    *("status", "reason", "reason_text", "service", "legs"),
    *("quoted", "worse_than_quoted", "answer_s"),
)
_AMONG = "trip_id = ANY(%s::bigint[])"


class TripRows(NamedTuple):
    """The new state of some trips."""

    ids: list[int]
    stops: list[Mapping[str, Any]]  # They replace those that were still to be made.
    buckets: dict[int, bytes]  # A trip without them takes no riders.


def insert_request(request: RideRequest, actor_id: int | None) -> None:
    """With its event."""
    stored = (writes := Writes()).insert(RideRequest, [columns_of(request)])
    writes.add(
        f"""INSERT INTO dispatch_event (area_id, time, kind, request_id, actor_id, data, uuid)
        SELECT %s, %s, 'request.created', id, %s::int, '{{}}', gen_random_uuid() FROM {stored}""",
        *(request.area_id, request.created_at, actor_id),
    )
    writes.run_for(request, stored)


def save_outcome(request: RideRequest, new_match: Match | None = None) -> None:
    (writes := Writes()).update(request, _OUTCOME)
    if new_match:
        writes.run_for(new_match, writes.insert(Match, [columns_of(new_match)]))
    else:
        writes.run()


def save_revision(
    area: Area, trips: TripRows, events: Iterable[Event], channels: list[str]
) -> None:
    """Store trips and events under the area's revision, and wake the channels on commit."""
    writes = Writes()
    if trips.ids:
        _replace_trips(writes, trips, area.revision)
    writes.insert(Event, map(columns_of, events))
    writes.add(
        "UPDATE routing_area SET revision = %s, mirrored_revision = %s WHERE id = %s",
        *(area.revision, area.mirrored_revision, area.pk),
    )
    writes.run(NOTIFY, channels)


def number_events(last: int, most: int) -> int:
    """Give the oldest events that have no position those after `last`. Returns how many."""
    ((count,),) = run(
        """WITH new AS (
            SELECT id, row_number() OVER (ORDER BY id) AS rank FROM dispatch_event
            WHERE position IS NULL ORDER BY id LIMIT %s
        ), numbered AS (
            UPDATE dispatch_event SET position = %s::bigint + rank FROM new
            WHERE dispatch_event.id = new.id RETURNING 1
        ) SELECT count(*) FROM numbered""",
        [most, last],
        prepare=False,  # A plan that was made for a short table would not suit a long one.
    )
    return int(count)


def _replace_trips(writes: Writes, trips: TripRows, revision: int) -> None:
    gone = f"DELETE FROM dispatch_stop WHERE {_AMONG} AND position IS NOT NULL RETURNING id"
    writes.insert(Stop, trips.stops, after=writes.add(gone, trips.ids))
    if closed := [each for each in trips.ids if each not in trips.buckets]:
        writes.add(f"DELETE FROM dispatch_tripbuckets WHERE {_AMONG}", closed)
    writes.add(
        f"""INSERT INTO dispatch_tripbuckets (trip_id, data, format_version)
        SELECT *, {FORMAT_VERSION} FROM unnest(%s::bigint[], %b::bytea[]) ON CONFLICT (trip_id)
        DO UPDATE SET data = excluded.data, format_version = excluded.format_version""",
        *(list(trips.buckets), list(trips.buckets.values())),
    )
    update = "UPDATE dispatch_trip SET revision = %s WHERE id = ANY(%s::bigint[])"
    writes.add(update, revision, trips.ids)
