"""How an area's service is written in the API."""

from itertools import product
from typing import Any

from django.db.models import FloatField
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from dispatch.api.fields import Clock, Moment, Number
from dispatch.engine.money.currencies import MAX_AMOUNT
from dispatch.services.delivery.feeds.addresses import feed_paths
from dispatch.services.oversight.uncovered import uncovered_rides
from riders.models import Service
from routing.models import Area
from routing.models.zoning import zones_of
from routing.rules.rule import rules_of
from routing.rules.subjects import RULES, Offering
from routing.service.zones import MAX_ZONES

_RULES = (*rules_of(Offering), *RULES)


class LinkSerializer(serializers.Serializer[Any]):
    origin = serializers.CharField(help_text="A zone's name.")
    destination = serializers.CharField()
    is_allowed = serializers.BooleanField(required=False)
    fare = serializers.IntegerField(
        required=False,
        allow_null=True,
        min_value=0,
        max_value=MAX_AMOUNT,
        help_text="For fares by zone, in minor units. Without it, `fare_base`.",
    )


class _Rules(serializers.ModelSerializer[Area]):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        FloatField: Number,
    }
    services = serializers.ListField(
        child=serializers.ChoiceField(Service.choices),
        required=False,
        allow_empty=False,
        max_length=4,
    )
    hours = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField(), max_length=12),
        required=False,
        help_text='Of pickups, such as `{"monday": ["07:00-18:00"]}`. Empty for all hours.',
    )
    bookings_close_at = Clock(required=False, allow_null=True, help_text="On the day before.")
    website = serializers.CharField(
        required=False, allow_blank=True, max_length=200, help_text="Where riders learn to book."
    )
    holidays = serializers.DictField(
        child=serializers.CharField(allow_blank=True),
        required=False,
        help_text='Days without service, such as `{"2030-12-25": "Christmas Day"}`.',
    )


class AreaForm(_Rules):
    zones = serializers.DictField(
        required=False,
        help_text="A GeoJSON FeatureCollection of polygons, each with a `name`. It replaces all.",
    )
    links = LinkSerializer(
        many=True, required=False, max_length=MAX_ZONES**2, help_text="Those that change."
    )  # type: ignore[call-arg]

    class Meta:
        model = Area
        fields = (*_RULES, "zones", "links")


class AreaSerializer(_Rules):
    class Meta:
        model = Area
        fields: tuple[str, ...] = ("id", "name", "timezone", *_RULES)


class UncoveredSerializer(serializers.Serializer[Any]):
    ride = serializers.IntegerField(source="ride.pk")
    rider = serializers.CharField(source="ride.rider.name")
    pickup_at = Moment()
    code = serializers.CharField(source="reason.code")
    message = serializers.CharField(source="reason.sentence")


class DefinedSerializer(AreaSerializer):
    zones = serializers.SerializerMethodField(help_text="A GeoJSON FeatureCollection.")
    links = serializers.SerializerMethodField(help_text="For every pair of zones.")
    feeds = serializers.SerializerMethodField(help_text="Their addresses, if it is published.")
    uncovered_rides = serializers.SerializerMethodField(
        help_text="Those that stay booked, though they would now be refused."
    )
    remarks = serializers.SerializerMethodField(help_text="On a feed that was just imported.")

    class Meta(AreaSerializer.Meta):
        fields = (
            *AreaSerializer.Meta.fields,
            "zones",
            "links",
            "feeds",
            "uncovered_rides",
            "remarks",
        )

    def get_zones(self, area: Area) -> dict[str, Any]:
        return zones_of(area).geojson()

    @extend_schema_field(LinkSerializer(many=True))
    def get_links(self, area: Area) -> list[dict[str, Any]]:
        zones = zones_of(area)
        return [
            {"origin": origin, "destination": end, **zones.link(origin, end)._asdict()}
            for origin, end in product(zones.shapes, repeat=2)
        ]

    def get_feeds(self, area: Area) -> dict[str, str]:
        absolute = self.context["request"].build_absolute_uri
        return {name: absolute(path) for name, path in feed_paths(area).items()}

    @extend_schema_field(UncoveredSerializer(many=True))
    def get_uncovered_rides(self, area: Area) -> Any:
        return UncoveredSerializer(uncovered_rides(area), many=True).data

    def get_remarks(self, area: Area) -> list[str]:
        return list(self.context["remarks"])
