"""Fields for places and times, and the form that asks for a journey."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import UTC, date, datetime, time
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from dispatch.engine.plans.refusals import Refusal
from dispatch.maps import MAX_PLACE_LENGTH
from dispatch.phones import pages, words
from dispatch.phones.refusals import REFUSED, advice_on, code_of
from dispatch.services.people.profiles import HOME, places_of
from dispatch.services.roads import areas
from dispatch.services.roads.places import gazetteer_of, name_of, search
from riders.models import MAX_NOTE, Rider
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models import Area
from routing.models.journey import HORIZON, Journey
from routing.places.gazetteer import coordinates, pinned

_CANDIDATES = 5
NOW, LEAVE, ARRIVE = "now", "depart_after", "arrive_by"


class PlaceField(forms.CharField):
    """A name or an address. One that was chosen from a list or the map ends in `(lat, lon)`."""

    def __init__(self, **options: Any) -> None:
        attributes = {"data-place": "", "autocomplete": "off", "list": "saved-places"}
        super().__init__(max_length=MAX_PLACE_LENGTH, widget=forms.TextInput(attributes), **options)
        self.candidates: list[tuple[str, str]] = []  # For a text that is not surely one place.


def day_field(**options: Any) -> forms.DateField:
    return forms.DateField(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)


def time_field(**options: Any) -> forms.TimeField:
    return forms.TimeField(widget=forms.TimeInput({"type": "time"}, "%H:%M"), **options)


def weekdays_field(**options: Any) -> forms.TypedMultipleChoiceField:
    return forms.TypedMultipleChoiceField(
        choices=WEEKDAYS, coerce=int, required=False, widget=forms.CheckboxSelectMultiple, **options
    )


def features_field(**options: Any) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        choices=words.FEATURES, required=False, widget=forms.CheckboxSelectMultiple, **options
    )


def note_field() -> forms.CharField:
    return forms.CharField(
        label=_("Note for the driver"),
        max_length=MAX_NOTE,
        required=False,
        widget=forms.Textarea({"rows": 2}),
    )


def at_local_time(day: date, clock: time) -> datetime:
    """By the clock of the page's area."""
    if abs(day - timezone.localdate()) > HORIZON:
        raise forms.ValidationError(_("Choose a day within the next year."))
    local = datetime.combine(day, clock, timezone.get_current_timezone())
    if timezone.localtime(moment := local.astimezone(UTC)).time() != clock:
        raise forms.ValidationError(_("The clocks change then. Choose another time."))
    return moment


def saved_places(rider: Rider | None) -> dict[str, Place]:
    places = places_of(rider) if rider else {}
    return {str(_("Home")) if name == HOME else name: place for name, place in places.items()}


def place_text(area_id: int, place: Place) -> str:
    return pinned(name_of(area_id, place).text, place)


def ends_of(journey: Journey) -> dict[str, str]:
    """As a form takes them."""
    names = ("origin", "destination")
    return {name: place_text(journey.area_id, getattr(journey, name)) for name in names}


class PlacesForm(forms.Form):
    """Its PlaceFields are cleaned to places, and the page moves to the area that they are in."""

    def __init__(self, request: HttpRequest, initial: Mapping[str, Any] | None = None) -> None:
        if data := pages.posted(request) and request.POST.copy():
            for name in self.base_fields:
                if chosen := data.pop(f"{name}_choice", None):
                    data[name] = chosen[0]
        super().__init__(data or pages.posted(request), initial=dict(initial or {}))
        self.request = request
        self.saved = saved_places(getattr(request.user, "rider", None))
        self.other_times: list[datetime] = []

    @property
    def map(self) -> dict[str, Any]:
        return pages.map_of(self.request)

    @property
    def other_areas(self) -> QuerySet[Area]:
        return Area.objects.exclude(network=None).exclude(pk=pages.area_of(self.request).pk)

    @property
    def as_sent(self) -> list[tuple[str, str]]:
        """To send it again, for one of the `other_times`."""
        names = self.fields.keys() - {"instead"}
        return [(name, value) for name in sorted(names) for value in self.data.getlist(name)]  # type: ignore[attr-defined]

    def clean(self) -> None:
        given, places = self.cleaned_data, []
        for name, field in self.fields.items():
            if isinstance(field, PlaceField) and (text := given.get(name)):
                if place := self._locate(text):
                    given[name] = place
                    places.append(place)
                else:
                    self._ask_which(name, field, text)
        if places:
            with suppress(Refusal):  # The service refuses it too, and that is explained.
                pages.use_area(self.request, areas.area_of(places[0], places[-1]))

    @contextmanager
    def explained(self, origin: Place, time: datetime | None = None) -> Iterator[None]:
        """A refusal becomes the form's error, with what to try instead."""
        try:
            yield
        except REFUSED as error:
            advice = advice_on(code_of(error), pages.area_of(self.request), origin, time)
            self.add_error(None, " ".join(advice.sentences))
            self.other_times = self.other_times or advice.times

    def _locate(self, text: str) -> Place | None:
        saved = {name.casefold(): place for name, place in self.saved.items()}
        if place := coordinates(text) or saved.get(text.casefold()):
            return place
        try:
            return gazetteer_of(pages.area_of(self.request).pk).locate(text, allows_streets=True)
        except InputError:
            return None

    def _ask_which(self, name: str, field: PlaceField, text: str) -> None:
        for _area, entry in search(text, None, limit=_CANDIDATES):
            label = ", ".join(filter(None, (entry.name, entry.detail)))
            field.candidates.append((pinned(entry.name, entry.place), label))
        if field.candidates:
            self.add_error(name, _("Choose the place that you mean."))
        else:
            self.add_error(name, _("We cannot find that. Try a street and number, or a landmark."))


class JourneyForm(PlacesForm):
    origin = PlaceField(label=_("From"))
    destination = PlaceField(label=_("To"))
    when = forms.ChoiceField(
        label=_("When"),
        choices={NOW: _("Now"), LEAVE: _("Leave at"), ARRIVE: _("Arrive by")},
        initial=NOW,
        widget=forms.RadioSelect,
    )
    day = day_field(label=_("Day"), required=False, initial=timezone.localdate)
    time = time_field(label=_("Time"), required=False)
    instead = forms.DateTimeField(required=False, widget=forms.HiddenInput)

    def clean(self) -> None:
        """`times` are the fields of a journey. It has none if it is for now."""
        super().clean()
        given = self.cleaned_data
        self.times: dict[str, datetime] = {}
        kind, clock = given.get("when"), given.get("time")
        if (instead := given.get("instead")) and abs(instead.year - timezone.now().year) < 2:
            self.times = {LEAVE if kind != ARRIVE else ARRIVE: instead}
        elif kind in (LEAVE, ARRIVE) and not {"day", "time"} & self.errors.keys():
            try:
                if clock is None:
                    raise forms.ValidationError(_("Give a time."))
                self.times = {kind: at_local_time(given["day"] or timezone.localdate(), clock)}
            except forms.ValidationError as error:
                self.add_error("time", error)

    @property
    def ends(self) -> tuple[Place, Place]:
        return self.cleaned_data["origin"], self.cleaned_data["destination"]

    def explaining(self) -> AbstractContextManager[None]:
        return self.explained(self.ends[0], next(iter(self.times.values()), None))


def times_of(journey: Journey) -> dict[str, str]:
    """As a JourneyForm takes them."""
    kind = ARRIVE if journey.arrive_by else LEAVE
    if not (moment := getattr(journey, kind)):
        return {"when": NOW}
    local = timezone.localtime(moment)
    return {"when": kind, "day": f"{local:%Y-%m-%d}", "time": f"{local:%H:%M}"}
