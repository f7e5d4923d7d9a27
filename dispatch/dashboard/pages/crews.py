"""The fields that a duty and a shift have in common: van, driver, depot, hours and breaks."""

import re
from collections.abc import Iterable
from datetime import time
from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpRequest

from dispatch.dashboard.pages.dates import Clock
from dispatch.dashboard.pages.places import PlaceField, PlacesForm
from dispatch.services.fleet.roster import check_hours
from dispatch.services.roads.places import name_of
from dispatch.services.store.errors import FieldError
from drivers.models import Driver, Duty, Taxi
from routing.graph.geometry import Place
from routing.models import Area
from routing.places.gazetteer import pinned

_CLOCK = r"([01]?\d|2[0-3])[:.]([0-5]\d)"
_BREAK = re.compile(rf"\s*{_CLOCK}\s*(?:-|\u2013|to)\s*{_CLOCK}\s*", re.ASCII)


class BreaksField(forms.CharField):
    def clean(self, value: Any) -> list[tuple[time, time]]:
        breaks = []
        for text in filter(str.strip, re.split("[,;]", super().clean(value))):
            if not (found := _BREAK.fullmatch(text)):
                raise forms.ValidationError(f"Write “{text.strip()}” like 12:00-12:30.")
            hour, minute, last_hour, last_minute = map(int, found.groups())
            breaks.append((time(hour, minute), time(last_hour, last_minute)))
        return breaks


class CrewForm(PlacesForm):
    taxi = forms.ModelChoiceField(Taxi.objects.none(), label="Van")
    driver = forms.ModelChoiceField(Driver.objects.none())
    starts = Clock(label="From")
    ends = Clock(label="To", help_text="An earlier time is on the next day.")
    breaks = BreaksField(required=False, max_length=150, help_text="Such as 12:00-12:30.")
    depot = PlaceField(help_text="Where the van starts and ends.")
    keep_rides = forms.TypedChoiceField(
        label="Its rides",
        choices={"yes": "Keep all that still fit", "no": "Dispatch them again, unless locked"},
        coerce=lambda choice: choice == "yes",
        empty_value=True,  # type: ignore[arg-type]
        required=False,
        initial="yes",
        widget=forms.RadioSelect,
    )
    # It is shown once the driver has turned out to be double-booked.
    override = forms.BooleanField(
        label="Go ahead anyway, and log that I did", required=False, widget=forms.HiddenInput
    )

    def __init__(self, area: Area, request: HttpRequest, is_new: bool, **options: Any) -> None:
        super().__init__(area, request, **options)
        # Somebody who has only offered carpools is not staff's to roster.
        drivers = Driver.objects.filter(Q(taxis__area=area) | Q(offers=None), user__is_active=True)
        choices = {"taxi": area.taxis.all(), "driver": drivers.distinct().order_by("name")}
        for name, rows in choices.items():
            self.fields[name].queryset = rows  # type: ignore[attr-defined]
        if is_new:
            del self.fields["keep_rides"]

    def clean(self) -> None:
        if not self.errors:
            try:
                check_hours(self.as_duty())
            except FieldError as error:
                self.add_error("breaks", error.sentence)

    def as_duty(self) -> Duty:
        given = self.cleaned_data
        names = ("taxi", "driver", "starts", "depot", "breaks")
        return Duty(ends=given["ends"] or given["starts"], **{name: given[name] for name in names})


def written_breaks(breaks: Iterable[tuple[time, time]]) -> str:
    return ", ".join(f"{begin:%H:%M}-{end:%H:%M}" for begin, end in breaks)


def written_place(area: Area, place: Place) -> str:
    return pinned(name_of(area.pk, place).text, place)
