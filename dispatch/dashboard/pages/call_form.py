"""The form in which a caller's ride is booked or changed, by the area's clock."""

import hashlib
from datetime import date, datetime, timedelta
from typing import Any, cast

from django import forms
from django.forms.utils import from_current_timezone
from django.http import HttpRequest
from django.utils import timezone
from django.utils.dates import WEEKDAYS_ABBR

from dispatch.dashboard.pages.dates import Clock, Day
from dispatch.dashboard.pages.places import PlaceField, PlacesForm
from dispatch.services.people.profiles import HOME, places_of
from dispatch.services.riding.returns import return_of
from dispatch.services.riding.standing_days import times_on
from dispatch.services.roads.places import name_of
from riders.models import MAX_NOTE, Rider, RideRequest, StandingRide
from routing.graph.geometry import Place, metres_between
from routing.models import Area
from routing.models.journey import HORIZON, MAX_SEATS, TIMES, Feature
from routing.places.gazetteer import pinned
from routing.service.notice import soonest_pickup
from routing.service.recurrence import DAY_CODES

Values = dict[str, Any]
TIMED, WILL_CALL = "timed", "will_call"
_WAY_BACK, _REPEATS = ("way_back", "return_time"), ("weekdays", "until", "rrule")
_PLAIN = ("needs", "attendants", "purpose", "funder", "note")


class CallForm(PlacesForm):
    origin = PlaceField(label="From")
    destination = PlaceField(label="To")
    day = Day()
    when = forms.ChoiceField(
        label="Book by", choices={"depart_after": "Pickup", "arrive_by": "Appointment"}
    )
    time = Clock(required=False)
    way_back = forms.ChoiceField(
        label="Return",
        choices={"": "None", TIMED: "At a set time", WILL_CALL: "Will call"},
        required=False,
    )
    return_time = Clock(required=False)
    weekdays = forms.MultipleChoiceField(
        label="Repeat every",
        choices=list(zip(DAY_CODES, WEEKDAYS_ABBR.values(), strict=True)),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    until = Day(label="Repeat until", required=False)
    rrule = forms.CharField(
        label="Or by a rule",
        max_length=280,
        required=False,
        widget=forms.TextInput({"placeholder": "FREQ=MONTHLY;BYDAY=1MO"}),
    )
    attendants = forms.IntegerField(min_value=0, max_value=9, required=False)
    companions = forms.IntegerField(min_value=0, max_value=MAX_SEATS - 10, required=False)
    needs = forms.MultipleChoiceField(
        choices=Feature.choices, required=False, widget=forms.CheckboxSelectMultiple
    )
    purpose = forms.CharField(
        max_length=50, required=False, widget=forms.TextInput({"list": "purposes"})
    )
    funder = forms.CharField(
        max_length=100, required=False, widget=forms.TextInput({"list": "funders"})
    )
    note = forms.CharField(label="Note for the driver", max_length=MAX_NOTE, required=False)
    override = forms.BooleanField(label="Book it all the same", required=False)

    def __init__(
        self, area: Area, request: HttpRequest, rider: Rider, row: RideRequest | StandingRide | None
    ) -> None:
        """Without a `row` to change, it books a new one."""
        self.area, self.row, self.usual = area, row, places_of(rider)
        self.was = _values_of(area, rider, row, request.GET.get("day", ""))
        shown = {end: self._shown(self.was.get(end)) for end in ("origin", "destination")}
        super().__init__(area, request, initial=self.was | shown)
        for end in shown:
            cast(PlaceField, self.fields[end]).known = self.usual
        if isinstance(row, RideRequest):
            for name in (*_REPEATS, *(_WAY_BACK if row.is_return else ())):
                del self.fields[name]
        elif row:
            self.fields["day"].label = "From this day on"
        elif rider.needs:  # They come unasked.
            needs = cast(forms.ChoiceField, self.fields["needs"])
            needs.label, self.initial["needs"] = "Further needs", []
            needs.choices = [each for each in Feature.choices if each[0] not in rider.needs]
        # What the page was made from. A second click, or a colleague's change, makes it stale.
        state = sorted((name, value) for name, value in self.was.items() if row and name != "day")
        latest = None if row else _latest_bookings(rider)
        self.seen = hashlib.sha256(repr((state, latest)).encode()).hexdigest()[:16]

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors:
            return
        if abs(data["day"] - timezone.localdate()) > HORIZON:
            raise forms.ValidationError({"day": f"Give a day at most {HORIZON.days} days ahead."})
        is_for_now = (data["when"], data["day"]) == ("depart_after", timezone.localdate())
        if not data["time"] and (not is_for_now or data.get("weekdays") or data.get("rrule")):
            self.add_error("time", "Give the time. Only a pickup for now needs none.")
        if data.get("way_back") == TIMED and not data["return_time"]:
            self.add_error("return_time", "Give the time, or choose Will call.")
        elif data.get("return_time") and not (data["way_back"] or self.was.get("way_back")):
            data["way_back"] = TIMED
        if data.get("weekdays") and data["rrule"]:
            self.add_error("rrule", "Tick days or give a rule, not both.")
        elif not (data.get("weekdays") or data.get("rrule")) and (
            data.get("until") or isinstance(self.row, StandingRide)
        ):
            self.add_error("weekdays", "Tick the days on which it repeats.")
        if not self.errors:
            self.given = self._given()

    def _given(self) -> Values:
        """As the services take it. What is untouched is left to the booking, or to the profile."""
        data, is_standing = self.cleaned_data, isinstance(self.row, StandingRide)
        given = {name: data[name] for name in _PLAIN if name in self.changed_data}
        given |= {end: data[end] for end in ("origin", "destination") if self._is_moved(end)}
        if {"attendants", "companions"}.intersection(self.changed_data):
            attendants = given["attendants"] = data["attendants"] or 0
            given["seats"] = 1 + attendants + (data["companions"] or 0)
        day = () if is_standing else ("day",)
        if self._differs("when", "time", *day) and (data["time"] or self.row):
            given |= dict.fromkeys(TIMES) | {data["when"]: self._at("time") or timezone.now()}
        if "way_back" in data and self._differs(*_WAY_BACK, *day):
            days_later = timedelta(self.was.get("nights", 0))
            is_timed = data["way_back"] == TIMED
            given["return_at"] = self._at("return_time", days_later) if is_timed else None
            given["will_call_return"] = data["way_back"] == WILL_CALL
        if (data.get("weekdays") or data.get("rrule")) and self._differs(*_REPEATS):
            rule = data["rrule"] or f"FREQ=WEEKLY;BYDAY={','.join(data['weekdays'])}"
            given["rrule"] = rule + (f";UNTIL={data['until']:%Y%m%d}" if data["until"] else "")
        return given

    def _differs(self, *names: str) -> bool:
        return not self.row or any(name in self.changed_data for name in names)

    def _is_moved(self, end: str) -> bool:
        return not self.row or float(metres_between(*self.was[end], *self.cleaned_data[end])) > 0.5

    def _at(self, name: str, later: timedelta = timedelta()) -> datetime | None:
        data = self.cleaned_data
        if data[name] is None:
            return None
        return from_current_timezone(datetime.combine(data["day"] + later, data[name]))

    def _shown(self, place: Place | None) -> str:
        return pinned(place_name(self.area, self.usual, place), place) if place else ""


def place_name(area: Area, usual: dict[str, Place], place: Place) -> str:
    """As the rider calls it, if it is one of their `usual` places."""
    own = (name for name, each in usual.items() if metres_between(*each, *place) < 1)
    return next(own, None) or name_of(area.pk, place).text or "Unnamed road"


def _values_of(
    area: Area, rider: Rider, row: RideRequest | StandingRide | None, day: str
) -> Values:
    usual = {name: getattr(rider, name) for name in ("needs", "attendants", "funder")}
    if row is None:
        soonest = timezone.localdate(soonest_pickup(area, timezone.now()))
        return usual | {"origin": places_of(rider).get(HOME), "day": soonest, "companions": 0}
    values: Values = {"origin": row.origin, "destination": row.destination}
    if isinstance(row, StandingRide):
        details = usual | {name: row.details[name] for name in row.details.keys() & _PLAIN}
        seats = row.details.get("seats", 0)
        times = times_on(row, _first_to_change(row, day))
        values |= details | _repeats(row)
        return_at, is_will_call = times["return_at"], row.has_will_call_return
    else:
        values |= {name: getattr(row, name) for name in _PLAIN}
        seats, times, back = row.seats, {name: getattr(row, name) for name in TIMES}, return_of(row)
        is_will_call = bool(back and back.status == RideRequest.Status.WILL_CALL)
        return_at = back.wished_time if back and not is_will_call else None
    when = "arrive_by" if times["arrive_by"] and not times["depart_after"] else "depart_after"
    time = _on_the_clock(times[when] or getattr(row, "opens_at", timezone.now()))
    values |= {"when": when, "day": time.date(), "time": time.time() if times[when] else None}
    values["companions"] = max(0, seats - 1 - values["attendants"])
    if return_at:
        local = _on_the_clock(return_at)
        nights = (local.date() - time.date()).days
        return values | {"way_back": TIMED, "return_time": local.time(), "nights": nights}
    return values | {"way_back": WILL_CALL if is_will_call else ""}


def _first_to_change(standing: StandingRide, text: str) -> date:
    today = timezone.localdate()
    try:
        return min(max(today, date.fromisoformat(text)), today + HORIZON)
    except ValueError:
        return standing.recurrence.next_day(today) or today


def _repeats(standing: StandingRide) -> Values:
    rule = standing.recurrence
    days = rule.parts.get("BYDAY", "").split(",")
    is_plain = rule.parts.keys() <= {"FREQ", "BYDAY", "UNTIL"} and rule.parts["FREQ"] == "WEEKLY"
    if is_plain and set(days) <= set(DAY_CODES):
        return {"weekdays": days, "until": rule.last_day}
    return {"rrule": standing.rrule}


def _latest_bookings(rider: Rider) -> list[int]:
    rows = rider.requests.filter(standing=None, parent=None), rider.standing_rides.all()
    return [pk for each in rows for pk in each.order_by("-pk").values_list("pk", flat=True)[:1]]


def _on_the_clock(time: datetime) -> datetime:
    return timezone.localtime(time).replace(second=0, microsecond=0)
