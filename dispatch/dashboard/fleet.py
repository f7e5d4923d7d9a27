from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.admin import ModelAdmin
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from dispatch.dashboard.base import ReadOnlyAdmin, ReadOnlyInline
from dispatch.services import offers, shifts
from drivers.models import Break, Offer, Position, Shift, Taxi
from routing.models.journey import Feature


class TaxiForm(forms.ModelForm[Taxi]):
    features = forms.MultipleChoiceField(
        choices=Feature.choices, required=False, widget=UnfoldAdminCheckboxSelectMultipleWidget
    )


@admin.register(Taxi)
class TaxiAdmin(ModelAdmin):
    form = TaxiForm
    list_display = ["name", "area", "seats", "features", "heard_at"]
    list_filter = ["area"]
    search_fields = ["name"]
    autocomplete_fields = ["drivers"]


class BreakInline(ReadOnlyInline):
    model = Break


@admin.register(Shift)
class ShiftAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "taxi", "driver", "trip__status", "starts_at", "ends_at"]
    list_filter = ["trip__status"]
    list_select_related = ["taxi", "driver", "trip"]
    search_fields = ["taxi__name", "driver__name"]
    readonly_fields = ["trip"]
    inlines = [BreakInline]
    actions = ["end", "break_down"]

    @admin.action(description="End now", permissions=["act"])
    def end(self, request: HttpRequest, rows: QuerySet[Shift]) -> None:
        self.act_on(request, rows, shifts.end_shift)

    @admin.action(description="Report a breakdown", permissions=["act"])
    def break_down(self, request: HttpRequest, rows: QuerySet[Shift]) -> None:
        self.act_on(request, rows, shifts.report_breakdown)


@admin.register(Offer)
class OfferAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "driver", "area", "trip__status", "depart_after", "seats"]
    list_filter = ["trip__status", "area"]
    list_select_related = ["driver", "area", "trip"]
    search_fields = ["driver__name"]
    readonly_fields = ["trip"]
    actions = ["withdraw"]

    @admin.action(description="Withdraw", permissions=["act"])
    def withdraw(self, request: HttpRequest, rows: QuerySet[Offer]) -> None:
        self.act_on(request, rows, offers.withdraw_offer)


@admin.register(Position)
class PositionAdmin(ReadOnlyAdmin):
    list_display = ["taxi", "time", "lat", "lon", "speed", "heading"]
    search_fields = ["taxi__name"]
