"""Change a booked ride, or all later ones of a standing ride."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from dispatch.phones.forms import ends_of, note_field, times_of
from dispatch.phones.pages import own_page, show
from dispatch.phones.ride.booking import RideForm
from dispatch.phones.ride.rides import own_ride
from dispatch.services.matching.other_times import nearest_times
from dispatch.services.riding.changes import UnservedError, change_ride
from dispatch.services.riding.standing import change_standing
from riders.models import Rider, RideRequest
from routing.graph.geometry import metres_between
from routing.models.journey import TIMES


class ChangeForm(RideForm):
    note = note_field()
    is_for_later_ones = forms.BooleanField(
        label=_("Change all later rides of this series too"), required=False
    )

    def changes_to(self, ride: RideRequest) -> dict[str, Any]:
        """A form shows places and times rounded, and that must not count as a change."""
        given = self.cleaned_data
        changes = {
            name: given[name]
            for name in ("origin", "destination")
            if metres_between(*given[name], *getattr(ride, name)) > 1
        }
        changes |= {name: given[name] for name in {"seats", "needs", "note"} & {*self.changed_data}}
        shown = {name: self.data.get(name) for name in times_of(ride)}
        if given["instead"] or shown != times_of(ride):
            changes |= dict.fromkeys(TIMES) | (self.times or {"depart_after": timezone.now()})
        return changes


@own_page
def change(request: HttpRequest, rider: Rider, pk: int) -> HttpResponse:
    ride = own_ride(request, rider, pk)
    own = {name: getattr(ride, name) for name in ("seats", "needs", "note")}
    form = ChangeForm(request, ends_of(ride) | times_of(ride) | own)
    series = None if ride.is_return else ride.standing
    if form.is_valid():
        changes = form.changes_to(ride)
        with form.explaining():
            if series and form.cleaned_data["is_for_later_ones"]:
                change_standing(series, ride.standing_day, rider.user, **changes)
            else:
                _change_one(ride, form, changes)
            messages.success(request, _("Your ride is changed."))
            return redirect("ride:ride", pk)
    return show(request, "ride/change", form=form, ride=ride, series=series)


def _change_one(ride: RideRequest, form: ChangeForm, changes: dict[str, Any]) -> None:
    try:
        change_ride(ride, ride.rider.user, may_wait=True, **changes)
    except UnservedError as error:
        if error.wanted.pk == ride.pk:
            form.other_times = sorted(each.time for each in nearest_times(error.wanted))
        raise
