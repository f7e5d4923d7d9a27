"""The dashboard shows one area at a time, in that area's time zone."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from routing.models import Area

_KEY = "jitney_area"


def current_area(request: HttpRequest) -> Area | None:
    area: Area | None = request.META.get(_KEY)
    return area


def switch_to(request: HttpRequest, area: Area) -> None:
    if request.session.get(_KEY) != area.pk:
        request.session[_KEY] = area.pk
    request.META[_KEY] = area
    timezone.activate(area.zone)


def area_middleware(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def scoped(request: HttpRequest) -> HttpResponse:
        if not request.path.startswith(("/api/", "/healthz", "/metrics")) and request.user.is_staff:
            areas = Area.objects.exclude(network=None)
            if area := areas.filter(pk=request.session.get(_KEY, 0)).first() or areas.first():
                switch_to(request, area)
        try:
            return respond(request)
        finally:
            timezone.deactivate()

    return scoped
