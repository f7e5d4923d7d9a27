"""The rows of a table that double-book a person."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from dispatch.services.guards.holdings import Holdings
from dispatch.services.guards.spans import Span, wished_span
from dispatch.services.tables.base import Values
from routing.models import Area


def clashing(area: Area, rows: Sequence[Values], person: str) -> set[str]:
    """The ids of the journeys that their person cannot make, for another row or a stored one."""
    if not area.refuses_clashes:
        return set()
    by_account, now, found = defaultdict(list), timezone.now(), set[str]()
    for row in rows:
        by_account[row[person]].append(row)
    users = dict(User.objects.filter(username__in=by_account).values_list("username", "pk"))
    for account, own in by_account.items():
        if account in users or len(own) > 1:
            spans = {row["id"]: wished_span(row["new"], now) for row in own}
            found.update(_with_each_other(spans))
            found.update(_with_stored(area, users[account], spans) if account in users else ())
    return found


def _with_each_other(spans: dict[str, Span]) -> Iterator[str]:
    for first, then in pairwise(sorted(spans, key=lambda name: spans[name].begins)):
        if not spans[first].leaves_time_for(spans[then]):
            yield then


def _with_stored(area: Area, user_id: int, spans: dict[str, Span]) -> Iterator[str]:
    with transaction.atomic():  # The account's lock is not kept while the table is stored.
        held = Holdings(user_id)
    return (name for name, span in spans.items() if any(held.clashes_with(area, span)))
