from itertools import pairwise
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import exceptions, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import Resource
from dispatch.api.fields import PlaceSerializer, Time, override_field, require_order
from dispatch.api.plans import (
    SINCE,
    TripFilter,
    WithRoute,
    WithStops,
    last_revision,
    plan_prefetches,
)
from dispatch.services.driving import shifts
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
