from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst

from dispatch.dashboard.base import EditableAdmin, ReadOnlyAdmin
from dispatch.services.roads import traffic
from dispatch.services.roads.networks import map_row
from dispatch.services.store.queueing import queue_speeds
from routing.models import Area, Feed, Network, SpeedUpdate
from routing.rules.subjects import SUBJECTS

_TABS = {"Area": ["name", "timezone", "network", "travel_times", "feed", "queue"], **SUBJECTS}


@admin.register(Area)
class RulesAdmin(EditableAdmin):
    area_path = ""
    list_display = ["name", "timezone", "network", "feed", "max_wait_s", "detour"]
    list_select_related = ["network", "feed"]
    readonly_fields = ["network", "travel_times", "feed"]
    fieldsets = [
        (None, {"fields": ["seen"], "classes": ["hidden"]}),
        *((title, {"fields": list(names), "classes": ["tab"]}) for title, names in _TABS.items()),
    ]

    def travel_times(self, area: Area) -> str:
        if area.network_id is None:
            return ""
        row = map_row(area)
        advice = " Real trips take far longer, so promises will be missed." * row.is_at_limits
        link = reverse("travel-times", query={"area": area.pk})
        words = capfirst(row.speeds_in_words)
        return format_html(
            '{}.{} <a class="text-link" href="{}">See and change them</a>', words, advice, link
        )

    def save_model(
        self, request: HttpRequest, obj: Model, form: forms.ModelForm[Any], change: bool
    ) -> None:
        super().save_model(request, obj, form, change)
        if "timezone" in form.changed_data:
            queue_speeds(form.instance)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # Importing a map makes the area.

    def has_delete_permission(self, request: HttpRequest, obj: Area | None = None) -> bool:
        return False


@admin.register(Network)
class NetworkAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "node_count", "edge_count", "created_at", "retired_at"]
    exclude = ["files"]


@admin.register(Feed)
class FeedAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "stop_count", "run_count", "created_at", "retired_at"]
    exclude = ["files"]


@admin.register(SpeedUpdate)
class SpeedUpdateAdmin(ReadOnlyAdmin):
    list_display = ["name", "status", "matched_rows", "unmatched_rows", "expires_at"]
    list_filter = ["status"]
    exclude = ["data"]
    actions = ["lift"]

    @admin.action(description="Lift now", permissions=["act"])
    def lift(self, request: HttpRequest, rows: QuerySet[SpeedUpdate]) -> None:
        self.act_on(request, rows, traffic.lift)
