"""Take a van off the road for some days, and bring it back."""

from dataclasses import replace
from datetime import date, datetime, time

from django.contrib.auth.models import User

from dispatch.services.driving.shift_terms import live_shifts, terms_of
from dispatch.services.fleet.effects import Effect
from dispatch.services.fleet.revising import revise
from dispatch.services.fleet.rework import reworking
from dispatch.services.fleet.roster import make_shifts, unroster
from dispatch.services.store.errors import FieldError
from drivers.models import Withdrawal


def withdraw_van(withdrawal: Withdrawal, actor: User | None = None) -> Effect:
    """Its shifts on those days are cancelled, and one that runs into them is cut short."""
    with reworking(withdrawal.taxi.area_id, actor) as rework:
        zone, now = rework.change.area.zone, rework.change.moment
        if (withdrawal.last_day or date.max) < max(
            withdrawal.first_day, now.astimezone(zone).date()
        ):
            raise FieldError("last_day", "The last day has passed, or is before the first.")
        withdrawal.save()
        begins = max(now, datetime.combine(withdrawal.first_day, time(), zone))
        for shift in live_shifts(withdrawal.taxi).exclude(ends_at__lte=begins):
            if withdrawal.covers(max(now, shift.starts_at).astimezone(zone).date()):
                unroster(rework, shift)
            elif shift.starts_at < begins:
                terms = terms_of(shift)
                breaks = tuple(each for each in terms.breaks if each[1] <= begins)
                revise(rework, shift, replace(terms, ends_at=begins, breaks=breaks))
    return rework.effect


def reinstate_van(withdrawal: Withdrawal, actor: User | None = None) -> Effect:
    """The roster makes its shifts again, and rides that wait are tried on them."""
    with reworking(withdrawal.taxi.area_id, actor) as rework:
        Withdrawal.objects.filter(pk=withdrawal.pk).delete()
        make_shifts(rework)
    return rework.effect
