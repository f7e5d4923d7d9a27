from itertools import pairwise
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import exceptions, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource
from dispatch.api.effects import PREVIEW, WithEffect, previewable, with_effect
from dispatch.api.fields import PlaceSerializer, RowId, Time, override_field, require_order
from dispatch.api.plans import (
    SINCE,
    TripFilter,
    WithRoute,
    WithStops,
    last_revision,
    plan_prefetches,
)
from dispatch.api.taxis import DriverByAccount
from dispatch.services.driving import shifts
from dispatch.services.fleet import log_sheets, revising
from dispatch.services.jobs.rebalancing import suggestion_for
from dispatch.services.people.accounts import is_operator
from drivers.models import Driver, Shift, Taxi


class BreakSerializer(serializers.Serializer[Any]):
    starts_at = Time()
    ends_at = Time()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        require_order(attrs, "starts_at", "ends_at")
        return attrs


class ShiftForm(serializers.Serializer[Any]):
    taxi = serializers.IntegerField(min_value=1, max_value=2**62)
    place = PlaceSerializer(help_text="Where the taxi is when the shift starts.")
    starts_at = Time(required=False, help_text="By default, now.")
    ends_at = Time(required=False, allow_null=True)
    end_place = PlaceSerializer(
        required=False, allow_null=True, help_text="Where it must be at `ends_at`."
    )
    breaks = BreakSerializer(many=True, required=False, max_length=50)  # type: ignore[call-arg]
    override = override_field()
    driver = serializers.CharField(required=False, help_text="For operators: the driver's account.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        require_order(attrs, "starts_at", "ends_at")
        if attrs.get("end_place") and not attrs.get("ends_at"):
            raise serializers.ValidationError({"ends_at": "An end place needs an end time."})
        attrs["breaks"] = sorted(
            (each["starts_at"], each["ends_at"]) for each in attrs.get("breaks", [])
        )
        times = [
            attrs.get("starts_at"),
            *(time for each in attrs["breaks"] for time in each),
            attrs.get("ends_at"),
        ]
        if any(first > then for first, then in pairwise(filter(None, times))):
            raise serializers.ValidationError(
                {"breaks": "Breaks must lie apart, and within the shift."}
            )
        return attrs


class ShiftChangeForm(serializers.Serializer[Any]):
    taxi = RowId(queryset=Taxi.objects.all(), required=False)
    driver = DriverByAccount(required=False, help_text="The driver's account.")
    place = PlaceSerializer(required=False)
    starts_at = Time(required=False)
    ends_at = Time(required=False, allow_null=True)
    end_place = PlaceSerializer(required=False, allow_null=True)
    breaks = BreakSerializer(many=True, required=False, max_length=50)  # type: ignore[call-arg]
    keep_rides = serializers.BooleanField(
        default=True, help_text="With false, its rides are dispatched again, unless locked."
    )
    exchange = serializers.BooleanField(
        default=False, help_text="The shift that has the new taxi or driver gets the old one."
    )
    override = override_field()

    def validate_breaks(self, breaks: list[dict[str, Any]]) -> tuple[tuple[Any, Any], ...]:
        return tuple(sorted((each["starts_at"], each["ends_at"]) for each in breaks))


class LogEntrySerializer(serializers.Serializer[Any]):
    ride = serializers.IntegerField(min_value=1, max_value=2**62)
    event = serializers.ChoiceField(log_sheets.EVENTS)
    at = Time()


class LogSheetForm(serializers.Serializer[Any]):
    times = LogEntrySerializer(many=True, max_length=1000)  # type: ignore[call-arg]


class BreakdownForm(serializers.Serializer[Any]):
    place = PlaceSerializer(
        required=False, help_text="By default, where the taxi is thought to be."
    )


class SuggestionSerializer(serializers.Serializer[Any]):
    place = PlaceSerializer()
    street = serializers.CharField()
    expires_at = serializers.DateTimeField()


class ShiftSerializer(WithStops, serializers.ModelSerializer[Shift]):
    driver = serializers.CharField(source="driver.name")
    end_place = PlaceSerializer(allow_null=True)
    breaks = BreakSerializer(many=True)
    suggestion = serializers.SerializerMethodField(help_text="Where to wait for the next ride.")

    class Meta:
        model = Shift
        fields: tuple[str, ...] = (
            "id",
            "status",
            "stops",
            "taxi",
            "driver",
            "starts_at",
            "ends_at",
            "end_place",
            "breaks",
            "suggestion",
        )

    @extend_schema_field(SuggestionSerializer(allow_null=True))
    def get_suggestion(self, shift: Shift) -> dict[str, Any] | None:
        return suggestion_for(shift.trip)


class ShiftDetailSerializer(WithRoute, ShiftSerializer):
    class Meta:
        model = Shift
        fields = (*ShiftSerializer.Meta.fields, *WithRoute.ROUTE_FIELDS)


class ChangedShiftSerializer(WithEffect, ShiftDetailSerializer):
    class Meta:
        model = Shift
        fields = (*ShiftDetailSerializer.Meta.fields, "effect")


@extend_schema_view(retrieve=extend_schema(parameters=[SINCE]))
class Shifts(Resource[Shift]):
    """A taxi driver's working hours, and the stops to make in them."""

    owner = "driver__user"
    filterset_class = TripFilter
    queryset = (
        Shift.objects.select_related("driver", "trip__area")
        .prefetch_related("breaks", *plan_prefetches())
        .annotate(last_revision=last_revision())
    )

    def get_serializer_class(self) -> type[serializers.Serializer[Any]]:
        return ShiftSerializer if self.action == "list" else ShiftDetailSerializer

    def get_permissions(self) -> list[Any]:
        is_planning = self.action in ("partial_update", "cancel", "times")
        return [*super().get_permissions(), *([IsOperator()] if is_planning else [])]

    @extend_schema(request=ShiftForm)
    def create(self, request: Request) -> Response:
        """Start a shift, now or later."""
        form = self.read(ShiftForm)
        driver = self.acting_as(Driver, form.pop("driver", None))
        allowed = Taxi.objects if is_operator(self.user) else driver.taxis
        if not (taxi := allowed.filter(pk=form.pop("taxi")).first()):
            raise exceptions.ValidationError(
                {"taxi": "There is no such taxi that this driver may drive."}
            )
        return self.show(shifts.start_shift(taxi, driver, actor=self.user, **form).pk, 201)

    @extend_schema(request=ShiftChangeForm, parameters=[PREVIEW], responses=ChangedShiftSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change one shift. Once it has started, another taxi or driver gets a new one."""
        shift, given = self.get_object(), self.read(ShiftChangeForm)

        def answer() -> Response:
            effect = revising.edit_shift(shift, actor=self.user, **given)
            return with_effect(self.show(effect.handed_to or shift.pk), effect)

        return previewable(request, answer)

    @extend_schema(request=None, parameters=[PREVIEW], responses=ChangedShiftSerializer)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Cancel the shift. Its riders are moved within their promises, or else flagged."""
        shift = self.get_object()

        def answer() -> Response:
            effect = revising.cancel_shift(shift, self.user)
            return with_effect(self.show(shift.pk), effect)

        return previewable(request, answer)

    @extend_schema(request=LogSheetForm)
    @action(["post"], detail=True)
    def times(self, request: Request, pk: str) -> Response:
        """Enter afterwards when stops were made, or correct such times. All, or none."""
        entries = [log_sheets.Entry(**each) for each in self.read(LogSheetForm)["times"]]
        log_sheets.enter_times(self.get_object(), entries, self.user)
        return self.show(int(pk))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def end(self, request: Request, pk: str) -> Response:
        """End the shift now. Its waiting riders are dispatched again. 409 with riders on board."""
        shifts.end_shift(self.get_object(), self.user)
        return self.show(int(pk))

    @extend_schema(request=BreakdownForm)
    @action(["post"], detail=True)
    def breakdown(self, request: Request, pk: str) -> Response:
        """The taxi cannot go on. All its riders are dispatched again, and staff are alerted."""
        shifts.report_breakdown(self.get_object(), actor=self.user, **self.read(BreakdownForm))
        return self.show(int(pk))
