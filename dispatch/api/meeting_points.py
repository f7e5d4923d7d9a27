from typing import Any

from rest_framework import mixins, serializers
from rest_framework.permissions import IsAuthenticated

from dispatch.api.base import IsOperator, Resource
from dispatch.api.fields import PlaceSerializer, area_by_name
from dispatch.engine.plans.places import snap
from routing.models import MeetingPoint
from routing.network_files import network_of


class MeetingPointSerializer(serializers.ModelSerializer[MeetingPoint]):
    area = area_by_name()
    place = PlaceSerializer()

    class Meta:
        model = MeetingPoint
        fields = ("id", "area", "name", "place")

    def create(self, validated_data: dict[str, Any]) -> MeetingPoint:
        area, place = validated_data["area"], validated_data.pop("place")
        snap(network_of(area).stopping_places, place, "meeting point", area.max_snap_m)
        return MeetingPoint.objects.create(**validated_data, **place._asdict())


class MeetingPoints(mixins.CreateModelMixin, mixins.DestroyModelMixin, Resource[MeetingPoint]):
    """Named stops, for operators. Once an area has any, riders are sent to no other places."""

    permission_classes = [IsAuthenticated, IsOperator]
    serializer_class = MeetingPointSerializer
    queryset = MeetingPoint.objects.select_related("area")
