from typing import Any

from django.db.models import Exists, F, OuterRef, Prefetch
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource
from dispatch.api.fields import area_by_name, features
from dispatch.api.positions import PositionSerializer
from dispatch.models import Trip
from dispatch.services.driving import positions
from drivers.models import Driver, Position, Taxi


@extend_schema_field(str)
class DriverByAccount(serializers.SlugRelatedField[Driver]):
    def __init__(self, **options: Any) -> None:
        super().__init__("user__username", queryset=Driver.objects.all(), **options)


class TaxiSerializer(serializers.ModelSerializer[Taxi]):
    area = area_by_name()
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
        fields = ("id", "name", "area", "seats", "features", "drivers", "position", "stale")

    @extend_schema_field(PositionSerializer(allow_null=True))
    def get_position(self, taxi: Taxi) -> Any:
        newest = next(iter(taxi.positions.all()), None)
        return newest and PositionSerializer(newest).data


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
        return self._save(TaxiSerializer(data=request.data), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        """Change a taxi. Shifts that have been started keep the seats and features that it had."""
        return self._save(TaxiSerializer(self.get_object(), data=request.data, partial=True), 200)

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

    def _save(self, form: TaxiSerializer, status: int) -> Response:
        form.is_valid(raise_exception=True)
        return self.show(form.save().pk, status)
