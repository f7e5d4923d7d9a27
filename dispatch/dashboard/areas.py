from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from dispatch.dashboard.base import EditableAdmin, ReadOnlyAdmin
from dispatch.services.roads import traffic
from routing.models import Area, Feed, MeetingPoint, Network, SpeedUpdate
from routing.rules.subjects import SUBJECTS

_TABS = {"Area": ["name", "timezone", "network", "feed", "queue"], **SUBJECTS}


@admin.register(Area)
class RulesAdmin(EditableAdmin):
    area_path = ""
    list_display = ["name", "timezone", "network", "feed", "max_wait_s", "detour"]
    list_select_related = ["network", "feed"]
    readonly_fields = ["network", "feed"]
    fieldsets = [
        (None, {"fields": ["seen"], "classes": ["hidden"]}),
        *((title, {"fields": list(names), "classes": ["tab"]}) for title, names in _TABS.items()),
    ]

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


@admin.register(MeetingPoint)
class MeetingPointAdmin(EditableAdmin):
    list_display = ["name", "lat", "lon"]
    search_fields = ["name"]


@admin.register(SpeedUpdate)
class SpeedUpdateAdmin(ReadOnlyAdmin):
    list_display = ["name", "status", "matched_rows", "unmatched_rows", "expires_at"]
    list_filter = ["status"]
    exclude = ["data"]
    actions = ["lift"]

    @admin.action(description="Lift now", permissions=["act"])
    def lift(self, request: HttpRequest, rows: QuerySet[SpeedUpdate]) -> None:
        self.act_on(request, rows, traffic.lift)
