"""Start a shift in a taxi, or offer a journey in one's own car."""

from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from dispatch.phones import forms as fields
from dispatch.phones.pages import done_once, explained, own_page, show, use_area
from dispatch.services.driving import weekly_offers
from dispatch.services.driving.offers import post_offer
from dispatch.services.driving.shifts import start_shift
from drivers.models import Driver, Taxi
from routing.models.journey import MAX_SEATS


class ShiftForm(fields.PlacesForm):
    taxi = forms.ModelChoiceField(Taxi.objects.none(), label=_("Vehicle"), empty_label=None)
    place = fields.PlaceField(label=_("Where it is"))
    ends = fields.time_field(label=_("End of the shift, if you know it"), required=False)

    @property
    def ends_at(self) -> datetime | None:
        """The next time that the clock shows it."""
        if (clock := self.cleaned_data["ends"]) is None:
            return None
        now = timezone.localtime()
        return datetime.combine(now.date() + timedelta(clock <= now.time()), clock, now.tzinfo)


class OfferForm(fields.JourneyForm):
    seats = forms.IntegerField(label=_("Free seats"), min_value=1, max_value=MAX_SEATS, initial=3)
    vehicle = forms.CharField(
        label=_("Your car"),
        help_text=_("Such as its colour and plate, so that riders find it."),
        max_length=100,
        required=False,
    )
    asks_first = forms.BooleanField(label=_("Ask me before adding a rider"), required=False)
    features = fields.features_field(label=_("What your car offers"))
    weekdays = fields.weekdays_field(label=_("Repeat every"))

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("weekdays") and not (self.times or self.errors):
            self.add_error("when", _("Give a time."))


@own_page
def shift(request: HttpRequest, driver: Driver) -> HttpResponse:
    if not (taxis := driver.taxis.select_related("area")):
        return redirect("account_apply_for_taxis")
    last = driver.shifts.filter(taxi__in=taxis).order_by("pk").last()
    taxi = last.taxi if last else taxis[0]
    use_area(request, taxi.area)
    fix = taxi.positions.order_by("-time").first()
    place = fix.place if fix else last and last.start_place
    form = ShiftForm(
        request, {"taxi": taxi, "place": place and fields.place_text(taxi.area_id, place)}
    )
    form.fields["taxi"].queryset = taxis  # type: ignore[attr-defined]

    def started() -> str:
        given = form.cleaned_data
        start_shift(given["taxi"], driver, given["place"], ends_at=form.ends_at, actor=driver.user)
        return reverse("drive:home")

    if form.is_valid():
        with form.explained(form.cleaned_data["place"]):
            return done_once(request, started)
    return show(request, "drive/shift", form=form)


@own_page
def offer(request: HttpRequest, driver: Driver) -> HttpResponse:
    initial: dict[str, Any] = {"when": fields.LEAVE}
    if last := driver.offers.order_by("pk").last():
        initial |= {name: getattr(last, name) for name in ("seats", "vehicle", "features")}
        initial["asks_first"] = not last.auto_accept
    form = OfferForm(request, initial)

    def offered() -> str:
        given = form.cleaned_data
        details = {name: given[name] for name in ("seats", "vehicle", "features")}
        details |= {"auto_accept": not given["asks_first"], **form.times}
        if days := given["weekdays"]:
            weekly_offers.post_weekly(driver, *form.ends, days, driver.user, **details)
            page = reverse("drive:trips")
        else:
            made = post_offer(driver, *form.ends, driver.user, **details)
            page = reverse("drive:trip", args=[made.trip.pk])
        messages.success(request, _("Your journey is on offer."))
        return page

    if form.is_valid():
        with form.explaining():
            return done_once(request, offered)
    return show(request, "drive/offer", form=form)


@own_page
@require_POST
def end_weekly(request: HttpRequest, driver: Driver, pk: int) -> HttpResponse:
    with explained(request):
        weekly = get_object_or_404(driver.weekly_offers.all(), pk=pk)
        weekly_offers.end_weekly(weekly, driver.user)
        messages.success(request, _("Your journey is cancelled."))
    return redirect("drive:trips")
