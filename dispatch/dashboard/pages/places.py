"""The base map, and finding places on it."""

import re
from functools import lru_cache
from typing import Any

from django import forms
from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page

from dispatch.dashboard.pages.base import page
from dispatch.dashboard.scope import switch_to
from dispatch.services.roads import timetables
from routing import network_files
from routing.gazetteer import Gazetteer, folded
from routing.graph.geometry import Place
from routing.models import Area, Feed, Network
from routing.tiles import Tiles

_MAX_ZOOM = 22
_COORDINATES = re.compile(r"\s*(-?\d+(?:\.\d+)?)\s*,\s*(-?\d+(?:\.\d+)?)\s*")


class PlaceField(forms.CharField):
    """A name, or `lat, lon` as a click on the map writes it."""

    area: Area

    def __init__(self, **options: Any) -> None:
        attributes = {
            "data-place": "",
            "autocomplete": "off",
            "placeholder": "Street, stop, or click the map",
        }
        super().__init__(max_length=250, widget=forms.TextInput(attributes), **options)

    def clean(self, value: Any) -> Place:
        found = _search(self.area, text := super().clean(value))
        if len(found) != 1 and not (found and folded(found[0][0]) == folded(text)):
            others = f"Did you mean {' or '.join(name for name, _ in found[:3])}?"
            raise forms.ValidationError(others if found else "No street or stop has that name.")
        return found[0][1]


class PlacesForm(forms.Form):
    def __init__(self, area: Area, request: HttpRequest, **options: Any) -> None:
        super().__init__(
            request.POST if request.method == "POST" else None, label_suffix="", **options
        )
        for field in self.fields.values():
            if isinstance(field, PlaceField):
                field.area = area


@page("routing.view_area")
def places(request: HttpRequest, area: Area) -> HttpResponse:
    found = _search(area, request.GET.get("q", "")[:250])
    return JsonResponse({"places": [{"name": name, **place._asdict()} for name, place in found]})


@page("routing.view_area")
def choose_area(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    switch_to(request, get_object_or_404(Area, pk=pk, network__isnull=False))
    return redirect("live")


@gzip_page
@cache_control(private=True, max_age=86_400)
def _tile(request: HttpRequest, network: int, zoom: int, x: int, y: int) -> HttpResponse:
    if zoom > _MAX_ZOOM or max(x, y) >= 2**zoom:
        raise Http404
    return HttpResponse(_tiles(network).tile(zoom, x, y), "application/vnd.mapbox-vector-tile")


tile = admin.site.admin_view(_tile, cacheable=True)


def _search(area: Area, text: str) -> list[tuple[str, Place]]:
    if (
        (pair := _COORDINATES.fullmatch(text))
        and abs(float(pair[1])) <= 90
        and abs(float(pair[2])) <= 180
    ):
        return [(text, Place(float(pair[1]), float(pair[2])))]
    named = tuple((each.name, each.place) for each in area.meeting_points.all())
    return _gazetteer(area.network_id, area.feed_id, named).search(text)


@lru_cache(maxsize=2)
def _tiles(network_id: int) -> Tiles:
    return Tiles(network_files.load(get_object_or_404(Network, pk=network_id)).roads)


@lru_cache(maxsize=2)
def _gazetteer(
    network_id: int, feed_id: int | None, named: tuple[tuple[str, Place], ...]
) -> Gazetteer:
    stops: list[tuple[str, Place]] = []
    if feed_id:
        names, lat, lon, _ = timetables.load(Feed.objects.get(pk=feed_id)).stops
        stops += zip(names.tolist(), map(Place, lat.tolist(), lon.tolist()), strict=True)
    return Gazetteer(network_files.load(Network.objects.get(pk=network_id)), [*stops, *named])
