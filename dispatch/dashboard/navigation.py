"""The sidebar. Unfold calls these by the names in the settings."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from dispatch.dashboard.scope import current_area
from dispatch.services.people.accounts import ACT
from drivers.models import Driver
from riders.models import Service
from routing.models import Area

_TRIPS, _MATCHES, _AREA = "dispatch.view_trip", "dispatch.view_match", "routing.view_area"


def _always(area: Area | None) -> bool:
    return True


def _vans(area: Area | None) -> bool:
    return bool(area and Service.TAXI in area.services)


def _private_cars(area: Area | None) -> bool:
    return bool(area and set(area.services) - {Service.TAXI})


def _meeting_points(area: Area | None) -> bool:
    return bool(area and (_private_cars(area) or area.meeting_points.exists()))


def _applicants(area: Area | None) -> bool:
    return bool(area) and Driver.objects.exclude(applied_at=None).exists()


class _Item(NamedTuple):
    title: str
    icon: str
    name: str  # Of a model, or of a page with the permission that it needs.
    permission: str = ""
    is_used: Callable[[Area | None], bool] = bool


# From what is done all day to what is done once.
_SECTIONS = {
    "": [
        _Item("Take a call", "call", "call", ACT),
        _Item("Live map", "map", "live", _TRIPS, _always),
        _Item("Today", "today", "day", _TRIPS, _vans),
        _Item("Tomorrow", "event_upcoming", "tomorrow", _TRIPS, _vans),
        _Item("Alerts", "warning", "dispatch.alert"),
    ],
    "Bookings": [
        _Item("Book for a caller", "add_call", "book", ACT, _private_cars),
        _Item("Rides", "hail", "riders.riderequest"),
        _Item("Standing rides", "event_repeat", "riders.standingride"),
        _Item("Matches", "rule", "dispatch.match", is_used=_private_cars),
        _Item("Riders", "group", "riders.rider"),
        _Item("Messages", "sms", "dispatch.message", is_used=_always),
    ],
    "Fleet": [
        _Item("Weekly roster", "calendar_view_week", "roster", "drivers.view_shift", _vans),
        _Item("Vans and taxis", "local_taxi", "drivers.taxi", is_used=_vans),
        _Item("Drivers", "id_card", "drivers.driver"),
        _Item("Drivers to approve", "how_to_reg", "approvals", "drivers.view_driver", _applicants),
        _Item("Shifts", "schedule", "drivers.shift", is_used=_vans),
        _Item("Offers", "directions_car", "drivers.offer", is_used=_private_cars),
        _Item("Pools", "groups", "dispatch.pool", is_used=_private_cars),
        _Item("Timeline", "view_timeline", "timeline", _TRIPS),
    ],
    "The month": [
        _Item("Fares collected", "payments", "takings", _MATCHES, _vans),
        _Item("Report", "summarize", "report", _MATCHES),
        _Item("Figures", "monitoring", "figures", _MATCHES),
    ],
    "The map": [
        _Item("Close a road", "block", "closure", ACT),
        _Item("Traffic", "traffic", "routing.speedupdate"),
        _Item("Travel times", "speed", "travel-times", _AREA),
        _Item("Places", "location_on", "routing.ownplace"),
        _Item("Meeting points", "pin_drop", "routing.meetingpoint", is_used=_meeting_points),
    ],
    "Set-up": [
        _Item("Hours and holidays", "calendar_clock", "service", _AREA),
        _Item("Zones", "pentagon", "zones", _AREA),
        _Item("Fares and rules", "tune", "rules", _AREA),
        _Item("Name and sign-up", "storefront", "dispatch.operator", is_used=_always),
        _Item("Uploads", "upload", "dispatch.upload", is_used=_always),
        _Item("Accounts", "manage_accounts", "auth.user", is_used=_always),
    ],
    "System": [
        _Item("Areas", "public", "routing.area", is_used=_always),
        _Item("Runs of jobs", "auto_graph", "dispatch.optimisationrun"),
        _Item("Schedules", "update", "dispatch.schedule"),
        _Item("Webhooks", "webhook", "dispatch.webhook", is_used=_always),
        _Item("Staff log", "history", "admin.logentry", is_used=_always),
    ],
}


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    area = current_area(request)
    sections = {
        title: [_shown(request, item) for item in items if item.is_used(area)]
        for title, items in _SECTIONS.items()
    }
    return [{"title": title, "items": items} for title, items in sections.items() if items]


def area_name(request: HttpRequest) -> str:
    area = current_area(request)
    return f"{area.name} · {area.timezone}" if area else ""


def other_areas(request: HttpRequest) -> list[dict[str, str]]:
    area = current_area(request)
    others = Area.objects.exclude(network=None).exclude(pk=area.pk) if area else ()
    return [
        {"title": each.name, "icon": "map", "link": reverse("area", args=[each.pk])}
        for each in others
    ]


def _shown(request: HttpRequest, item: _Item) -> dict[str, Any]:
    title, icon, name, permission, _ = item
    if not permission:
        app, model = name.split(".")
        name, permission = f"admin:{app}_{model}_changelist", f"{app}.view_{model}"
    link = reverse(name)
    return {
        "title": title,
        "icon": icon,
        "link": link,
        "active": request.path == link or (link != "/" and request.path.startswith(link)),
        "permission": lambda each: each.user.has_perm(permission),
    }
