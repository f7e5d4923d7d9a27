"""What each rider of a day has paid, as the drivers hand it in."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import page, show, staff_of
from dispatch.dashboard.pages.dates import Day
from dispatch.dashboard.pages.rule_forms import AmountField
from dispatch.engine.money.currencies import in_whole_units
from dispatch.models import Match
from dispatch.services.driving.takings import record_collected
from dispatch.services.oversight.report import rides_travelling
from routing.models import Area


class DayForm(forms.Form):
    day = Day()


class TakingsForm(forms.Form):
    """It stores only what was changed on it, because drivers record amounts meanwhile."""

    def __init__(self, matches: list[Match], data: Any) -> None:
        super().__init__(data)
        self.matches = matches
        for match in matches:
            paid = match.paid and in_whole_units(*match.paid)
            widget = forms.NumberInput({"aria-label": f"Collected from {match.request.rider}"})
            self.fields[str(match.pk)] = AmountField(
                match.currency,
                required=False,
                initial=paid,
                widget=widget,
                show_hidden_initial=True,
            )

    def rows(self) -> list[tuple[Match, dict[str, Any], forms.BoundField]]:
        return [(each, each.price._asdict(), self[str(each.pk)]) for each in self.matches]

    def amounts(self) -> dict[Match, int | None]:
        found, changed = {}, set(self.changed_data)
        for match in self.matches:
            if (name := str(match.pk)) in changed:
                found[match] = self.cleaned_data[name]
            elif "as_due" in self.data and name in self.data and match.collected is None:
                found[match] = match.fare
        return found


@page("dispatch.view_match")
def takings(request: HttpRequest, area: Area) -> HttpResponse:
    chosen = DayForm({"day": timezone.localdate(), **request.GET.dict()}, label_suffix="")
    day = chosen.cleaned_data["day"] if chosen.is_valid() else timezone.localdate()
    boarded = Match.objects.filter(
        request__in=rides_travelling(area, day, day),
        status__in=[Match.Status.CONFIRMED, Match.Status.COMPLETED],
        picked_up_at__isnull=False,
        trip__shift__isnull=False,
    )
    matches = boarded.select_related("trip", "request__rider")
    form = TakingsForm(
        list(matches.order_by("trip__vehicle", "picked_up_at")), request.POST or None
    )
    if form.is_valid():
        for match, amount in form.amounts().items():
            record_collected(match, amount, staff_of(request))
        log_action(request, area, f"Record the takings of {day}")
        messages.success(request, "The amounts are saved.")
        return redirect(request.get_full_path())
    days = {"Day before": day - timedelta(1), "Day after": day + timedelta(1)}
    return show(request, "takings", "Fares collected", chosen=chosen, form=form, days=days)
