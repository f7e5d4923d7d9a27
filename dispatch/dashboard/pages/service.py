"""When the service runs, how it is booked and published, and the rides that fall outside it."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize
from django.utils import timezone
from django.views.decorators.http import require_POST

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import explained, page, show, staff_of
from dispatch.dashboard.pages.dates import Clock, Day
from dispatch.dashboard.pages.rule_forms import AreaForm, area_form
from dispatch.services.delivery.feeds.addresses import feed_paths
from dispatch.services.oversight.uncovered import uncovered_rides
from dispatch.services.riding.rides import cancel_ride
from dispatch.services.roads import definition
from riders.models import Service
from routing.errors import InputError
from routing.models import Area
from routing.service.hours import WEEKDAYS, parse_period

_NOTICE = ("min_notice_s", "bookings_close_at", "max_days_ahead")
_PUBLISHING = ("is_published", "website")
_SERVICES = {
    Service.TAXI.value: "Taxis and vans",
    Service.CARPOOL.value: "Carpools",
    Service.MEETING_POINTS.value: "Carpools from meeting points",
    Service.TRANSIT.value: "Public transport with carpools",
}
_MAX_CLOSED_DAYS, _MAX_LISTED = 100, 200


class _HoursField(forms.CharField):
    def clean(self, value: Any) -> list[str]:
        texts = super().clean(value).replace(";", ",").split(",")
        try:
            return [str(parse_period(text)) for text in texts if text.strip()]
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class ServiceForm(AreaForm):
    services = forms.MultipleChoiceField(
        label="Services that run", choices=_SERVICES, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, area: Area, request: HttpRequest, is_sent: bool) -> None:
        super().__init__(area, request, is_sent)
        # The column of hours counts towards what was seen, and these fields stand in for it.
        del self.fields["hours"]
        empty = "Closed" if area.hours else "Such as 07:00-18:00"
        for day in WEEKDAYS:
            widget = forms.TextInput({"placeholder": empty})
            self.fields[day] = _HoursField(required=False, max_length=200, widget=widget)
            self.initial[day] = ", ".join(area.hours.get(day, ()))
        self.fields["bookings_close_at"].widget = Clock().widget

    def changes(self) -> dict[str, Any]:
        hours = {day: self.cleaned_data[day] for day in WEEKDAYS if self.cleaned_data[day]}
        return super().changes() | {"hours": hours}


class HolidayForm(forms.Form):
    first = Day(label="Holiday")
    last = Day(label="Until", required=False, help_text="For several days.")
    name = forms.CharField(max_length=60, required=False, help_text="Riders are told it.")

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and not 0 <= (last - first).days < _MAX_CLOSED_DAYS:
            self.add_error("last", f"Give a day within {_MAX_CLOSED_DAYS} days after the first.")
        elif first and (last or first) < timezone.localdate():
            self.add_error("first", "This day has passed.")

    def days(self) -> list[date]:
        first, last = self.cleaned_data["first"], self.cleaned_data["last"]
        return [first + timedelta(more) for more in range(((last or first) - first).days + 1)]


@page("routing.view_area")
def service(request: HttpRequest, area: Area) -> HttpResponse:
    sent = request.POST
    kind = area_form(ServiceForm, ("services", "hours", *_NOTICE, *_PUBLISHING))
    form = kind(area, request, "seen" in sent)
    holiday = HolidayForm(sent if "first" in sent else None, label_suffix="")
    if form.store():
        return saved(request, "service", "The service is saved.")
    with explained(request):
        if holiday.is_valid():
            definition.add_holidays(area, holiday.days(), holiday.cleaned_data["name"])
            log_action(request, area, f"Add the holiday {holiday.cleaned_data['first']}")
            return saved(request, "service", "The holiday is added.")
    if "remove" in sent:
        definition.remove_holiday(area, sent["remove"])
        log_action(request, area, "Remove a holiday")
        return saved(request, "service", "The holiday is removed.")
    holidays = {date.fromisoformat(day): name for day, name in sorted(area.holidays.items())}
    return show(
        request,
        "service",
        "Hours and holidays",
        form=form,
        week=[form[day] for day in WEEKDAYS],
        booking=[form[name] for name in ("services", *_NOTICE)],
        publishing=[form[name] for name in _PUBLISHING],
        feeds={name: request.build_absolute_uri(at) for name, at in feed_paths(area).items()},
        holiday=holiday,
        holidays=[each for each in holidays.items() if each[0] >= timezone.localdate()],
        **uncovered_in(area),
    )


@require_POST
@page("routing.view_area")
def cancel_uncovered(request: HttpRequest, area: Area) -> HttpResponse:
    """Those that are ticked, if they are still outside the service."""
    ticked, count = set(request.POST.getlist("ride")), 0
    for ride in (each.ride for each in uncovered_rides(area) if str(each.ride.pk) in ticked):
        with explained(request):
            cancel_ride(ride, staff_of(request))
            log_action(request, ride, "Cancel")
            count += 1
    messages.success(request, f"{count} ride{pluralize(count, ' is,s are')} cancelled.")
    return redirect("service")


def saved(request: HttpRequest, page_name: str, sentence: str) -> HttpResponse:
    messages.success(request, sentence)
    return redirect(page_name)


def uncovered_in(area: Area) -> dict[str, Any]:
    """For parts/uncovered.html."""
    found = uncovered_rides(area)
    return {"uncovered": found[:_MAX_LISTED], "uncovered_count": len(found)}
