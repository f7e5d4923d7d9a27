from typing import Any

from django.db.models import Exists, F, OuterRef, Prefetch
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource
from dispatch.api.effects import PREVIEW, WithEffect, previewable, with_effect
from dispatch.api.fields import area_by_name, features
from dispatch.api.positions import PositionSerializer
from dispatch.engine.plans.seating import MAX_CHAIRS
from dispatch.models import Trip
from dispatch.services.driving import positions
from dispatch.services.fleet.vans import MAX_LAYOUTS, save_van
from drivers.models import Driver, Position, Taxi
from routing.models.journey import MAX_SEATS


@extend_schema_field(str)
class DriverByAccount(serializers.SlugRelatedField[Driver]):
    def __init__(self, **options: Any) -> None:
        super().__init__("user__username", queryset=Driver.objects.all(), **options)


class LayoutSerializer(serializers.Serializer[Any]):
    seats = serializers.IntegerField(min_value=0, max_value=MAX_SEATS)
    wheelchair_places = serializers.IntegerField(min_value=0, max_value=MAX_CHAIRS)

    def to_representation(self, instance: list[int]) -> dict[str, Any]:
        return dict(zip(self.fields, instance, strict=True))

    def validate(self, attrs: dict[str, int]) -> list[int]:
        if len(attrs) < len(self.fields):  # In a PATCH, no field is required.
            raise serializers.ValidationError("A layout needs seats and wheelchair_places.")
        return [attrs["seats"], attrs["wheelchair_places"]]


class TaxiSerializer(serializers.ModelSerializer[Taxi]):
    area = area_by_name()
    wheelchair_places = serializers.IntegerField(
        min_value=0,
        max_value=MAX_CHAIRS,
        required=False,
        help_text="They take no seat. The feature `wheelchair` alone means one.",
    )
    layouts = LayoutSerializer(  # type: ignore[call-arg]
        many=True,
        required=False,
        max_length=MAX_LAYOUTS,
        help_text="If not all seats and places can be used at once: each way that they can.",
    )
    features = features()
    drivers = DriverByAccount(
        many=True, required=False, write_only=True, help_text="The accounts that may drive it."
    )
    position = serializers.SerializerMethodField(help_text="Its newest fix.")
    stale = serializers.BooleanField(
        read_only=True, help_text="It is on a shift, but has gone silent."
    )

    class Meta:
        model = Taxi
        fields: tuple[str, ...] = (
            *("id", "name", "area", "seats", "wheelchair_places", "layouts", "features"),
            *("radio_only", "drivers", "position", "stale"),
        )

    @extend_schema_field(PositionSerializer(allow_null=True))
    def get_position(self, taxi: Taxi) -> Any:
        newest = next(iter(taxi.positions.all()), None)
        return newest and PositionSerializer(newest).data


class ChangedTaxiSerializer(WithEffect, TaxiSerializer):
    class Meta:
        model = Taxi
        fields = (*TaxiSerializer.Meta.fields, "effect")


class TrackerSerializer(serializers.Serializer[Any]):
    token = serializers.CharField(help_text="The device id to enter in the tracking app.")


class Taxis(Resource[Taxi]):
    """The fleet. A driver sees the taxis that they may drive."""

    owner = "drivers__user"
    serializer_class = TaxiSerializer
    queryset = (
        Taxi.objects.select_related("area")
        .prefetch_related(Prefetch("positions", Position.objects.filter(time=F("taxi__fixed_at"))))
        .annotate(
            stale=Exists(Trip.objects.filter(shift__taxi=OuterRef("pk"), status=Trip.Status.SILENT))
        )
    )

    def get_permissions(self) -> list[Any]:
        changes_fleet = self.action in ("create", "partial_update")
        return [*super().get_permissions(), *([IsOperator()] if changes_fleet else [])]

    def create(self, request: Request) -> Response:
        """Add a taxi."""
        save_van(taxi := Taxi(), self.read(TaxiSerializer), self.user)
        return self.show(taxi.pk, 201)

    @extend_schema(parameters=[PREVIEW], responses=ChangedTaxiSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change a taxi, in all its shifts. Riders who no longer fit are moved, or else flagged."""
        form = TaxiSerializer(taxi := self.get_object(), data=request.data, partial=True)
        form.is_valid(raise_exception=True)

        def answer() -> Response:
            effect = save_van(taxi, form.validated_data, self.user)
            return with_effect(self.show(taxi.pk), effect)

        return previewable(request, answer)

    @extend_schema(request=None, responses=TrackerSerializer)
    @action(["put"], detail=True)
    def tracker(self, request: Request, pk: str) -> Response:
        """Make a device id for an OsmAnd or Traccar app. It replaces the last one."""
        return Response({"token": positions.new_tracker_token(self.get_object(), self.user)})

    @extend_schema(request=None, responses={204: None})
    @tracker.mapping.delete
    def revoke_tracker(self, request: Request, pk: str) -> Response:
        """Revoke the device id."""
        positions.revoke_tracker_token(self.get_object(), self.user)
        return Response(status=204)
