"""The weekly roster, and vans that are off the road."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.dates import WEEKDAYS_ABBR

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import map_of, page, show, staff_of
from dispatch.dashboard.pages.crews import CrewForm, written_breaks, written_place
from dispatch.dashboard.pages.dates import Day
from dispatch.dashboard.pages.previews import confirmed
from dispatch.dashboard.scope import switch_to
from dispatch.services.fleet.roster import duties_in, remove_duty, save_duty
from dispatch.services.fleet.withdrawals import reinstate_van, withdraw_van
from dispatch.services.people.accounts import ACT
from dispatch.services.roads.places import name_of
from drivers.models import Duty, Taxi, Withdrawal
from routing.models import Area


class DutyForm(CrewForm):
    field_order = ["taxi", "driver", "weekdays"]

    weekdays = forms.TypedMultipleChoiceField(
        label="Days",
        choices=list(WEEKDAYS_ABBR.items()),
        coerce=int,
        widget=forms.CheckboxSelectMultiple({"class": "j-row"}),
    )


class WithdrawalForm(forms.Form):
    taxi = forms.ModelChoiceField(Taxi.objects.none(), label="Van")
    first_day = Day(label="First day", initial=timezone.localdate)
    last_day = Day(label="Last day", required=False, help_text="Empty until further notice.")
    reason = forms.CharField(max_length=200, required=False)


@page("drivers.view_shift")
def roster(request: HttpRequest, area: Area) -> HttpResponse:
    withdrawals = Withdrawal.objects.filter(taxi__area=area).select_related("taxi")
    if request.method == "POST":
        number = request.POST.get("reinstate", "")
        if number.isdecimal() and (row := withdrawals.filter(pk=int(number)).first()):
            effect = reinstate_van(row, staff_of(request))
            log_action(request, row.taxi, "Back on the road")
            messages.success(request, f"{row.taxi} is back on the road. {effect.summary}")
        return redirect("roster")
    return show(
        request,
        "roster",
        "Weekly roster",
        weekdays=WEEKDAYS_ABBR,
        duties=[(each, name_of(area.pk, each.depot).text) for each in duties_in(area)],
        withdrawals=withdrawals.exclude(last_day__lt=timezone.localdate()),
        has_vans=area.taxis.exists(),
    )


@page(ACT)
def duty(request: HttpRequest, area: Area, pk: int | None = None) -> HttpResponse:
    row = get_object_or_404(Duty, pk=pk) if pk else Duty()
    if pk:
        switch_to(request, area := row.taxi.area)
    form = DutyForm(area, request, not pk, initial=_written(area, row))
    title, actor = "Change the roster" if pk else "Add to the roster", staff_of(request)
    answer = None
    if pk and "remove" in request.POST:
        act = partial(remove_duty, row, actor)
        answer = confirmed(request, form, "Take off the roster", row.taxi, act, reverse("roster"))
    elif form.is_valid():
        given = dict(form.cleaned_data)
        act = partial(save_duty, row, given.pop("keep_rides", True), actor, given.pop("override"))
        for name, value in given.items():
            setattr(row, name, value)
        answer = confirmed(request, form, title, row.taxi, act, reverse("roster"))
    removal = pk and "Take off the roster"
    return answer or show(request, "crew", title, form=form, map=map_of(area), removal=removal)


@page(ACT)
def withdrawal(request: HttpRequest, area: Area) -> HttpResponse:
    data, title = request.POST if request.method == "POST" else None, "Take a van off the road"
    form = WithdrawalForm(data, initial=request.GET.dict(), label_suffix="")
    form.fields["taxi"].queryset = area.taxis.all()  # type: ignore[attr-defined]
    if form.is_valid():
        row = Withdrawal(**form.cleaned_data)
        act = partial(withdraw_van, row, staff_of(request))
        if answer := confirmed(request, form, title, row.taxi, act, reverse("roster")):
            return answer
    return show(request, "form", title, form=form, button="Continue")


def _written(area: Area, row: Duty) -> dict[str, Any]:
    """A new line starts out like the newest, since a small fleet has one depot and like hours."""
    model = row if row.pk else Duty.objects.filter(taxi__area=area).order_by("pk").last()
    if not model:
        return {"weekdays": list(range(5))}
    names = ("weekdays", "starts", "ends", *(("taxi", "driver") if row.pk else ()))
    return {name: getattr(model, name) for name in names} | {
        "breaks": written_breaks(model.breaks),
        "depot": written_place(area, model.depot),
    }
