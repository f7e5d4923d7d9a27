"""Tables of offers and requests. A row that was imported before is left as it is."""

from collections import defaultdict
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from dispatch.engine.plans.features import FEATURES
from dispatch.engine.plans.new_trips import offer_trip
from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Event
from dispatch.services.matching.availability import require_private_cars
from dispatch.services.matching.new_offers import open_offers
from dispatch.services.matching.wishes import journey_fields, new_request, offer_journey
from dispatch.services.people.profiles import ineligible, with_profile
from dispatch.services.riding.rides import DEFAULT_SERVICES
from dispatch.services.store.change import Change
from dispatch.services.store.queueing import queue_matching
from dispatch.services.tables.base import (
    NEW,
    UNCHANGED,
    Importer,
    Parsers,
    Values,
    known_people,
    people,
    text,
)
from dispatch.services.tables.clashes import clashing
from dispatch.services.tables.journey_columns import (
    END_ADDRESSES,
    is_equal,
    journey_parsers,
    popped_ends,
    settle_journey,
)
from drivers.models import Driver, Offer
from riders.models import AccessMode, Rider, RideRequest, Service
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.network_files import network_of
from routing.readers.cells import (
    flag,
    one_of,
    some_of,
)
from routing.readers.columns.vocabulary import ENDS
from routing.rules.parsers import table_parsers
from routing.rules.subjects import RULES
from routing.times import tenths


class _Journeys(Importer):
    required = ("id", *ENDS)
    model: Any
    related: tuple[str, ...]
    person = ""  # The column with the account. Without it, each row gets an account of its own.

    def parsers(self) -> Parsers:
        return {"id": text(100), self.person: text(150), **journey_parsers(self.zone)}

    def load(self, rows: list[Values]) -> None:
        self._earlier = defaultdict(list)
        stored = self.model.objects.filter(
            area=self.area, import_id__in=[row["id"] for row in rows]
        )
        for each in stored.exclude(import_id="").select_related(*self.related):
            self._earlier[each.import_id].append(each)
        optional = self.parsers().keys() - {*self.required, *END_ADDRESSES, self.person}
        self._if_blank = {name: self.usual(name) for name in optional if name in self.table.header}

    def check(self, row: Values) -> str:
        settle_journey(row, self.addresses)
        unstored = ("id", self.person, "new", *END_ADDRESSES)
        given = {name: value for name, value in row.items() if name not in unstored}
        earlier = self._earlier[row["id"]]
        asked, given = given, self.completed(given, row)
        if any(
            self._is_same(each, self._if_blank | values, row)
            for each in earlier
            for values in (asked, given)
        ):
            return UNCHANGED
        if live := next((each for each in earlier if self.is_live(each)), None):
            raise InputError(
                f"id {row['id']!r} is {live}, which differs. Cancel that, or use a new id."
            )
        ends = popped_ends(given)
        row["new"] = self.made(ends, given | {"area": self.area})
        row["new"].import_id = row["id"]
        row.setdefault(self.person, f"{self.person}-{row['id']}")
        return NEW

    def compare(self, rows: list[Values]) -> None:
        ids = clashing(self.area, rows, self.person)
        self.clashing = [row for row in rows if row["id"] in ids]

    def _is_same(self, stored: Any, values: Values, row: Values) -> bool:
        account = getattr(stored, self.person).user.username
        if self.is_live(stored) and row.get(self.person, account) != account:
            return False
        return all(is_equal(getattr(stored, name), value) for name, value in values.items())

    def completed(self, given: Values, row: Values) -> Values:
        """With what is known of the row's person."""
        return given

    def usual(self, name: str) -> Any:
        """What a blank cell stands for."""
        if name in RULES:
            return getattr(self.area, name)
        return self.model._meta.get_field(name).get_default()

    def is_live(self, stored: Any) -> bool:
        raise NotImplementedError

    def made(self, ends: tuple[Place, Place], given: Values) -> Offer | RideRequest:
        raise NotImplementedError


class Offers(_Journeys):
    kind, model, person, related = "offers", Offer, "driver", ("trip", "driver__user")

    def parsers(self) -> Parsers:
        own: Parsers = {"features": some_of(*FEATURES), "vehicle": text(100), "auto_accept": flag}
        return super().parsers() | own | table_parsers("driver_wait_s")

    def usual(self, name: str) -> Any:
        return {"stop_s": 0, "max_ride_s": None}.get(name, super().usual(name))

    def is_live(self, stored: Offer) -> bool:
        return stored.trip.is_live

    def made(self, ends: tuple[Place, Place], given: Values) -> Offer:
        require_private_cars(self.area)
        now, network = timezone.now(), network_of(self.area)
        offer = Offer(**{"stop_s": 0, **journey_fields(*ends, now, given, ("driver_wait_s",))})
        if offer_trip(network, offer_journey(offer, self.area, network)).stops["latest"][
            -1
        ] < tenths(now):
            raise Refusal("in_the_past")
        return offer

    def store_unlocked(self, rows: list[Values], actor: User | None) -> None:
        drivers = people(Driver, [row["driver"] for row in rows])
        for row in rows:
            row["new"].driver = drivers[row["driver"]]

    def store(self, change: Change, rows: list[Values]) -> None:
        open_offers(change, [row["new"] for row in rows])
        for row in self.clashing:
            self.override_clash(change, row, row["new"].trip)


class Requests(_Journeys):
    kind, model, person, related = "requests", RideRequest, "rider", ("rider__user",)

    def parsers(self) -> Parsers:
        own: Parsers = {
            "needs": some_of(*FEATURES),
            "services": lambda cell: some_of(*Service.values)(cell) or None,
            "access": one_of(*AccessMode.values),
        }
        return super().parsers() | own | table_parsers("sharing", "max_walk_m")

    def usual(self, name: str) -> Any:
        return {"services": DEFAULT_SERVICES, "max_walk_m": None}.get(name, super().usual(name))

    def load(self, rows: list[Values]) -> None:
        super().load(rows)
        self._riders = known_people(Rider, {row["rider"] for row in rows if "rider" in row})

    def completed(self, given: Values, row: Values) -> Values:
        if not (rider := self._riders.get(row.get("rider", ""))):
            return given
        if any(ineligible(rider, self.area, row.get("depart_after") or row["arrive_by"])):
            self.report.note("Rides on a day for which the rider is not eligible", row["id"])
        return with_profile(rider, given) | {"funder": rider.funder}

    def is_live(self, stored: RideRequest) -> bool:
        return not stored.is_over

    def made(self, ends: tuple[Place, Place], given: Values) -> RideRequest:
        services = given.get("services") or DEFAULT_SERVICES
        return new_request(*ends, timezone.now(), given | {"services": services})

    def store_unlocked(self, rows: list[Values], actor: User | None) -> None:
        riders = people(Rider, [row["rider"] for row in rows])
        for row in rows:
            row["new"].rider = riders[row["rider"]]
        requests = RideRequest.objects.bulk_create((row["new"] for row in rows), 1000)
        made = {"area": self.area, "time": timezone.now(), "kind": "request.created"}
        events = (Event(request=request, actor=actor, **made) for request in requests)
        Event.objects.bulk_create(events, 1000)

    def store(self, change: Change, rows: list[Values]) -> None:
        for row in self.clashing:
            self.override_clash(change, row, None, row["new"])
        queue_matching(self.area)
