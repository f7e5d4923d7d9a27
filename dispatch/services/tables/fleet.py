"""Tables of riders, drivers and taxis. A row adds one, or updates the one with its id."""

from typing import Any

from django.utils import timezone

from dispatch.engine.plans.features import FEATURES
from dispatch.engine.plans.places import snap
from dispatch.models.trips import LIVE
from dispatch.services.driving.shifts import open_shift
from dispatch.services.store.change import Change
from dispatch.services.tables.base import (
    CHANGED,
    NEW,
    UNCHANGED,
    Importer,
    Parsers,
    Values,
    known_people,
    people,
    text,
)
from drivers.models import Driver, Shift, Taxi
from riders.models import Rider
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models.journey import MAX_SEATS
from routing.network_files import network_of
from routing.readers.cells import latitude, longitude, some_of, time_in, whole_number


class Riders(Importer):
    role: Any = Rider

    def parsers(self) -> Parsers:
        return {"id": text(150), "name": text(150), "phone": text(30)}

    def load(self, rows: list[Values]) -> None:
        self._known = known_people(self.role, [row["id"] for row in rows])

    def check(self, row: Values) -> str:
        return _state(self._known.get(row["id"]), row, ("name", "phone"))

    def store(self, change: Change, rows: list[Values]) -> None:
        found = people(self.role, [row["id"] for row in rows])
        for row in rows:
            _update(found[row["id"]], row, ("name", "phone"))
        self.role.objects.bulk_update(found.values(), ["name", "phone"], 500)


class Drivers(Riders):
    role = Driver


class Taxis(Importer):
    """With a place, a taxi that is not on a shift starts one."""

    def parsers(self) -> Parsers:
        return {
            **{"id": text(100), "driver": text(150), "lat": latitude, "lon": longitude},
            **{"seats": whole_number(1, MAX_SEATS), "features": some_of(*FEATURES)},
            **dict.fromkeys(("shift_start", "shift_end"), time_in(self.area.zone)),
        }

    def load(self, rows: list[Values]) -> None:
        names = [row["id"] for row in rows]
        self._known = Taxi.objects.in_bulk(names, field_name="name")
        shifts = Shift.objects.filter(taxi__name__in=names, trip__status__in=LIVE)
        self._on_shift = set(shifts.values_list("taxi__name", flat=True))
        allowed = Taxi.drivers.through.objects.filter(taxi__name__in=names)
        self._drivers = set(allowed.values_list("taxi__name", "driver__user__username"))

    def check(self, row: Values) -> str:
        taxi = self._known.get(row["id"])
        if taxi and taxi.area_id != self.area.pk:
            raise InputError(f"the taxi {taxi} belongs to another area.")
        if ("lat" in row) != ("lon" in row):
            raise InputError("a place needs both lat and lon.")
        if "lat" in row:
            row.setdefault("driver", f"driver-{row['id']}")
            row["place"] = Place(row["lat"], row["lon"])
            snap(network_of(self.area).any_road, row["place"], "taxi", self.area.max_snap_m)
            starts = max(timezone.now(), row.get("shift_start") or timezone.now())
            if "shift_end" in row and row["shift_end"] <= starts:
                raise InputError("shift_end is before shift_start, or has passed.")
        state = _state(taxi, row, ("seats", "features"))
        has_new_driver = "driver" in row and (row["id"], row["driver"]) not in self._drivers
        return CHANGED if state == UNCHANGED and (has_new_driver or self._starts(row)) else state

    def store(self, change: Change, rows: list[Values]) -> None:
        drivers = people(Driver, [row["driver"] for row in rows if "driver" in row])
        for row in rows:
            taxi = self._known.get(row["id"]) or Taxi(area=self.area, name=row["id"])
            _update(taxi, row, ("seats", "features"))
            taxi.save(update_fields=["seats", "features"] if taxi.pk else None)
            if "driver" in row:
                taxi.drivers.add(drivers[row["driver"]])
            if self._starts(row):
                times = row.get("shift_start"), row.get("shift_end")
                open_shift(change, taxi, drivers[row["driver"]], row["place"], *times)

    def _starts(self, row: Values) -> bool:
        return "lat" in row and row["id"] not in self._on_shift


def _state(stored: object, row: Values, names: tuple[str, ...]) -> str:
    if stored is None:
        return NEW
    is_same = all(getattr(stored, name) == row[name] for name in names if name in row)
    return UNCHANGED if is_same else CHANGED


def _update(stored: object, row: Values, names: tuple[str, ...]) -> None:
    for name in row.keys() & names:
        setattr(stored, name, row[name])
