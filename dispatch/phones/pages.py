"""What every page shares: who may see it, its area, and doing a thing once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from dispatch.maps import base_map
from dispatch.models import Pool, Trip
from dispatch.phones.languages import chosen_language
from dispatch.phones.refusals import REFUSED, code_of, sentence_for
from dispatch.services.people import roles
from dispatch.services.store.repeats import once
from drivers.models import Driver
from riders.models import Rider, RideRequest
from routing.models import Area

View = Callable[..., HttpResponse]
_AREA = "phones_area"


def app_of(request: HttpRequest) -> str:
    """`ride` or `drive`."""
    return request.path_info.split("/")[1]


def own_page(view: View) -> View:
    """The view gets the Rider under /ride/, and the Driver under /drive/."""

    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest, **given: Any) -> HttpResponse:
        if not isinstance(user := request.user, User):
            return redirect_to_login(request.get_full_path(), reverse("account_login"))
        try:
            person = roles.rider_of(user) if app_of(request) == "ride" else roles.driver_of(user)
        except roles.NotInvitedError as error:
            return render(request, "phones/closed.html", {"sentence": error.sentence}, status=403)
        if isinstance(person, Rider) and (language := chosen_language(request)):
            roles.set_preferences(person, language=language)
        if not (area := _usual_area(request, person)):
            return render(request, "phones/closed.html", {"sentence": _("We are not open yet.")})
        use_area(request, area)
        try:
            return view(request, person, **given)
        except Http404:
            return no_such_page(request)
        finally:
            timezone.deactivate()

    return guarded


@csrf_exempt
def no_such_page(request: HttpRequest) -> HttpResponse:
    return render(request, "access/no_such_page.html", status=404)


def without_slash(request: HttpRequest) -> HttpResponse:
    """The dashboard would otherwise take the address, and ask for a staff login."""
    return HttpResponseRedirect(request.get_full_path(force_append_slash=True))


def use_area(request: HttpRequest, area: Area) -> None:
    """The page has its map, its clock and its country's units."""
    request.META[_AREA] = area
    timezone.activate(area.zone)


def area_of(request: HttpRequest) -> Area:
    area: Area = request.META[_AREA]
    return area


def show(request: HttpRequest, template: str, **context: Any) -> HttpResponse:
    usual: dict[str, Any] = {
        "app": app_of(request),
        "area": area_of(request),
        "has_pools": open_pools().exists,
    }
    if "X-Live" in request.headers:  # Nobody reads a page that is fetched to refresh a part of it.
        usual["messages"] = ()
    return render(request, f"phones/{template}.html", usual | context)


def open_pools() -> QuerySet[Pool]:
    return Pool.objects.filter(cutoff_at__gt=timezone.now(), planned_at=None)


def map_of(request: HttpRequest) -> dict[str, Any]:
    app = app_of(request)
    labels = {
        "Map.Title": _("Map"),
        "NavigationControl.ZoomIn": _("Zoom in"),
        "NavigationControl.ZoomOut": _("Zoom out"),
    }
    return base_map(area_of(request), f"{app}:tile", f"{app}:search") | {"locale": labels}


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def done_once(request: HttpRequest, act: Callable[[], str]) -> HttpResponse:
    """Go to the page that `act` names. The same form, sent again, leads there and does nothing.

    Its CSRF token tells it from an equal form on a later page, since that is never the same twice.
    """
    key = repr((request.path, sorted(request.POST.lists())))
    return HttpResponseRedirect(once(request.user.pk or 0, key, act))


@contextmanager
def explained(request: HttpRequest) -> Iterator[None]:
    """A refusal becomes a message on the next page."""
    try:
        yield
    except REFUSED as error:
        messages.error(request, sentence_for(code_of(error)))


def _usual_area(request: HttpRequest, person: Rider | Driver) -> Area | None:
    """The one that `?area=` names, or that of their last journey, or else the first."""
    if len(areas := list(Area.objects.exclude(network=None))) < 2:
        return next(iter(areas), None)
    journeys = (
        RideRequest.objects.filter(rider=person)
        if isinstance(person, Rider)
        else Trip.objects.filter(driver=person)
    )
    last = journeys.order_by("-pk").values_list("area", flat=True).first()
    return max(areas, key=lambda area: (area.name == request.GET.get("area"), area.pk == last))
