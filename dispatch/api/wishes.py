"""What quotes and rides share: the rider's question, and the legs of an answer."""

from typing import Any

from rest_framework import serializers

from dispatch.api.fields import (
    JourneyForm,
    LineSerializer,
    MoneySerializer,
    area_by_name,
    features,
    rule_field,
)
from riders.models import AccessMode, Service

WISH_FIELDS = (
    *("services", "needs", "sharing", "access", "access_cost_per_minute", "max_walk_m"),
    *("walk_kmh", "cycle_kmh", "transfer_s", "attendants", "concession"),
)


class WishForm(JourneyForm):
    area = area_by_name(
        required=False, help_text="By default, one that covers it and can serve it."
    )
    needs = features()
    attendants = serializers.IntegerField(
        min_value=0,
        max_value=9,
        required=False,
        help_text="Among the `seats`. As the profile says.",
    )
    services = serializers.ListField(
        child=serializers.ChoiceField(Service.choices),
        required=False,
        allow_empty=False,
        max_length=20,
        help_text="A quote asks all. A ride tries them in order, by default `carpool`, `taxi`.",
    )
    sharing = rule_field("sharing")
    access = serializers.ChoiceField(
        AccessMode.choices, required=False, help_text="How the rider reaches a meeting point."
    )
    access_cost_per_minute = rule_field("access_cost_per_minute")
    max_walk_m = rule_field("max_walk_m", help_text="At each end, in the mode of `access`.")
    walk_kmh = rule_field("walk_kmh")
    cycle_kmh = rule_field("cycle_kmh")
    transfer_s = rule_field("transfer_s")

    def validate_services(self, names: list[str]) -> list[str]:
        return list(dict.fromkeys(names))


class PointSerializer(serializers.Serializer[Any]):
    lat = serializers.FloatField()
    lon = serializers.FloatField()
    name = serializers.CharField(help_text="Of the stop or the street, if it has one.")


class LegSerializer(serializers.Serializer[Any]):
    mode = serializers.CharField(
        help_text="`foot`, `bicycle`, one's own `car`, `carpool`, `taxi`, `bus`, `tram` and so on."
    )
    to = PointSerializer()
    departs_at = serializers.DateTimeField()
    arrives_at = serializers.DateTimeField()
    line = serializers.CharField()
    headsign = serializers.CharField()
    metres = serializers.IntegerField()
    price = MoneySerializer(allow_null=True)
    route = LineSerializer()

    def get_fields(self) -> dict[str, Any]:
        return {"from": PointSerializer(), **super().get_fields()}
