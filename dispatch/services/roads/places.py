"""Find and name an area's places: its map's, its timetable's stops, and those of its staff."""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from math import isfinite
from typing import Any, NamedTuple

from django.contrib.postgres.aggregates import StringAgg
from django.db.models import Model, OuterRef, QuerySet, Subquery, TextField, Value
from django.db.models.functions import MD5, Concat
from django.utils import timezone

from dispatch.engine.plans.places import snap
from dispatch.models import Match, Stop
from dispatch.services.roads import timetables
from dispatch.services.store.sql.prepared import prepared
from riders.models import RideRequest
from routing import atlas_files
from routing.graph.geometry import Place
from routing.models import Area, Atlas, Feed, MeetingPoint, OwnPlace
from routing.models.journey import Ends
from routing.network_files import network_of
from routing.places.contents import FORMAT_VERSION
from routing.places.directory import Directory, Entry, Kind
from routing.places.gazetteer import Gazetteer, Layer, MapLayer
from routing.places.naming import Name

# Naming is part of every booking's answer, and so asks the database no more often than this.
_TRUSTED_FOR = timedelta(seconds=2)


class _Kept(NamedTuple):
    checked_at: datetime
    layers: dict[tuple[str, object], Any]  # By their part, and its version.
    gazetteer: Gazetteer


_kept: dict[int, _Kept] = {}


def gazetteer_of(area_id: int) -> Gazetteer:
    """As things are now. Each process keeps the parts that have not changed."""
    ((atlas, feed, meeting_points, own),) = _versions(area_id)
    makers: dict[tuple[str, object], Callable[[], Layer]] = {
        ("map", atlas): lambda: MapLayer(*atlas_files.load(atlas)[:2]),
        ("stops", feed): lambda: _stops(feed),
        ("meeting points", meeting_points): lambda: _meeting_points(area_id),
        ("own", own): lambda: _own_places(area_id),
    }
    had = _kept[area_id].layers if area_id in _kept else {}
    layers: dict[tuple[str, object], Any] = {
        key: had.get(key) or make() for key, make in makers.items()
    }
    mapped, *others = layers.values()
    gazetteer = _kept[area_id].gazetteer if layers == had else Gazetteer(mapped, others)
    _kept[area_id] = _Kept(timezone.now(), layers, gazetteer)
    return gazetteer


def search(
    text: str, area: Area | None, near: Place | None = None, limit: int = 8
) -> list[tuple[Area, Entry]]:
    """In one area or in all, the best first."""
    areas = [area] if area else Area.objects.exclude(network=None)
    found = [
        (each, one) for each in areas for one in gazetteer_of(each.pk).search(text, near, limit)
    ]
    found.sort(key=lambda pair: pair[1].rank(near))
    return [(each, one.entry) for each, one in found[:limit]]


def name_of(area_id: int, place: Place) -> Name:
    kept = _kept.get(area_id)
    if kept and abs(timezone.now() - kept.checked_at) < _TRUSTED_FOR:
        return kept.gazetteer.name(place)
    return gazetteer_of(area_id).name(place)


def name_ends(journey: Ends) -> tuple[str, str]:
    """Of its origin and its destination. Either is empty if nothing with a name is near."""
    if isinstance(journey, RideRequest) and _is_erased(journey):
        return "", ""
    origin, destination = journey.origin, journey.destination
    return name_of(journey.area_id, origin).text, name_of(journey.area_id, destination).text


def name_stops(area_id: int, stops: Iterable[Stop], matches: Iterable[Match]) -> None:
    """A rider's stop goes by their own door, since the house nearest to the kerb may be another."""
    by_request = {match.request_id: match for match in matches}
    for stop in stops:
        if not (match := by_request.get(stop.request_id or 0)):
            # Without the note, which a driver could otherwise get of any place.
            name = Name(name_of(area_id, stop.place).text)
        elif _is_erased(match.request):
            name = Name()
        else:
            name = name_of(area_id, match.places[stop.kind == Stop.Kind.DROPOFF])
        stop.called = name._replace(text=name.text or stop.street)


def locate(area: Area, address: str) -> Place:
    """Raises InputError, with the candidates, for an address that is unknown or ambiguous."""
    return gazetteer_of(area.pk).locate(address)


def save_place(row: OwnPlace | MeetingPoint) -> None:
    """This process knows of it at once, and the others within seconds."""
    row.save()
    gazetteer_of(row.area_id)


def check_reachable(area: Area, place: Place, what: str) -> None:
    """Raises a Refusal where no ride could begin."""
    snap(network_of(area).stopping_places, place, what, area.max_snap_m)


def _is_erased(ride: RideRequest) -> bool:
    """Its places are then rounded, and what is there is a stranger's door."""
    is_rounded = all(round(each, 2) == each for each in (*ride.origin, *ride.destination))
    return is_rounded and not ride.rider.user.is_active


@prepared
def _versions(area: int) -> QuerySet[Any, Any]:
    atlas = Atlas.objects.filter(area=OuterRef("pk"), format_version=FORMAT_VERSION)
    return Area.objects.filter(pk=area).values_list(
        Subquery(atlas.values("file")), "feed", _digest(MeetingPoint), _digest(OwnPlace)
    )


def _digest(model: type[Model]) -> Subquery:
    """It changes with any of the area's rows, however they are written."""
    columns = [each for field in model._meta.fields for each in (field.attname, Value("|"))]
    text = StringAgg(Concat(*columns, output_field=TextField()), "", order_by="pk")
    rows = model._default_manager.filter(area=OuterRef("pk")).order_by().values("area")
    return Subquery(rows.annotate(digest=MD5(text)).values("digest"))


def _stops(feed_id: int | None) -> Layer:
    if feed_id is None:
        return Layer(Directory([]))
    stops = timetables.load(Feed.objects.get(pk=feed_id)).stops
    rows = zip(stops.name.tolist(), stops.lat.tolist(), stops.lon.tolist(), strict=True)
    entries = [Entry(name, Kind.STOP, lat, lon) for name, lat, lon in rows if isfinite(lat + lon)]
    return Layer(Directory(entries))


def _meeting_points(area_id: int) -> Layer:
    rows = MeetingPoint.objects.filter(area=area_id)
    return Layer(Directory([Entry(each.name, Kind.STOP, *each.place) for each in rows]))


def _own_places(area_id: int) -> Layer:
    entries = [
        Entry(each.name, Kind.OWN, *(each.entrance or each.place), note=each.note, site=each.place)
        for each in OwnPlace.objects.filter(area=area_id)
    ]
    return Layer(Directory(entries))
