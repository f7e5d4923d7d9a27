from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from dispatch.dashboard.base import EditableAdmin, ReadOnlyAdmin
from dispatch.services import traffic
from routing.models import Area, Feed, MeetingPoint, Network, SpeedUpdate

_SETTINGS = {
    "Area": "name timezone network feed queue",
    "Rules": "max_wait_s detour max_ride_s stop_s max_early_s max_snap_m promise_window_s",
    "Tariff": "currency fare_base fare_per_km fare_per_minute pooling_discount",
    "Taxis": "taxi_objective sharing silent_after_s taxi_walk_m min_walk_saving_s",
    "Carpools": "must_save_driving proposal_s driver_wait_s transfer_s",
    "Carpool prices": "cost_per_minute cost_per_km access_cost_per_minute min_saving cost_share "
    "max_cost_share",
    "Meeting points": "meeting_method meeting_objective max_walk_m max_access_m walk_kmh cycle_kmh",
    "Jobs": "imminent_s min_gain_s rations_rides",
}


@admin.register(Area)
class RulesAdmin(EditableAdmin):
    area_path = ""
    list_display = ["name", "timezone", "network", "feed", "max_wait_s", "detour"]
    list_select_related = ["network", "feed"]
    readonly_fields = ["network", "feed"]
    fieldsets = [
        (None, {"fields": ["seen"], "classes": ["hidden"]}),
        *(
            (title, {"fields": names.split(), "classes": ["tab"]})
            for title, names in _SETTINGS.items()
        ),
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
