"""What a dispatcher enters afterwards, from a driver's sheet: when each stop was made."""

from collections.abc import Callable, Iterable
from datetime import datetime
from functools import partial
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction

from dispatch.models import Match
from dispatch.models.matches import ON_THE_RUN
from dispatch.services.driving import stop_reports
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError, FieldError
from drivers.models import Shift

ARRIVAL, BOARDING, NO_SHOW, ALIGHTING = EVENTS = "arrive", "pickup", "no_show", "dropoff"
REPORTS: dict[str, Callable[..., None]] = {
    ARRIVAL: stop_reports.report_arrival,
    BOARDING: partial(stop_reports.report_pickup, code=None),
    NO_SHOW: stop_reports.report_no_show,
    ALIGHTING: stop_reports.report_dropoff,
}
_COLUMNS = {ARRIVAL: "arrived_at", BOARDING: "picked_up_at", ALIGHTING: "dropped_off_at"}


class Entry(NamedTuple):
    ride: int
    event: str
    at: datetime


@transaction.atomic
def enter_times(shift: Shift, entries: Iterable[Entry], actor: User | None = None) -> None:
    """All of them, or none. A time that was reported before is corrected."""
    matches = Match.objects.filter(trip__shift=shift, status__in=ON_THE_RUN)
    entries = _in_order(list(entries))
    for entry in entries:
        if not (match := matches.filter(request=entry.ride).last()):
            raise FieldError("ride", f"This shift has no ride {entry.ride}.")
        try:
            if entry.event in _COLUMNS and getattr(match, _COLUMNS[entry.event]):
                _correct(match, entry, actor)
            else:
                REPORTS[entry.event](match, actor=actor, at=entry.at)
        except ConflictError as error:
            raise _refused(match, error.code, error.sentence) from None
    for match in matches.filter(request__in=[each.ride for each in entries]):
        times = [time for column in _COLUMNS.values() if (time := getattr(match, column))]
        if times != sorted(times):
            raise _refused(match, "bad_time", "The times of this ride would be out of order.")


def _in_order(entries: list[Entry]) -> list[Entry]:
    """A sheet has whole minutes. Within one, those who were on board get out first."""
    boarded = {(each.ride, each.at) for each in entries if each.event == BOARDING}

    def turn(entry: Entry) -> tuple[datetime, int]:
        is_first = entry.event == ALIGHTING and (entry.ride, entry.at) not in boarded
        return entry.at, -1 if is_first else EVENTS.index(entry.event)

    return sorted(entries, key=turn)


def _correct(match: Match, entry: Entry, actor: User | None) -> None:
    with changing(match.trip.area_id, actor) as change:
        at = stop_reports.believable(match, entry.at, change.moment)
        times = {_COLUMNS[entry.event]: at}
        if entry.event == BOARDING:
            times["arrived_at"] = min(match.arrived_at or at, at)
        Match.objects.filter(pk=match.pk).update(**times)
        match.trip.stops.filter(position=None, request=entry.ride, kind=entry.event).update(time=at)
        change.log("match.corrected", match.trip, match.request)


def _refused(match: Match, code: str, sentence: str) -> ConflictError:
    return ConflictError(code, f"{match.request.rider}: {sentence} Nothing was entered.")
