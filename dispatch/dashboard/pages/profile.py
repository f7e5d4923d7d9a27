"""A rider's profile, new or known."""

import hashlib
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import map_of, page, show
from dispatch.dashboard.pages.dates import Day
from dispatch.dashboard.pages.places import PlaceField, look_in
from dispatch.services.people import profiles
from dispatch.services.people.accounts import ACT
from dispatch.services.roads.places import name_of
from dispatch.services.store.errors import FieldError
from riders.models import OVER, Rider
from routing.graph.geometry import Place
from routing.models import Area
from routing.models.journey import Feature
from routing.places.gazetteer import pinned

_SPARE_PLACES = 2
_OWN = (
    *("name", "phone", "needs", "attendants", "eligible_from", "eligible_until", "concession"),
    *("funder", "driver_note", "staff_note", "channel", "language"),
)


class ProfileForm(forms.ModelForm[Rider]):
    email = forms.EmailField(label="E-mail", required=False, max_length=254)
    needs = forms.MultipleChoiceField(
        choices=Feature.choices, required=False, widget=forms.CheckboxSelectMultiple
    )
    boarding = forms.FloatField(
        label="Minutes to board",
        required=False,
        min_value=0,
        max_value=60,
        help_text="And to get out.",
    )
    attendants = forms.IntegerField(
        required=False, min_value=0, max_value=9, help_text="Who come along on every ride."
    )
    eligible_from = Day(required=False)
    eligible_until = Day(required=False)

    class Meta:
        model = Rider
        fields = _OWN
        widgets = {name: forms.Textarea({"rows": 2}) for name in ("driver_note", "staff_note")}

    def __init__(self, area: Area | None, request: HttpRequest, rider: Rider) -> None:
        data = request.POST if request.method == "POST" else None
        super().__init__(data, instance=rider, label_suffix="")
        self.initial["boarding"] = rider.boarding_s and f"{rider.boarding_s / 60:g}"
        may_see_email = rider.pk and request.user.has_perm("riders.change_rider")
        self.initial["email"] = rider.user.email if may_see_email else ""
        self.usual: list[tuple[forms.BoundField, forms.BoundField]] = []
        if area:
            self._add_places(area, rider)
        self.seen = hashlib.sha256(repr(sorted(self.initial.items())).encode()).hexdigest()[:16]
        if not rider.pk:
            typed = request.GET.get("q", "")[:150]
            self.initial["name" if any(map(str.isalpha, typed)) else "phone"] = typed
            self.fields["name"].widget.attrs["autofocus"] = True

    def clean_attendants(self) -> int:
        return self.cleaned_data["attendants"] or 0

    def clean(self) -> None:
        if self.instance.pk and self.data.get("seen") != self.seen:
            raise forms.ValidationError(
                "This has changed since the page was loaded, so nothing was saved. Open it again."
            )
        for name, place in self.usual:
            if self.cleaned_data.get(place.name) and not self.cleaned_data.get(name.name):
                self.add_error(name.name, "Give the place a name.")

    @transaction.atomic
    def store(self) -> Rider:
        data, rider = self.cleaned_data, self.instance
        given: dict[str, Any] = {
            name: data[name] for name in (*_OWN, "home", "email") if name in data
        }
        given["boarding_s"] = None if data["boarding"] is None else round(data["boarding"] * 60)
        profiles.save_rider(rider, **given)
        if self.usual:
            pairs = ((data[name.name], data[place.name]) for name, place in self.usual)
            profiles.replace_places(rider, {name: place for name, place in pairs if place})
        return rider

    def _add_places(self, area: Area, rider: Rider) -> None:
        def shown(place: Place | None) -> str:
            return pinned(name_of(area.pk, place).text, place) if place else ""

        self.fields["home"], self.initial["home"] = PlaceField(required=False), shown(rider.home)
        known = [(each.name, each.place) for each in rider.places.all()] if rider.pk else []
        for number, (name, place) in enumerate([*known, *[("", None)] * _SPARE_PLACES], 1):
            named, placed = f"name_{number}", f"place_{number}"
            self.fields[named] = forms.CharField(
                label=f"Usual place {number}", max_length=100, required=False
            )
            self.fields[named].widget.attrs["placeholder"] = "Such as Dialysis"
            self.fields[placed] = PlaceField(label=f"Address of place {number}", required=False)
            self.fields[placed].widget.attrs["placeholder"] = "Address or place"
            self.initial.update({named: name, placed: shown(place)})
            self.usual.append((self[named], self[placed]))
        look_in(area, self)


@page("riders.view_rider", "riders.change_rider", needs_area=False)
def profile(request: HttpRequest, area: Area | None, pk: int | None = None) -> HttpResponse:
    rider = Rider() if pk is None else get_object_or_404(Rider, pk=pk)
    title, is_erased = rider.name or "New rider", bool(pk and not rider.user.is_active)
    form = ProfileForm(area, request, rider)
    is_valid = not is_erased and form.is_valid()
    alike = profiles.likely_duplicates(rider.name, rider.phone, pk)
    must_ask = is_valid and alike and not pk and "is_another" not in request.POST
    if is_valid and not must_ask:
        try:
            form.store()
        except FieldError as error:
            form.add_error(error.field if error.field == "eligible_until" else None, error.sentence)
        else:
            log_action(request, rider, "Change the profile" if pk else "Add")
            messages.success(request, f"{rider} is saved.")
            _warn_of_booked_rides(request, rider, form.changed_data)
            if area and request.user.has_perm(ACT):
                return redirect("caller", rider.pk)
            return redirect("admin:riders_rider_changelist")
    may_edit = request.user.has_perm("riders.change_rider") and not is_erased
    context = {"map": map_of(area)} if area else {}
    return show(
        request, "profile", title, form=form, pk=pk, alike=alike, may_edit=may_edit, **context
    )


def _warn_of_booked_rides(request: HttpRequest, rider: Rider, changed: list[str]) -> None:
    """A profile binds new bookings only, so staff hear of those that no longer agree with it."""
    if not {"needs", "attendants", "eligible_from", "eligible_until"}.intersection(changed):
        return
    rides = rider.requests.filter(parent=None).exclude(status__in=OVER).select_related("area")
    at_odds = [
        str(ride)
        for ride in rides.order_by("opens_at")
        if not set(rider.needs) <= set(ride.needs)
        or ride.attendants < rider.attendants
        or any(profiles.ineligible(rider, ride.area, ride.wished_time))
    ]
    if at_odds:
        listed = "; ".join(at_odds[:5]) + (f"; and {len(at_odds) - 5} more" if at_odds[5:] else "")
        messages.warning(request, f"These stay as they were booked, so look them over: {listed}.")
