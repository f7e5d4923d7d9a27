"""What a page needs to draw an area's map and to find places. Whoever routes it guards it."""

from pathlib import PurePath
from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page

from dispatch.services.roads.atlases import atlas_file, tile_of
from dispatch.services.roads.places import search
from routing.models import Area, Network
from routing.places.gazetteer import coordinates
from routing.tiles.frame import Frame

MAX_PLACE_LENGTH = 400
_MAX_ZOOM = 22


def base_map(area: Area, tile_route: str, search_route: str) -> dict[str, Any]:
    """For map.js."""
    box = Network.objects.defer("files", "report").get(pk=area.network_id or 0)
    tiles = reverse(tile_route, args=[box.base_id or box.pk, 0, 0, 0]).replace(
        "0/0/0.mvt", "{z}/{x}/{y}.mvt"
    )
    # Browsers keep tiles for a day, and a map's places are read a little after its roads.
    tiles += f"?places={PurePath(atlas_file(area.pk)).stem}"
    return {
        "tiles": tiles,
        "bounds": [box.west, box.south, box.east, box.north],
        "search": reverse(search_route),
        "style": settings.JITNEY_MAP_STYLE,
    }


def suggestions(request: HttpRequest, area: Area | None = None) -> HttpResponse:
    """For finder.js."""
    return JsonResponse({"places": found_places(request, area)})


def found_places(request: HttpRequest, area: Area | None) -> list[dict[str, Any]]:
    text, near = (request.GET.get(each, "")[:MAX_PLACE_LENGTH] for each in ("q", "near"))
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
