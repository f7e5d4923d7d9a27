import re
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import NON_FIELD_ERRORS
from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget, UnfoldAdminTextInputWidget

from dispatch.dashboard.base import (
    EditableAdmin,
    FreshForm,
    HasOwnPage,
    ReadOnlyAdmin,
)
from dispatch.dashboard.pages.base import staff_of
from dispatch.dashboard.templatetags.dashboard import clock
from dispatch.engine.plans.refusals import Refusal
from dispatch.services.driving import offers, shifts
from dispatch.services.fleet.effects import RideEffect, preview
from dispatch.services.fleet.vans import FITTINGS, save_van
from dispatch.services.people.accounts import ACT
from dispatch.services.roads.places import name_ends
from dispatch.services.store.errors import ConflictError, FieldError
from drivers.models import Offer, Position, Shift, Taxi
from routing.models.journey import Feature

_LAYOUT = re.compile(r"\s*(\d{1,3})\s*\+\s*(\d{1,2})\s*", re.ASCII)


class LayoutsField(forms.CharField):
    widget = UnfoldAdminTextInputWidget

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            return ", ".join(f"{seats}+{places}" for seats, places in value)
        return value

    def to_python(self, value: Any) -> Any:
        layouts = []
        for text in filter(str.strip, re.split("[,;]", value or "")):
            if not (found := _LAYOUT.fullmatch(text)):
                raise forms.ValidationError(f"Write “{text.strip()}” like 5+2.")
            layouts.append([int(found[1]), int(found[2])])
        return layouts

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(initial or [], data)


class TaxiForm(FreshForm):
    """A change that takes riders out of the van is shown first, and made when it is sent again."""

    layouts = LayoutsField(
        required=False,
        help_text="Only if seats fold away for wheelchairs. "
        "5+2, 3+3 means 5 seats and 2 wheelchairs, or 3 and 3.",
    )
    features = forms.MultipleChoiceField(
        choices=[each for each in Feature.choices if each[0] != Feature.WHEELCHAIR],
        required=False,
        widget=UnfoldAdminCheckboxSelectMultipleWidget,
    )
    agreed = forms.CharField(widget=forms.HiddenInput, required=False)

    def changes(self) -> dict[str, Any]:
        names = {field.name for field in Taxi._meta.get_fields()} & {*self.changed_data}
        given = {name: self.cleaned_data[name] for name in names}
        if not self.instance.pk:
            given["area"] = self.cleaned_data["area"]
        if "features" in given and "layouts" not in given:  # The places decide that one feature.
            given["wheelchair_places"] = self.cleaned_data["wheelchair_places"]
        return given

    def clean(self) -> None:
        super().clean()
        others = Taxi.objects.exclude(pk=self.instance.pk)
        if self.errors or others.filter(name=self.cleaned_data["name"]).exists():
            return
        try:
            effect = preview(partial(save_van, Taxi(pk=self.instance.pk), self.changes()))
        except (ConflictError, FieldError, Refusal) as error:
            field = getattr(error, "field", NON_FIELD_ERRORS)
            raise forms.ValidationError({field: error.sentence}) from None
        if effect.displaced and self.cleaned_data["agreed"] != effect.digest:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["agreed"] = effect.digest
            advice = "Nothing has changed yet. To confirm this, save again."
            raise forms.ValidationError([advice, *map(_in_words, effect.displaced)])


def _in_words(each: RideEffect) -> str:
    fate = f"moves to {each.vehicle}" if each.vehicle else "is left without a van"
    return f"{each.rider}, {timezone.localtime(each.old_pickup):%a %d %b at %H:%M}, {fate}."


@admin.register(Taxi)
class TaxiAdmin(EditableAdmin):
    form = TaxiForm
    fields = ["name", "area", *FITTINGS, "radio_only", "drivers", "seen", "agreed"]
    list_display = ["name", "takes", "radio_only", "last_heard"]
    search_fields = ["name"]
    autocomplete_fields = ["drivers"]

    def takes(self, taxi: Taxi) -> str:
        return ", or ".join(
            f"{seats} seated" + f" and {places} in a wheelchair" * bool(places)
            for seats, places in taxi.all_layouts or [[taxi.seats, 0]]
        )

    def last_heard(self, taxi: Taxi) -> str:
        return clock(taxi.heard_at)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        taxi = Taxi(pk=obj.pk)
        effect = save_van(taxi, form.changes(), staff_of(request))
        obj.pk = taxi.pk
        obj.refresh_from_db()
        if effect.shifts_changed:
            self.message_user(request, effect.summary)


@admin.display(description="Status", ordering="trip__status")
def _status(row: Any) -> str:
    return str(row.trip.get_status_display())


@admin.register(Shift)
class ShiftAdmin(HasOwnPage):
    area_path, page, button = "taxi__area", "van-run", ("shift", "Start a shift", ACT)
    list_display = ["hours", "taxi", "driver", _status]
    list_filter = ["trip__status"]
    list_select_related = ["taxi", "driver", "trip"]
    search_fields = ["taxi__name", "driver__name"]
    ordering = [F("trip__closed_at").desc(nulls_first=True), "starts_at"]  # type: ignore[list-item]
    actions = ["end", "break_down"]

    @admin.display(description="When", ordering="starts_at")
    def hours(self, shift: Shift) -> str:
        until = f"to {timezone.localtime(shift.ends_at):%H:%M}" if shift.ends_at else "onwards"
        return f"{timezone.localtime(shift.starts_at):%a %-d %b, %H:%M} {until}"

    @admin.action(description="End now", permissions=["act"])
    def end(self, request: HttpRequest, rows: QuerySet[Shift]) -> None:
        self.act_on(request, rows, shifts.end_shift)

    @admin.action(description="Report a breakdown", permissions=["act"])
    def break_down(self, request: HttpRequest, rows: QuerySet[Shift]) -> None:
        self.act_on(request, rows, shifts.report_breakdown)


@admin.register(Offer)
class OfferAdmin(HasOwnPage):
    page = "offer"
    list_display = ["driver", "journey", "depart_after", "seats", _status]
    list_filter = ["trip__status"]
    list_select_related = ["driver", "trip"]
    search_fields = ["driver__name"]
    actions = ["withdraw"]

    def journey(self, offer: Offer) -> str:
        return " to ".join(name or "an unnamed road" for name in name_ends(offer))

    @admin.action(description="Withdraw", permissions=["act"])
    def withdraw(self, request: HttpRequest, rows: QuerySet[Offer]) -> None:
        self.act_on(request, rows, offers.withdraw_offer)


@admin.register(Position)
class PositionAdmin(ReadOnlyAdmin):
    area_path = "taxi__area"
    list_display = ["taxi", "time", "lat", "lon", "speed", "heading"]
    search_fields = ["taxi__name"]
