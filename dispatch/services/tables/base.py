"""What the kinds of table share."""

from collections.abc import Callable, Iterable
from datetime import tzinfo
from typing import Any, TypeVar

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User

from dispatch.models import Trip
from dispatch.services.guards.holdings import DOUBLE_BOOKED
from dispatch.services.guards.overrides import log_overrides
from dispatch.services.store.change import Change
from dispatch.services.tables.addresses import Addresses
from drivers.models import Driver
from riders.models import Rider, RideRequest
from routing.models import Area
from routing.readers.cells import NOTHING, require_unrounded
from routing.readers.columns.layout import Layout
from routing.readers.report import Report
from routing.readers.tables import Table

Values = dict[str, Any]
Parsers = dict[str, Callable[[str], Any]]
Person = TypeVar("Person", Rider, Driver)

MAX_ROWS, MAX_BYTES = 200_000, 100 << 20
NEW, CHANGED, UNCHANGED = "new", "changed", "unchanged"


class Importer:
    """One kind of table. Its columns are those that it has parsers for."""

    kind: str
    required: tuple[str, ...] = ("id",)

    def __init__(self, zone: tzinfo) -> None:
        self.zone = zone

    def parsers(self) -> Parsers:
        raise NotImplementedError

    def layout(self) -> Layout:
        return Layout(self.kind, tuple(self.parsers()), self.required, MAX_ROWS, MAX_BYTES)

    def begin(self, area: Area, table: Table, report: Report) -> None:
        self.area, self.table, self.report = area, table, report
        self.addresses = Addresses(area)

    def key(self, row: Values) -> object:
        """What no two rows may share."""
        return row["id"]

    def load(self, rows: list[Values]) -> None:
        """Read what is stored for these rows."""

    def check(self, row: Values) -> str:
        """NEW, CHANGED or UNCHANGED. Raises an error that says what is wrong with it."""
        raise NotImplementedError

    def compare(self, rows: list[Values]) -> None:
        """Look at the rows that are to be stored together, before any lock is taken."""

    def store_unlocked(self, rows: list[Values], actor: User | None) -> None:
        """What needs no lock is stored first, in the same transaction, so that dispatch goes on."""

    def store(self, change: Change, rows: list[Values]) -> None:
        raise NotImplementedError

    def override_clash(
        self, change: Change, row: Values, trip: Trip | None, request: RideRequest | None = None
    ) -> None:
        """A table is staff's word, and its review or dry run has told them."""
        self.report.note("Rows that double-book a person, and are taken all the same", row["id"])
        log_overrides(change, [DOUBLE_BOOKED], trip, request)


def text(longest: int) -> Callable[[str], str]:
    def parse(value: str) -> str:
        value = " ".join(value.split())
        require_unrounded(value)
        if value.lower() in NOTHING:
            raise ValueError("names nothing")
        if len(value) > longest:
            raise ValueError(f"is longer than {longest} characters")
        # Some scripts, and emoji, are spelled with these two joiners.
        if not value.replace("\u200c", "").replace("\u200d", "").isprintable():
            raise ValueError("holds a control character")
        return value

    return parse


def people(role: type[Person], accounts: Iterable[str]) -> dict[str, Person]:
    """By account. Those that are new are made, with no password and no token."""
    names = set(accounts)
    User.objects.bulk_create(
        (User(username=name, password=make_password(None)) for name in names),
        2000,
        ignore_conflicts=True,
    )
    users = User.objects.filter(username__in=names)
    role.objects.bulk_create(
        (role(user=user, name=user.username) for user in users), 2000, ignore_conflicts=True
    )
    return known_people(role, names)


def known_people(role: type[Person], accounts: Iterable[str]) -> dict[str, Person]:
    found = role.objects.filter(user__username__in=accounts).select_related("user")
    return {person.user.username: person for person in found}
