"""Enter a pool, as a rider or as a driver, and leave it."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from dispatch.models import Pool, PoolEntry
from dispatch.phones import pages
from dispatch.phones.forms import ARRIVE, LEAVE, JourneyForm
from dispatch.phones.pages import app_of, done_once, explained, own_page, show
from dispatch.services.people.roles import driver_of, rider_of
from dispatch.services.riding.pools import enter_pool, withdraw_entry
from dispatch.services.roads.places import name_ends
from drivers.models import Driver
from riders.models import Rider
from routing.models.journey import MAX_SEATS

Role = PoolEntry.Role


class EntryForm(JourneyForm):
    when = forms.ChoiceField(
        label=_("When"),
        choices={LEAVE: _("Leave at"), ARRIVE: _("Arrive by")},
        initial=LEAVE,
        widget=forms.RadioSelect,
    )
    role = forms.ChoiceField(
        label=_("I want to"),
        choices={Role.RIDER: _("Ride"), Role.DRIVER: _("Drive"), Role.SHIFTER: _("Do either")},
        widget=forms.RadioSelect,
    )
    seats = forms.IntegerField(
        label=_("Free seats, if you drive"), min_value=1, max_value=MAX_SEATS, initial=3
    )


def own_entries(person: Rider | Driver) -> list[tuple[PoolEntry, tuple[str, str]]]:
    """Those that have no ride or journey to show for them, with the names of their ends."""
    entries = PoolEntry.objects.filter(
        user=person.user_id,
        status__in=[PoolEntry.Status.ENTERED, PoolEntry.Status.UNMATCHED],
        pool__cutoff_at__gt=timezone.now() - timedelta(days=3),
    )
    return [(each, name_ends(each)) for each in entries.select_related("pool", "area")]


@own_page
def pools(request: HttpRequest, person: Rider | Driver) -> HttpResponse:
    entries = own_entries(person)
    others = pages.open_pools().exclude(pk__in=[each.pool_id for each, _ends in entries])
    return show(request, "pools", entries=entries, pools=others.order_by("cutoff_at"))


@own_page
def enter(request: HttpRequest, person: Rider | Driver, pk: int) -> HttpResponse:
    pool = get_object_or_404(Pool, pk=pk)
    pages.use_area(request, pool.area)
    role = Role.RIDER if isinstance(person, Rider) else Role.DRIVER
    form = EntryForm(request, {"role": role, "day": timezone.localdate(pool.cutoff_at)})

    def entered() -> str:
        given: dict[str, Any] = {"role": form.cleaned_data["role"], **form.times}
        if given["role"] != Role.RIDER:
            driver_of(person.user)
            given["seats"] = form.cleaned_data["seats"]
        if given["role"] != Role.DRIVER:
            given["needs"] = rider_of(person.user).needs
        enter_pool(pool, person.user, *form.ends, person.user, **given)
        messages.success(request, _("You are in the pool."))
        return reverse(f"{app_of(request)}:pools")

    if form.is_valid():
        with form.explaining():
            return done_once(request, entered)
    return show(request, "pool", pool=pool, form=form)


@own_page
@require_POST
def leave(request: HttpRequest, person: Rider | Driver, pk: int) -> HttpResponse:
    with explained(request):
        withdraw_entry(get_object_or_404(PoolEntry, pk=pk, user=person.user), person.user)
        messages.success(request, _("You have left the pool."))
    return redirect(f"{app_of(request)}:pools")
