from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from dispatch.dashboard.base import EditableAdmin, FreshForm, ReadOnlyAdmin, ReadOnlyInline
from dispatch.services.driving import offers, shifts
from dispatch.services.people.accounts import ACT
from drivers.models import Break, Offer, Position, Shift, Taxi
from routing.models.journey import Feature


class TaxiForm(FreshForm):
    features = forms.MultipleChoiceField(
        choices=Feature.choices, required=False, widget=UnfoldAdminCheckboxSelectMultipleWidget
    )


@admin.register(Taxi)
class TaxiAdmin(EditableAdmin):
    form = TaxiForm
    list_display = ["name", "seats", "features", "heard_at"]
    search_fields = ["name"]
    autocomplete_fields = ["drivers"]


class BreakInline(ReadOnlyInline):
    model = Break


@admin.display(description="Status", ordering="trip__status")
def _status(row: Any) -> str:
    return str(row.trip.get_status_display())


@admin.register(Shift)
class ShiftAdmin(ReadOnlyAdmin):
    area_path = "taxi__area"
    list_display = ["__str__", "taxi", "driver", _status, "starts_at", "ends_at"]
    list_filter = ["trip__status"]
    list_select_related = ["taxi", "driver", "trip"]
    search_fields = ["taxi__name", "driver__name"]
    readonly_fields = ["trip"]
    inlines = [BreakInline]
    actions = ["end", "break_down"]
    change_list_template = "dashboard/list_with_button.html"
    button = "shift", "Start a shift", ACT

    @admin.action(description="End now", permissions=["act"])
    def end(self, request: HttpRequest, rows: QuerySet[Shift]) -> None:
        self.act_on(request, rows, shifts.end_shift)

    @admin.action(description="Report a breakdown", permissions=["act"])
    def break_down(self, request: HttpRequest, rows: QuerySet[Shift]) -> None:
        self.act_on(request, rows, shifts.report_breakdown)


@admin.register(Offer)
class OfferAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "driver", _status, "depart_after", "seats"]
    list_filter = ["trip__status"]
    list_select_related = ["driver", "trip"]
    search_fields = ["driver__name"]
    readonly_fields = ["trip"]
    actions = ["withdraw"]

    @admin.action(description="Withdraw", permissions=["act"])
    def withdraw(self, request: HttpRequest, rows: QuerySet[Offer]) -> None:
        self.act_on(request, rows, offers.withdraw_offer)


@admin.register(Position)
class PositionAdmin(ReadOnlyAdmin):
    area_path = "taxi__area"
    list_display = ["taxi", "time", "lat", "lon", "speed", "heading"]
    search_fields = ["taxi__name"]
