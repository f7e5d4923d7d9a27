"""The sidebar. Unfold calls these by the names in the settings."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from dispatch.dashboard.scope import current_area
from dispatch.services.people.accounts import ACT
from routing.models import Area

# A title, an icon, and either a model or a page with the permission that it needs.
_SECTIONS: dict[str, list[tuple[str, ...]]] = {
    "": [
        ("Live map", "map", "live", "dispatch.view_trip"),
        ("Take a call", "call", "call", ACT),
        ("Book for a caller", "add_call", "book", ACT),
        ("Matches", "rule", "dispatch.match"),
        ("Requests", "hail", "riders.riderequest"),
        ("Standing rides", "event_repeat", "riders.standingride"),
        ("Alerts", "warning", "dispatch.alert"),
        ("Messages", "sms", "dispatch.message"),
        ("Fares collected", "payments", "takings", "dispatch.view_match"),
        ("Report", "summarize", "report", "dispatch.view_match"),
        ("Figures", "monitoring", "figures", "dispatch.view_match"),
    ],
    "Fleet": [
        ("Today", "today", "day", "dispatch.view_trip"),
        ("Tomorrow", "event_upcoming", "tomorrow", "dispatch.view_trip"),
        ("Weekly roster", "calendar_view_week", "roster", "drivers.view_shift"),
        ("Timeline", "view_timeline", "timeline", "dispatch.view_trip"),
        ("Taxis", "local_taxi", "drivers.taxi"),
        ("Shifts", "schedule", "drivers.shift"),
        ("Offers", "directions_car", "drivers.offer"),
        ("Drivers", "id_card", "drivers.driver"),
        ("Drivers to approve", "how_to_reg", "approvals", "drivers.view_driver"),
        ("Riders", "group", "riders.rider"),
    ],
    "Planning": [
        ("Runs", "auto_graph", "dispatch.optimisationrun"),
        ("Schedules", "update", "dispatch.schedule"),
        ("Pools", "groups", "dispatch.pool"),
        ("Travel times", "speed", "travel-times", "routing.view_area"),
        ("Close a road", "block", "closure", ACT),
        ("Traffic", "traffic", "routing.speedupdate"),
    ],
    "Set-up": [
        ("Name and sign-up", "storefront", "dispatch.operator"),
        ("Hours and holidays", "calendar_clock", "service", "routing.view_area"),
        ("Zones", "pentagon", "zones", "routing.view_area"),
        ("Fares and rules", "tune", "rules", "routing.view_area"),
        ("Areas", "public", "routing.area"),
        ("Places", "location_on", "routing.ownplace"),
        ("Meeting points", "pin_drop", "routing.meetingpoint"),
        ("Uploads", "upload", "dispatch.upload"),
        ("Webhooks", "webhook", "dispatch.webhook"),
        ("Accounts", "manage_accounts", "auth.user"),
        ("Staff log", "history", "admin.logentry"),
    ],
}


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    return [
        {"title": title, "items": [_item(request, *item) for item in items]}
        for title, items in _SECTIONS.items()
    ]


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


def _item(
    request: HttpRequest, title: str, icon: str, name: str, permission: str = ""
) -> dict[str, Any]:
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
