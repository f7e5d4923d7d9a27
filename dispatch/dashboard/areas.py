from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst

from dispatch.dashboard.base import EditableAdmin, ReadOnlyAdmin
from dispatch.dashboard.scope import switch_to
from dispatch.services.roads import traffic
from dispatch.services.roads.networks import map_row
from dispatch.services.store.queueing import queue_speeds
from routing.models import Area, Feed, Network, SpeedUpdate


@admin.register(Area)
class AreasAdmin(EditableAdmin):
    area_path = ""
    list_display = ["name", "timezone", "network", "feed"]
    list_select_related = ["network", "feed"]
    readonly_fields = ["network", "travel_times", "feed", "rules"]
    fieldsets = [
        (None, {"fields": ["seen"], "classes": ["hidden"]}),
        (None, {"fields": ["name", "timezone", *readonly_fields, "queue"]}),
    ]

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if (area := super().get_object(request, *args, **kwargs)) and area.network_id:
            switch_to(request, area)
        return area

    def rules(self, area: Area) -> str:
        pages = {"service": "Hours and holidays", "zones": "Zones", "rules": "Fares and rules"}
        links = ((reverse(name), title) for name, title in pages.items())
        return format_html_join(" · ", '<a class="text-link" href="{}">{}</a>', links)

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
