"""Forms for rows that lie somewhere, with the place search and a map."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from unfold.widgets import UnfoldAdminTextInputWidget

from dispatch.dashboard.base import EditableAdmin, FreshForm
from dispatch.dashboard.pages.base import map_of
from dispatch.dashboard.pages.places import PlaceField, look_in
from dispatch.dashboard.scope import current_area
from dispatch.engine.plans.refusals import Refusal
from dispatch.services.roads.places import check_reachable, name_of, save_place
from routing.graph.geometry import Place
from routing.models import Area, MeetingPoint, OwnPlace
from routing.places.gazetteer import pinned


class PlacedForm(FreshForm):
    """Each of its place fields is a property of the row."""

    area: Area
    place = PlaceField(UnfoldAdminTextInputWidget)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self.places = [name for name, it in self.base_fields.items() if isinstance(it, PlaceField)]
        row = kwargs.get("instance")
        stored = {name: place for name in self.places if (place := getattr(row, name, None))}
        super().__init__(*args, **kwargs | {"initial": stored})
        look_in(self.area, self)
        self.instance.area = self.area
        for name, place in stored.items():
            self.initial[name] = pinned(name_of(self.area.pk, place).text, place)

    def clean(self) -> dict[str, Any] | None:
        if not self.errors:
            given = {name: self.cleaned_data[name] for name in self.places}
            where_riders_wait = "entrance" if given.get("entrance") else "place"
            self._check(where_riders_wait, given[where_riders_wait])
            for name, place in given.items():
                setattr(self.instance, name, place)
        return super().clean()

    def _check(self, name: str, place: Place) -> None:
        try:
            check_reachable(self.area, place, name)
        except Refusal as refusal:
            self.add_error(name, refusal.sentence)


@admin.register(MeetingPoint)
class PlacedAdmin(EditableAdmin):
    form = PlacedForm
    change_form_after_template = "dashboard/parts/picker.html"
    fields = ["name", "place", "seen"]
    list_display = ["name", "lat", "lon"]
    search_fields = ["name"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return current_area(request) is not None and super().has_add_permission(request)

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, *args, **kwargs)
        form.area = current_area(request)
        return form

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        context["map"] = map_of(context["adminform"].form.area)
        response: HttpResponse = super().render_change_form(request, context, *args, **kwargs)
        return response

    def save_model(
        self, request: HttpRequest, obj: Any, form: forms.ModelForm[Any], change: bool
    ) -> None:
        save_place(obj)


class OwnPlaceForm(PlacedForm):
    entrance = PlaceField(
        UnfoldAdminTextInputWidget,
        required=False,
        help_text="Where riders get in and out, if not at the place itself.",
    )


@admin.register(OwnPlace)
class OwnPlaceAdmin(PlacedAdmin):
    form = OwnPlaceForm
    fields = ["name", "place", "entrance", "note", "seen"]
    list_display = ["name", "note"]
