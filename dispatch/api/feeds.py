"""The feeds of the areas that publish them. They need no token."""

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.views.decorators.http import require_safe

from dispatch.api.fields import PlaceSerializer
from dispatch.api.problems import plain_problem
from dispatch.services.delivery.feeds import gofs
from dispatch.services.delivery.feeds.flex import flex_feed
from routing.models import Area

_FOR_ANY_SITE = {"Access-Control-Allow-Origin": "*"}


@require_safe
def flex(request: HttpRequest, pk: int) -> HttpResponse:
    return HttpResponse(flex_feed(_published(pk)), "application/zip", headers=_FOR_ANY_SITE)


@require_safe
def gofs_file(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    def url_of(other: str) -> str:
        return request.build_absolute_uri(reverse("gofs", args=[pk, other]))

    area = _published(pk)
    if name == gofs.WAIT_TIME:
        return _wait_time(request, area)
    if name != "gofs" and name not in gofs.FILES:
        raise Http404
    data = gofs.discovery(area, url_of) if name == "gofs" else gofs.FILES[name](area)
    return JsonResponse(gofs.document(data), headers=_FOR_ANY_SITE)


def _wait_time(request: HttpRequest, area: Area) -> HttpResponse:
    ends = ["pickup", "drop_off"] if "drop_off_lat" in request.GET else ["pickup"]
    given = [{axis: request.GET.get(f"{end}_{axis}") for axis in ("lat", "lon")} for end in ends]
    if not (form := PlaceSerializer(data=given, many=True)).is_valid():
        sentence = "Give pickup_lat and pickup_lon, and optionally drop_off_lat and drop_off_lon."
        return plain_problem(400, "invalid", sentence)
    data = gofs.wait_times(area, form.validated_data)
    return JsonResponse(gofs.document(data, ttl=0), headers=_FOR_ANY_SITE)


def _published(pk: int) -> Area:
    return get_object_or_404(Area, pk=pk, is_published=True)


urlpatterns = [
    path("<int:pk>/gtfs-flex.zip", flex, name="flex"),
    path("<int:pk>/<slug:name>.json", gofs_file, name="gofs"),
]
