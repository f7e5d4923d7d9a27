"""The base map, and finding places on it."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page

from dispatch.dashboard.pages.base import page
from dispatch.dashboard.scope import switch_to
from dispatch.services.roads.atlases import tile_of
from dispatch.services.roads.places import gazetteer_of, search
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models import Area, Network
from routing.places.gazetteer import coordinates
from routing.tiles.frame import Frame

_MAX_ZOOM, _MAX_LENGTH = 22, 400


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
        super().__init__(max_length=_MAX_LENGTH, widget=widget(attributes), **options)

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


def suggestions(request: HttpRequest, area: Area) -> HttpResponse:
    """What finder.js asks for. Whoever routes this, or `any_tile`, decides who may see it."""
    return JsonResponse({"places": found_places(request, area)})


def found_places(request: HttpRequest, area: Area) -> list[dict[str, Any]]:
    text, near = (request.GET.get(each, "")[:_MAX_LENGTH] for each in ("q", "near"))
    shown = ("name", "detail", "kind", "lat", "lon")
    found = [entry for _, entry in search(text, area, coordinates(near))]
    return [{key: getattr(each, key) for key in shown} for each in found]


@gzip_page
@cache_control(private=True, max_age=86_400)
def any_tile(request: HttpRequest, network: int, zoom: int, x: int, y: int) -> HttpResponse:
    if zoom > _MAX_ZOOM or max(x, y) >= 2**zoom:
        raise Http404
    drawn = tile_of(get_object_or_404(Network, pk=network), Frame(zoom, x, y))
    return HttpResponse(drawn, "application/vnd.mapbox-vector-tile")


places = page("routing.view_area")(suggestions)
tile = admin.site.admin_view(any_tile, cacheable=True)
