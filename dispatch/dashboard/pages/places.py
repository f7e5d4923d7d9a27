"""The base map, and finding places on it."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from dispatch.dashboard.pages.base import page
from dispatch.dashboard.scope import switch_to
from dispatch.maps import MAX_PLACE_LENGTH, any_tile, suggestions
from dispatch.services.roads.places import gazetteer_of
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models import Area


class PlaceField(forms.CharField):
    """An address or a name. One that was chosen from the list or the map ends in `(lat, lon)`."""

    area: Area
    known: dict[str, Place] = {}  # By name. They go before the map's.

    def __init__(self, widget: type[forms.TextInput] = forms.TextInput, **options: Any) -> None:
        attributes = {
            "data-place": "",
            "autocomplete": "off",
            "placeholder": "Address, place or corner, or click the map",
        }
        super().__init__(max_length=MAX_PLACE_LENGTH, widget=widget(attributes), **options)

    def clean(self, value: Any) -> Place | None:
        if not (text := super().clean(value)):
            return None
        if own := [at for name, at in self.known.items() if name.casefold() == text.casefold()]:
            return own[0]
        try:
            return gazetteer_of(self.area.pk).locate(text, allows_streets=True)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


def look_in(area: Area, form: forms.BaseForm) -> None:
    for field in form.fields.values():
        if isinstance(field, PlaceField):
            field.area = area


class PlacesForm(forms.Form):
    def __init__(self, area: Area, request: HttpRequest, **options: Any) -> None:
        super().__init__(
            request.POST if request.method == "POST" else None, label_suffix="", **options
        )
        look_in(area, self)


@page("routing.view_area")
def choose_area(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    switch_to(request, get_object_or_404(Area, pk=pk, network__isnull=False))
    return redirect("live")


places = page("routing.view_area")(suggestions)
tile = admin.site.admin_view(any_tile, cacheable=True)
