"""The lists of riders and of standing rides. A row of either opens its own page."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from dispatch.dashboard.accounts import PersonAdmin
from dispatch.dashboard.base import ReadOnlyAdmin
from dispatch.dashboard.pages.profile import profile
from dispatch.dashboard.templatetags.dashboard import words
from dispatch.services.people.profiles import find_riders
from dispatch.services.roads.places import name_of
from riders.models import Rider, StandingRide


@admin.register(Rider)
class RiderAdmin(PersonAdmin):
    list_display = ["name", "phone", "travels_with", "eligible_until", "funder"]

    def get_search_results(
        self, request: HttpRequest, rows: QuerySet[Rider], text: str
    ) -> tuple[QuerySet[Rider], bool]:
        found = super().get_search_results(request, rows, text)[0]
        return found | rows.filter(pk__in=find_riders(text)) if text else found, False

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return profile(request) if self.has_add_permission(request) else super().add_view(request)

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if not (row := self.get_object(request, object_id)):
            raise Http404
        return profile(request, pk=row.pk)

    @admin.display(description="Needs")
    def travels_with(self, rider: Rider) -> str:
        return ", ".join([*map(words, rider.needs), *["Attendant"] * bool(rider.attendants)])


@admin.register(StandingRide)
class StandingRideAdmin(ReadOnlyAdmin):
    list_display = ["rider", "days", "time", "way", "state"]
    list_select_related = ["rider", "area"]
    search_fields = ["rider__name", "rider__phone"]
    ordering = ["-ended_at", "rider__name"]

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if not (row := self.get_object(request, object_id)):
            raise Http404
        return redirect("standing-ride", row.pk)

    def get_queryset(self, request: HttpRequest) -> QuerySet[StandingRide]:
        return super().get_queryset(request).prefetch_related("pauses")

    def days(self, row: StandingRide) -> str:
        return row.recurrence.in_words()

    def time(self, row: StandingRide) -> str:
        return f"{'Pickup' if row.depart_after else 'Appointment'} at {row.first_time:%H:%M}"

    @admin.display(description="From and to")
    def way(self, row: StandingRide) -> str:
        ends = (name_of(row.area_id, at).text for at in (row.origin, row.destination))
        return " to ".join(name or "Unnamed road" for name in ends)

    @admin.display(description="Status")
    def state(self, row: StandingRide) -> str:
        today = timezone.localdate()
        away = [each.last for each in row.pauses.all() if each.first <= today <= each.last]
        if row.ended_at:
            return "Ended"
        return f"Paused until {max(away):%-d %B}" if away else "Running"
