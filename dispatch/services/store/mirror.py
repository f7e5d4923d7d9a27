"""A worker's copy of an area's buckets. PostgreSQL is the truth, so it can be lost at any time."""

import threading
from collections import defaultdict

from dispatch.engine.index.packing import mode_of, unpack, unpack_all
from dispatch.engine.matcher import Matcher
from dispatch.engine.meeting.finder import MeetingFinder
from dispatch.engine.plans.trip import CARPOOL, TAXI
from dispatch.services.store.margins import margin_of
from dispatch.services.store.plan_rows import Plan
from dispatch.services.store.sql.reads import all_buckets, buckets_since
from routing.graph.kernel import Records
from routing.models import Area
from routing.network_files import network_of


class Mirror:
    def __init__(self, area: Area) -> None:
        self.network_id = area.network_id
        self.revision: int | None = None
        self.matchers = {mode: Matcher(network_of(area), mode) for mode in (CARPOOL, TAXI)}
        self.finders = {mode: MeetingFinder(matcher) for mode, matcher in self.matchers.items()}
        self.modes = self.matchers[CARPOOL].modes
        # Trips that were changed here in a transaction which is not known to have committed.
        self._in_doubt: set[int] = set()

    def catch_up(self, area: Area) -> None:
        if self.revision is None:
            self._load(all_buckets(area.pk))
        elif self.revision != area.revision or self._in_doubt:
            for trip_id, data in buckets_since(area.pk, self.revision, self._in_doubt):
                self._apply(trip_id, data)
        self.revision, self._in_doubt = area.revision, set()
        self._take_margin(area)

    def load_only(self, area: Area, buckets: list[tuple[int, bytes]]) -> None:
        """For a mirror that serves one search, and is then dropped."""
        self._load(buckets)
        self._take_margin(area)

    def put(self, plan: Plan) -> Records:
        self._in_doubt.add(plan.id)
        return self.matchers[plan.mode].put(plan)

    def trust(self, area: Area) -> None:
        """The transaction has committed, and its every change to a plan went through `put`."""
        self.revision, self._in_doubt = area.revision, set()

    def _take_margin(self, area: Area) -> None:
        for matcher in self.matchers.values():
            matcher.margin = margin_of(area)

    def _load(self, rows: list[tuple[int, bytes]]) -> None:
        for mode, matcher in self.matchers.items():
            if own := [row for row in rows if mode_of(row[1]) == mode]:
                matcher.load(unpack_all(own))

    def _apply(self, trip_id: int, data: bytes | None) -> None:
        if data is None:
            for matcher in self.matchers.values():
                matcher.remove(trip_id)
        else:
            plan, entries = unpack(trip_id, data)
            self.matchers[plan.mode].put(plan, entries)


_mirrors: dict[int, Mirror] = {}
# By area. Hold it for as long as the mirror is in use.
one_thread: dict[int, threading.Lock] = defaultdict(threading.Lock)


def mirror_of(area: Area) -> Mirror:
    """This process's mirror, at the revision of an area that is locked or read in a snapshot."""
    mirror = _mirrors.get(area.pk)
    # A revision that has gone back means a restored database.
    if not mirror or mirror.network_id != area.network_id or (mirror.revision or 0) > area.revision:
        mirror = _mirrors[area.pk] = Mirror(area)
    mirror.catch_up(area)
    return mirror
