"""A table of people who enter a pool, such as the answers to a staff survey."""

from django.utils import timezone

from dispatch.engine.plans.features import FEATURES
from dispatch.models import Pool, PoolEntry
from dispatch.services.riding import pools
from dispatch.services.store.change import Change
from dispatch.services.tables.base import NEW, UNCHANGED, Parsers, Values, text
from dispatch.services.tables.clashes import clashing
from dispatch.services.tables.fleet import Drivers, store_people
from dispatch.services.tables.journey_columns import (
    END_ADDRESSES,
    is_equal,
    journey_parsers,
    popped_ends,
    settle_journey,
)
from drivers.models import Driver
from riders.models import Rider
from routing.errors import InputError
from routing.network_files import network_of
from routing.readers.cells import one_of, some_of
from routing.readers.columns.vocabulary import ENDS
from routing.rules.parsers import table_parsers

Role = PoolEntry.Role
_NOT_OF_THE_ENTRY = ("id", "name", "phone", "email", "pool", *END_ADDRESSES)


class Entries(Drivers):
    """A row's `id` is its person's account, as in a table of drivers."""

    kind, required = "entries", ("id", "role", *ENDS)

    def parsers(self) -> Parsers:
        return {
            **super().parsers(),
            **{"pool": text(100), "role": one_of(*Role.values), **journey_parsers(self.zone)},
            **{"needs": some_of(*FEATURES), "vehicle": text(100), **table_parsers("max_walk_m")},
        }

    def key(self, row: Values) -> object:
        return row["id"], row.get("pool")

    def load(self, rows: list[Values]) -> None:
        super().load(rows)
        self._open = list(self.area.pools.filter(planned_at=None, cutoff_at__gt=timezone.now()))
        held = PoolEntry.objects.filter(pool__in=self._open, status=PoolEntry.Status.ENTERED)
        self._held = {
            (each.pool_id, each.user.username): each for each in held.select_related("user")
        }

    def check(self, row: Values) -> str:
        super().check(row)
        settle_journey(row, self.addresses)
        pool = self._pool(row.get("pool"))
        given = {name: value for name, value in row.items() if name not in _NOT_OF_THE_ENTRY}
        if held := self._held.get((pool.pk, row["id"])):
            if all(is_equal(getattr(held, name), value) for name, value in given.items()):
                return UNCHANGED
            raise InputError(f"{row['id']} has another entry in {pool}. Withdraw that first.")
        ends = popped_ends(given)
        row["new"] = pools.new_entry(pool, *ends, given | {"area": self.area})
        pools.require_time_to_plan(row["new"], self.area, network_of(self.area))
        self._held[pool.pk, row["id"]] = row["new"]
        return NEW

    def _pool(self, name: str | None) -> Pool:
        meant = [pool for pool in self._open if name is None or name.lower() == pool.name.lower()]
        if len(meant) == 1:
            return meant[0]
        if not self._open:
            raise InputError("no pool is open. Add one under Pools first.")
        raise InputError(f"pool must name one that is open: {', '.join(map(str, self._open))}.")

    def compare(self, rows: list[Values]) -> None:
        self._clashing = clashing(self.area, rows, "id")

    def store(self, change: Change, rows: list[Values]) -> None:
        for pool in {row["new"].pool for row in rows}:
            pool.refresh_from_db()
            pools.require_open(pool, change.area, change.moment)
        riders = store_people(Rider, [r for r in rows if r["role"] != Role.DRIVER], self.stored)
        drivers = store_people(Driver, [r for r in rows if r["role"] != Role.RIDER], self.stored)
        for row in rows:
            row["new"].user = (riders.get(row["id"]) or drivers[row["id"]]).user
            pools.store_entry(change, row["new"])
            if row["id"] in self._clashing:
                self.override_clash(change, row, None)
