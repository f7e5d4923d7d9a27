"""An area's fares and rules. It shows only those of the services that the area runs."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from dispatch.dashboard.pages.base import page, show
from dispatch.dashboard.pages.rule_forms import AreaForm, area_form
from dispatch.services.people.accounts import SETS_RULES
from riders.models import Service
from routing.models import Area
from routing.rules.subjects import SUBJECTS

_TITLES = {
    "Tariff": "Fares",
    "Promises": "What riders are promised",
    "Taxis": "Taxis and vans",
    "Jobs": "Re-optimising",
}
_TAXI, _TRANSIT, _MEETING = {Service.TAXI}, {Service.TRANSIT}, {Service.MEETING_POINTS}
_PRIVATE = {Service.CARPOOL, *_TRANSIT, *_MEETING}
# The services that use a subject, and those that use a rule if they are not its subject's.
_USED_BY = {
    **dict.fromkeys(("Tariff", "Taxis", "rations_rides", "max_wrong_codes"), _TAXI),
    **dict.fromkeys(("Carpools", "Carpool prices", "max_early_s", "max_own_cost_factor"), _PRIVATE),
    **dict.fromkeys(("driver_wait_s", "transfer_s", "max_transit_wait_s"), _TRANSIT),
    **dict.fromkeys(("Meeting points", "access_cost_per_minute"), _MEETING),
    **dict.fromkeys(("max_walk_m", "walk_kmh", "max_own_way_factor"), _MEETING | _TRANSIT),
    "currency": set(Service),
}
_OWN_CAR = "Of driving one's own car."
# Where the API's words are about its own units.
_HELP = {
    "fare_base": "The flat fare, the fare between zones that have none of their own, "
    "or what a fare by distance starts from.",
    "detour": "How much longer than the direct drive a ride may take.",
    "cost_per_minute": _OWN_CAR,
    "cost_per_km": _OWN_CAR,
}
_PUNCTUALITIES = (0.7, 0.8, 0.9, 0.95, 0.99)


class RulesForm(AreaForm):
    def __init__(self, area: Area, request: HttpRequest, is_sent: bool) -> None:
        super().__init__(area, request, is_sent)
        self.fields["punctuality"] = _punctuality_field(area.punctuality)
        for name in _HELP.keys() & self.fields.keys():
            self.fields[name].help_text = _HELP[name]
        if "fare_kind" in self.fields:
            self.fields["fare_kind"].widget.attrs["id"] = "id_kind"
            for name in ("fare_per_km", "fare_per_minute", "pooling_discount"):
                self.fields[name].widget.attrs["data-kinds"] = Area.FareKind.DISTANCE
            self.fields["attendants_ride_free"].widget.attrs["data-kinds"] = "flat zone"


@page("routing.view_area", SETS_RULES)
def rules(request: HttpRequest, area: Area) -> HttpResponse:
    subjects = _subjects_of(area)
    names = [name for own in subjects.values() for name in own]
    form = area_form(RulesForm, names)(area, request, request.method == "POST")
    if form.store():
        messages.success(request, "Saved. Rides that are booked keep their fares and promises.")
        return redirect("rules")
    cards = {title: [form[name] for name in own] for title, own in subjects.items()}
    return show(request, "rules", "Fares and rules", form=form, cards=cards)


def _subjects_of(area: Area) -> dict[str, list[str]]:
    found = {}
    for subject in dict.fromkeys(["Tariff", *SUBJECTS]):
        usual = _USED_BY.get(subject, set(Service))
        if used := [n for n in SUBJECTS[subject] if _USED_BY.get(n, usual) & set(area.services)]:
            found[_TITLES.get(subject, subject)] = used
    return found


def _punctuality_field(current: float | None) -> forms.TypedChoiceField:
    shares = sorted({*_PUNCTUALITIES, current or _PUNCTUALITIES[0]})
    choices: list[tuple[Any, str]] = [
        ("", "No margin: plan on expected times"),
        *((share, f"Allow enough time for {share * 100:g}% of drives") for share in shares),
    ]
    return forms.TypedChoiceField(
        choices=choices,
        coerce=float,
        empty_value=None,
        required=False,
        help_text="With more margin, more riders are on time and fewer can be served.",
    )
