"""A table of riders. A row adds a profile, or updates it with the cells that are filled in."""

from dispatch.engine.plans.features import FEATURES
from dispatch.services.people.profiles import name_key, phone_line
from dispatch.services.tables.addresses import address
from dispatch.services.tables.base import Parsers, Values, text
from dispatch.services.tables.fleet import Drivers, unmentioned_features
from riders.models import MAX_NOTE, Rider
from routing.errors import InputError
from routing.readers.cells import (
    NO,
    YES,
    day,
    flag,
    latitude,
    longitude,
    number,
    some_of,
    whole_number,
)


class Riders(Drivers):
    kind, role = "riders", Rider
    stored = (
        *("name", "phone", "home_lat", "home_lon", "needs", "boarding_s", "attendants"),
        *("eligible_from", "eligible_until", "concession", "funder", "driver_note", "staff_note"),
    )

    def parsers(self) -> Parsers:
        return {
            **super().parsers(),
            **{"home_address": address, "home_lat": latitude, "home_lon": longitude},
            **{"needs": some_of(*FEATURES), "boarding_minutes": number(0, 60)},
            **{"attendants": _attendants, "eligible_from": day, "eligible_until": day},
            **{"concession": flag, "funder": text(100)},
            **{"driver_note": text(MAX_NOTE), "staff_note": text(2000)},
        }

    def load(self, rows: list[Values]) -> None:
        super().load(rows)
        self._unmentioned = unmentioned_features(self.table, "needs")
        everyone = Rider.objects.filter(user__is_active=True)
        self._accounts = {
            mark: account
            for account, name, phone in everyone.values_list("user__username", "name", "phone")
            for mark in _marks(name, phone)
        }

    def check(self, row: Values) -> str:
        known = self.known.get(row["id"])
        if "home_address" in row:
            self._find_home(row)
        if ("home_lat" in row) != ("home_lon" in row):
            raise InputError("a home needs both home_lat and home_lon.")
        if "boarding_minutes" in row:
            row["boarding_s"] = round(row["boarding_minutes"] * 60)
        first, last = (
            row.get(name, getattr(known, name, None))
            for name in ("eligible_from", "eligible_until")
        )
        if first and last and last < first:
            raise InputError("eligible_until is before eligible_from.")
        if known and "needs" in row:
            kept = [each for each in known.needs if each in (*row["needs"], *self._unmentioned)]
            row["needs"] = list(dict.fromkeys([*kept, *row["needs"]]))
        if not known:
            self._warn_of_duplicate(row)
        return super().check(row)

    def _find_home(self, row: Values) -> None:
        """A plain Address may be one for letters, off the map, and so refuses no row."""
        try:
            self.addresses.fill_in(row, "home_address")
        except InputError:
            columns = (each for each in self.table.columns if each.meaning == "home_address")
            if any(each.is_chosen or not each.rank for each in columns):
                raise
            self.report.note(
                "Riders with no home, as the address is unknown or ambiguous", row["id"]
            )

    def _warn_of_duplicate(self, row: Values) -> None:
        marks = _marks(row.get("name", ""), row.get("phone", ""))
        if others := {self._accounts.setdefault(mark, row["id"]) for mark in marks} - {row["id"]}:
            remark = "Likely duplicates, with the name or the phone of another rider"
            self.report.note(remark, f"{row['id']} (as {min(others)})")


def _marks(name: str, phone: str) -> list[str]:
    return list(filter(None, (name_key(name), phone_line(phone))))


def _attendants(cell: str) -> int:
    """A count, or yes for one."""
    return int(flag(cell)) if cell.lower() in YES | NO else whole_number(0, 9)(cell)
