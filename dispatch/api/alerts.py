import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource
from dispatch.api.fields import area_by_name
from dispatch.models import Alert
from dispatch.services.store.alerts import resolve_alert


class AlertSerializer(serializers.ModelSerializer[Alert]):
    area = area_by_name()
    ride = serializers.IntegerField(source="request_id", allow_null=True)
    offer = serializers.IntegerField(source="trip.offer_id", allow_null=True)
    shift = serializers.IntegerField(source="trip.shift_id", allow_null=True)

    class Meta:
        model = Alert
        fields = (
            "id",
            "area",
            "kind",
            "message",
            "ride",
            "offer",
            "shift",
            "created_at",
            "resolved_at",
        )


class AlertFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(choices=Alert.Kind.choices)
    open = django_filters.BooleanFilter("resolved_at", "isnull")


class Alerts(Resource[Alert]):
    """What needs the attention of staff."""

    permission_classes = [IsAuthenticated, IsOperator]
    serializer_class = AlertSerializer
    filterset_class = AlertFilter
    queryset = Alert.objects.select_related("area", "trip")

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def resolve(self, request: Request, pk: str) -> Response:
        """Mark the alert as dealt with."""
        resolve_alert(self.get_object(), self.user)
        return self.show(int(pk))
