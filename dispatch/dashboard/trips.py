from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from dispatch.dashboard.base import HasOwnPage, ReadOnlyAdmin
from dispatch.models import Alert, Event, Trip
from dispatch.services.store import alerts


@admin.register(Trip)
class TripAdmin(HasOwnPage):
    list_display = ["vehicle_name", "driver", "service", "status", "seats", "ends_at"]
    list_filter = ["service", "status"]
    list_select_related = ["driver"]
    search_fields = ["driver__name", "vehicle"]

    @admin.display(description="Vehicle", ordering="vehicle")
    def vehicle_name(self, trip: Trip) -> str:
        return trip.label

    def open(self, row: Trip) -> HttpResponse:
        return (
            redirect("van-run", row.shift_id) if row.shift_id else redirect("offer", row.offer_id)
        )


@admin.register(Event)
class EventAdmin(ReadOnlyAdmin):
    list_display = ["time", "kind", "trip", "request", "actor"]
    list_select_related = ["trip", "request__rider", "request__area", "actor"]
    search_fields = ["=kind"]
    show_full_result_count = False


@admin.register(Alert)
class AlertAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "kind", "message", "request", "resolved_at"]
    list_select_related = ["request__rider", "request__area"]
    list_filter = ["kind", ("resolved_at", admin.EmptyFieldListFilter)]
    actions = ["resolve"]

    @admin.action(description="Mark as dealt with", permissions=["act"])
    def resolve(self, request: HttpRequest, rows: QuerySet[Alert]) -> None:
        self.act_on(request, rows, alerts.resolve_alert)
