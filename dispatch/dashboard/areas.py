from django.contrib import admin
from django.db.models import QuerySet
from django.forms import ModelForm
from django.http import HttpRequest
from unfold.admin import ModelAdmin

from dispatch.dashboard.base import ReadOnlyAdmin
from dispatch.services import traffic
from routing.models import Area, Feed, MeetingPoint, Network, SpeedUpdate


@admin.register(Area)
class AreaAdmin(ModelAdmin):
    list_display = ["name", "timezone", "network", "max_wait_s", "detour"]
    list_select_related = ["network"]
    readonly_fields = ["network", "feed"]
    fieldsets = [
        (None, {"fields": ["name", "timezone", "network", "queue"]}),
        (
            "Rules for new offers and requests",
            {
                "fields": [
                    "max_wait_s",
                    "detour",
                    "max_ride_s",
                    "stop_s",
                    "max_early_s",
                    "max_snap_m",
                    "promise_window_s",
                ]
            },
        ),
        ("Carpools", {"fields": ["must_save_driving", "proposal_s"]}),
        (
            "Carpool prices",
            {
                "fields": [
                    "cost_per_minute",
                    "cost_per_km",
                    "access_cost_per_minute",
                    "min_saving",
                    "cost_share",
                    "max_cost_share",
                ]
            },
        ),
        (
            "Meeting points",
            {
                "fields": [
                    "meeting_method",
                    "meeting_objective",
                    "max_walk_m",
                    "max_access_m",
                    "walk_kmh",
                    "cycle_kmh",
                ]
            },
        ),
        ("Public transport", {"fields": ["feed", "driver_wait_s", "transfer_s"]}),
        (
            "Taxis",
            {
                "fields": [
                    "taxi_objective",
                    "sharing",
                    "silent_after_s",
                    "taxi_walk_m",
                    "min_walk_saving_s",
                ]
            },
        ),
        ("Scheduled jobs", {"fields": ["imminent_s", "min_gain_s", "rations_rides"]}),
        (
            "Tariff",
            {
                "fields": [
                    "currency",
                    "fare_base",
                    "fare_per_km",
                    "fare_per_minute",
                    "pooling_discount",
                ]
            },
        ),
    ]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # Importing a map makes the area.

    def has_delete_permission(self, request: HttpRequest, obj: Area | None = None) -> bool:
        return False

    def save_model(
        self, request: HttpRequest, obj: Area, form: ModelForm[Area], change: bool
    ) -> None:
        # Saving every field would put back the revision and the network as the form read them.
        obj.save(update_fields=form.changed_data)


@admin.register(Network)
class NetworkAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "area", "node_count", "edge_count", "created_at", "retired_at"]
    exclude = ["files"]


@admin.register(Feed)
class FeedAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "area", "stop_count", "run_count", "created_at", "retired_at"]
    exclude = ["files"]


@admin.register(MeetingPoint)
class MeetingPointAdmin(ModelAdmin):
    list_display = ["name", "area", "lat", "lon"]
    list_filter = ["area"]
    search_fields = ["name"]


@admin.register(SpeedUpdate)
class SpeedUpdateAdmin(ReadOnlyAdmin):
    list_display = ["name", "area", "status", "matched_rows", "unmatched_rows", "expires_at"]
    list_filter = ["status", "area"]
    actions = ["lift"]

    @admin.action(description="Lift now", permissions=["act"])
    def lift(self, request: HttpRequest, rows: QuerySet[SpeedUpdate]) -> None:
        self.act_on(request, rows, traffic.lift)
