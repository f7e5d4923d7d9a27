"""Tables of drivers and taxis. A row adds one, or updates the one with its id."""

from collections import defaultdict
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from dispatch.engine.plans.features import FEATURES
from dispatch.engine.plans.places import snap
from dispatch.engine.plans.seating import MAX_CHAIRS
from dispatch.models.trips import LIVE
from dispatch.services.driving.shift_terms import ShiftTerms
from dispatch.services.driving.shifts import open_shift
from dispatch.services.fleet.rework import Rework
from dispatch.services.fleet.vans import change_van
from dispatch.services.guards.admission import shift_clashes
from dispatch.services.people.addresses import is_email
from dispatch.services.store.change import Change
from dispatch.services.tables.addresses import address
from dispatch.services.tables.base import (
    CHANGED,
    NEW,
    UNCHANGED,
    Importer,
    Parsers,
    Person,
    Values,
    known_people,
    people,
    text,
)
from drivers.models import Driver, Shift, Taxi
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models.journey import MAX_SEATS
from routing.network_files import network_of
from routing.readers.cells import latitude, longitude, some_of, time_in, whole_number
from routing.readers.columns.vocabulary import FITTINGS
from routing.readers.phones import phone
from routing.readers.tables import Table


class Drivers(Importer):
    kind = "drivers"
    role: Any = Driver
    stored: tuple[str, ...] = ("name", "phone")

    def parsers(self) -> Parsers:
        return {
            "id": text(150),
            "name": text(150),
            "phone": lambda cell: text(30)(phone(cell)),
            "email": str.lower,
        }

    def load(self, rows: list[Values]) -> None:
        self.known = known_people(self.role, [row["id"] for row in rows])

    def check(self, row: Values) -> str:
        if "email" in row and not is_email(row["email"]):
            self.report.note("E-mail addresses that are not valid, and were left out", row["id"])
            del row["email"]
        known = self.known.get(row["id"])
        state = _state(known, row, self.stored)
        return _state(known.user, row, ("email",)) if known and state == UNCHANGED else state

    def store(self, change: Change, rows: list[Values]) -> None:
        store_people(self.role, rows, self.stored)


class Taxis(Importer):
    """With a place, a row starts a shift. A roster has a row for each shift of a taxi."""

    kind = "taxis"

    def parsers(self) -> Parsers:
        return {
            **{"id": text(100), "driver": text(150), "address": address},
            **{"lat": latitude, "lon": longitude},
            **{"seats": whole_number(1, MAX_SEATS), "features": some_of(*FEATURES)},
            "wheelchair_places": whole_number(0, MAX_CHAIRS),
            **dict.fromkeys(("shift_start", "shift_end"), time_in(self.zone)),
        }

    def key(self, row: Values) -> object:
        return row["id"], row.get("shift_start")

    def load(self, rows: list[Values]) -> None:
        names = [row["id"] for row in rows]
        self._known = Taxi.objects.in_bulk(names, field_name="name")
        shifts = Shift.objects.filter(taxi__name__in=names, trip__status__in=LIVE)
        self._shifts = defaultdict(list)
        for shift in shifts.select_related("taxi", "driver__user"):
            self._shifts[shift.taxi.name].append(shift)
        self._unmentioned = unmentioned_features(self.table, "features")
        self._described: dict[str, Values] = {}
        allowed = Taxi.drivers.through.objects.filter(taxi__name__in=names)
        self._drivers = set(allowed.values_list("taxi__name", "driver__user__username"))

    def check(self, row: Values) -> str:
        taxi = self._known.get(row["id"])
        if taxi and taxi.area_id != self.area.pk:
            raise InputError(f"the taxi {taxi} belongs to another area.")
        if self._starts_at_its_address(row):
            self.addresses.fill_in(row, "address")
        if ("lat" in row) != ("lon" in row):
            raise InputError("a place needs both lat and lon.")
        self._settle_vehicle(taxi, row)
        if "lat" in row:
            row["starts"] = self._starts_a_shift(row)
        elif "shift_start" in row or "shift_end" in row:
            remark = "Rows for which no shift was started, because they have no lat and lon"
            self.report.note(remark, row["id"])
        state = _state(taxi, row, FITTINGS)
        has_new_driver = "driver" in row and (row["id"], row["driver"]) not in self._drivers
        return CHANGED if state == UNCHANGED and (has_new_driver or row.get("starts")) else state

    def store(self, change: Change, rows: list[Values]) -> None:
        drivers = people(Driver, [row["driver"] for row in rows if "driver" in row])
        rework = Rework(change)
        for row in rows:
            taxi = self._known.setdefault(row["id"], Taxi(area=self.area, name=row["id"]))
            change_van(rework, taxi, self._described[row["id"]])
            if "driver" in row:
                taxi.drivers.add(drivers[row["driver"]])
            if row.get("starts"):
                times = row.get("shift_start", change.moment), row.get("shift_end")
                terms = ShiftTerms(taxi, drivers[row["driver"]], row["place"], *times)
                if any(shift_clashes(shift := open_shift(change, terms), self.area)):
                    self.override_clash(change, row, shift.trip)
        rework.finish()
        for each in rework.effect.displaced:
            fate = "move to another van" if each.vehicle else "are left without a van"
            self.report.note(f"Riders who no longer fit, and {fate}", each.rider)

    def _starts_at_its_address(self, row: Values) -> bool:
        """In a list without shift times, a Depot or a Location only describes the taxi."""
        headings = (each for each in self.table.columns if each.meaning == "address")
        is_plain = any(each.is_chosen or "address" in each.heading.lower() for each in headings)
        return "address" in row and (is_plain or "shift_start" in row or "shift_end" in row)

    def _settle_vehicle(self, taxi: Taxi | None, row: Values) -> None:
        if row.get("wheelchair_places") and "features" in row:
            row["features"] = list(dict.fromkeys([*row["features"], "wheelchair"]))
        if taxi and "features" in row:
            features = {*row["features"], *self._unmentioned.intersection(taxi.features)}
            kept = [each for each in taxi.features if each in features]
            row["features"] = list(dict.fromkeys([*kept, *row["features"]]))
        described = self._described.setdefault(row["id"], {})
        for name in row.keys() & FITTINGS:
            if described.setdefault(name, row[name]) != row[name]:
                raise InputError(f"an earlier row gives {row['id']} other {name}.")

    def _starts_a_shift(self, row: Values) -> bool:
        """Not if the taxi has this one already."""
        named_driver, now = row.get("driver"), timezone.now()
        row.setdefault("driver", f"driver-{row['id']}")
        row["place"] = Place(row["lat"], row["lon"])
        snap(network_of(self.area).for_taxis.any_road, row["place"], "taxi", self.area.max_snap_m)
        starts, ends = max(now, row.get("shift_start", now)), row.get("shift_end")
        if ends and ends <= starts:
            raise InputError("shift_end is before shift_start, or has passed.")
        for shift in self._shifts[row["id"]]:
            if (shift.ends_at and shift.ends_at <= starts) or (ends and ends <= shift.starts_at):
                continue
            if "shift_start" not in row and not ends:
                self.report.note("Taxis that have a shift already, and keep it", row["id"])
            elif (max(now, shift.starts_at), shift.ends_at) != (starts, ends or shift.ends_at) or (
                named_driver not in (None, shift.driver.user.username)
            ):
                raise InputError(f"{row['id']} has shift {shift.pk} at that time, which differs.")
            return False
        return True


def store_people(
    role: type[Person], rows: list[Values], stored: tuple[str, ...]
) -> dict[str, Person]:
    found = people(role, [row["id"] for row in rows])
    for row in rows:
        _update(found[row["id"]], row, stored)
        _update(found[row["id"]].user, row, ("email",))
    if names := [name for name in stored if any(name in row for row in rows)]:
        role.objects.bulk_update(found.values(), names, 500)
    mailed = [found[row["id"]].user for row in rows if "email" in row]
    User.objects.bulk_update(mailed, ["email"], 500)
    return found


def unmentioned_features(table: Table, listing: str) -> set[str]:
    """A column for wheelchairs says nothing about pets."""
    meanings = {each.meaning for each in table.columns}
    return set() if listing in meanings else set(FEATURES) - meanings


def _state(stored: object, row: Values, names: tuple[str, ...]) -> str:
    if stored is None:
        return NEW
    is_same = all(getattr(stored, name) == row[name] for name in names if name in row)
    return UNCHANGED if is_same else CHANGED


def _update(stored: object, row: Values, names: tuple[str, ...]) -> None:
    for name in row.keys() & names:
        setattr(stored, name, row[name])
