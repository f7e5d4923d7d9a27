"""Two pages: where and when, and then which way, with any return and repetition."""

from datetime import datetime
from typing import Any

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from dispatch.engine.insertion.search import PASSING_REFUSALS
from dispatch.phones import forms as fields
from dispatch.phones.pages import area_of, own_page, show, use_area
from dispatch.phones.refusals import sentence_for
from dispatch.phones.ride.shown import coming_rides
from dispatch.services.matching import quotes
from dispatch.services.matching.availability import possible_pickups
from dispatch.services.matching.other_times import nearest_times
from dispatch.services.riding import rides
from dispatch.services.riding.standing import make_standing
from dispatch.services.roads.places import name_ends
from dispatch.services.store.errors import FieldError
from dispatch.services.store.repeats import once
from riders.models import Quote, Rider, Service
from routing.models.journey import MAX_SEATS, TIMES
from routing.service.notice import soonest_pickup
from routing.service.recurrence import DAY_CODES

WAIT = "wait"  # In place of an option: book with no vehicle, until one turns up.
TIMED, WILL_CALL = "timed", "will_call"


class RideForm(fields.JourneyForm):
    seats = forms.IntegerField(
        label=_("People, with you"), min_value=1, max_value=MAX_SEATS, initial=1
    )
    needs = fields.features_field(label=_("What you need"))


class OptionForm(fields.PlacesForm):
    option = forms.CharField(label=_("Your ride"), error_messages={"required": _("Choose one.")})
    way_back = forms.ChoiceField(
        label=_("Return"),
        choices={
            "": _("No return"),
            TIMED: _("At a set time"),
            WILL_CALL: _("When I say that I am ready"),
        },
        initial="",
        required=False,
        widget=forms.RadioSelect,
    )
    return_day = fields.day_field(label=_("Day of the return"), required=False)
    return_time = fields.time_field(label=_("Time of the return"), required=False)
    weekdays = fields.weekdays_field(label=_("Repeat every"))
    until = fields.day_field(label=_("Last day, if there is one"), required=False)
    note = fields.note_field()

    def clean(self) -> None:
        """`extras` are what a booking takes beside its quote."""
        given = self.cleaned_data
        self.extras: dict[str, Any] = {"note": given.get("note", "")}
        if given.get("way_back") == WILL_CALL:
            self.extras["will_call_return"] = True
        elif given.get("way_back") == TIMED:
            day, clock = given.get("return_day"), given.get("return_time")
            try:
                if clock is None:
                    raise forms.ValidationError(_("Give a time."))
                day = day or self.initial["return_day"]
                self.extras["return_at"] = fields.at_local_time(day, clock)
            except forms.ValidationError as error:
                self.add_error("return_time", error)

    @property
    def rrule(self) -> str:
        days, until = self.cleaned_data["weekdays"], self.cleaned_data["until"]
        rule = f"FREQ=WEEKLY;BYDAY={','.join(DAY_CODES[day] for day in days)}"
        return f"{rule};UNTIL={until:%Y%m%d}" if until else rule


@own_page
def book(request: HttpRequest, rider: Rider) -> HttpResponse:
    form = RideForm(request, _suggested(request, rider))
    if form.is_valid():
        given = {name: form.cleaned_data[name] for name in ("seats", "needs")}
        origin, destination = form.ends
        with form.explaining():
            quote = quotes.request_quote(rider.user, origin, destination, **given | form.times)
            quotes.await_options(quote.pk, settings.JITNEY_WAIT_S)
            return redirect("ride:options", quote.pk)
    return show(request, "ride/book", form=form, coming=coming_rides(rider, 1))


@own_page
def options(request: HttpRequest, rider: Rider, pk: int) -> HttpResponse:
    quote = get_object_or_404(Quote, pk=pk, user=rider.user)
    use_area(request, quote.area)
    found = sorted(quote.options or (), key=lambda each: each["arrives_at"])
    wished = quote.arrive_by or quote.depart_after or timezone.now()
    form = OptionForm(
        request, {"option": found and found[0]["id"], "return_day": timezone.localdate(wished)}
    )
    if form.is_valid():
        with form.explained(quote.origin, form.extras.get("return_at", wished)):
            # Once for the quote, so that neither a double tap nor a second tab books it again.
            page = once(rider.user_id, f"quote {quote.pk}", lambda: _book(rider, quote, form))
            if ride := rider.requests.filter(status="pending").order_by("pk").last():
                rides.await_outcome(ride.pk, settings.JITNEY_WAIT_S)
            return redirect(page)
    asked = _as_asked(quote)
    is_unserved = quote.options == [] and quote.expires_at > timezone.now()
    return show(
        request,
        "ride/options",
        quote=quote,
        ends=name_ends(quote),
        options=found,
        form=form,
        asked=asked,
        search=f"{reverse('ride:home')}?{urlencode(asked)}",
        reasons=_reasons(quote),
        may_wait=is_unserved and _may_wait(quote),
        other_times=_other_times(rider, quote) if is_unserved else [],
    )


def _suggested(request: HttpRequest, rider: Rider) -> dict[str, Any]:
    """What the link gives, over the rider's profile and the first time that the area takes."""
    initial: dict[str, Any] = {"seats": 1 + rider.attendants, "needs": rider.needs}
    area, now = area_of(request), timezone.now()
    if soonest_pickup(area, now) > now and (times := possible_pickups(area, now, now)):
        first = timezone.localtime(times[-1])
        initial |= {"when": fields.LEAVE, "day": first.date()}
    linked = RideForm.base_fields.keys() & request.GET.keys() - {"instead"}
    initial |= {name: request.GET[name] for name in linked}
    return initial | ({"needs": request.GET.getlist("needs")} if "needs" in linked else {})


def _as_asked(quote: Quote) -> list[tuple[str, Any]]:
    times = {"when": fields.NOW} if quote.is_for_now else fields.times_of(quote)
    asked = fields.ends_of(quote) | times | {"seats": quote.seats}
    return [*asked.items(), *(("needs", need) for need in quote.needs)]


def _reasons(quote: Quote) -> list[str]:
    """Why there is no option. That of the taxi says most, since a taxi can go anywhere."""
    by_taxi = [each for each in quote.unavailable if each["service"] == Service.TAXI]
    return list(dict.fromkeys(sentence_for(each["code"]) for each in by_taxi or quote.unavailable))


def _may_wait(quote: Quote) -> bool:
    return any(
        each["service"] in rides.DEFAULT_SERVICES and each["code"] in PASSING_REFUSALS
        for each in quote.unavailable
    )


def _other_times(rider: Rider, quote: Quote) -> list[datetime]:
    if not _may_wait(quote):
        return []
    return sorted(each.time for each in nearest_times(rides.quoted_request(rider, quote, None)))


def _book(rider: Rider, quote: Quote, form: OptionForm) -> str:
    chosen = form.cleaned_data["option"]
    option = next((each for each in quote.options or () if each["id"] == chosen), None)
    if quote.expires_at < timezone.now() or not (option or chosen == WAIT):
        raise FieldError("option", "There is no such option, or its quote has expired.")
    if quote.is_for_now or not form.cleaned_data["weekdays"]:
        ride = rides.request_quoted(rider, quote, option, rider.user, **form.extras)
        return reverse("ride:ride", args=[ride.pk])
    given = {name: getattr(quote, name) for name in ("area", "seats", "needs", *TIMES)}
    # A private car that passes on the first day may not on the next.
    if option and option["service"] != Service.CARPOOL:
        given["services"] = [option["service"]]
    given |= form.extras
    standing = make_standing(
        rider, quote.origin, quote.destination, form.rrule, rider.user, **given
    )
    return reverse("ride:standing", args=[standing.pk])
