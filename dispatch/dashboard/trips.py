from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from dispatch.dashboard.base import ReadOnlyAdmin, ReadOnlyInline
from dispatch.models import Alert, Event, Stop, Trip
from dispatch.services.store import alerts


class StopInline(ReadOnlyInline):
    model = Stop
    fields = ["position", "kind", "request", "street", "time", "latest", "late_s"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Stop]:
        stops: QuerySet[Stop] = super().get_queryset(request)
        return stops.select_related("request")


@admin.register(Trip)
class TripAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "service", "driver", "vehicle", "status", "seats", "ends_at"]
    list_filter = ["service", "status"]
    search_fields = ["driver__name", "vehicle"]
    fields = [
        "service",
        "status",
        "driver",
        "vehicle",
        "offer",
        "shift",
        "seats",
        "features",
        "ends_at",
    ]
    inlines = [StopInline]


@admin.register(Event)
class EventAdmin(ReadOnlyAdmin):
    list_display = ["time", "kind", "trip", "request", "actor"]
    list_select_related = ["trip", "request", "actor"]
    search_fields = ["=kind"]
    show_full_result_count = False


@admin.register(Alert)
class AlertAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "kind", "message", "request", "resolved_at"]
    list_select_related = ["request"]
    list_filter = ["kind", ("resolved_at", admin.EmptyFieldListFilter)]
    actions = ["resolve"]

    @admin.action(description="Mark as dealt with", permissions=["act"])
    def resolve(self, request: HttpRequest, rows: QuerySet[Alert]) -> None:
        self.act_on(request, rows, alerts.resolve_alert)
