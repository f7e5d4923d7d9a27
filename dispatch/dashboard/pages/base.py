from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from dispatch.dashboard.scope import current_area
from dispatch.engine.plans.refusals import Refusal
from dispatch.maps import base_map
from dispatch.services.people.accounts import ACT
from dispatch.services.store.errors import ConflictError, FieldError
from routing.errors import InputError
from routing.models import Area

View = Callable[..., HttpResponse]


def page(sees: str, acts: str = ACT, needs_area: bool = True) -> Callable[[View], View]:
    """For staff with the permission `sees`, and to POST also `acts`. The view gets the area."""

    def decorate(view: View) -> View:
        @admin.site.admin_view
        def allowed(request: HttpRequest, **given: Any) -> HttpResponse:
            if not request.user.has_perms([sees, acts] if request.method == "POST" else [sees]):
                raise PermissionDenied
            if not (area := current_area(request)) and needs_area:
                return show(request, "welcome", "Welcome to Jitney")
            return view(request, area, **given)

        @wraps(view)
        def guarded(request: HttpRequest, **given: Any) -> HttpResponse:
            if "HX-Request" in request.headers and not request.user.is_staff:
                return refresh_if(True)  # The login has lapsed.
            response: HttpResponse = allowed(request, **given)
            return response

        return guarded

    return decorate


def show(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    usual = {"title": title, "may_act": request.user.has_perm(ACT), "area": current_area(request)}
    return render(
        request, f"dashboard/{template}.html", admin.site.each_context(request) | usual | context
    )


def refresh_if(has_changed: bool) -> HttpResponse:
    """The answer to a page that asks whether what it waits for has come."""
    return HttpResponse(headers={"HX-Refresh": "true"}) if has_changed else HttpResponse(status=204)


def staff_of(request: HttpRequest) -> User:
    assert isinstance(request.user, User)
    return request.user


@contextmanager
def explained(request: HttpRequest) -> Iterator[set[str]]:
    """A refusal becomes a message on the next page. The set then holds its code."""
    codes = set[str]()
    try:
        yield codes
    except (ConflictError, FieldError, InputError, Refusal) as error:
        messages.error(request, str(error))
        codes.add(getattr(error, "code", ""))


def map_of(area: Area, **layers: Any) -> dict[str, Any]:
    return base_map(area, "tile", "places") | layers
