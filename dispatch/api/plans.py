"""A trip as its driver sees it, on an offer or a shift: next stops, route line and changes."""

from typing import Any

import django_filters
from django.db.models import OuterRef, Prefetch, Subquery
from drf_spectacular.utils import OpenApiParameter, extend_schema_field
from rest_framework import serializers

from dispatch.api.fields import LineSerializer, MoneySerializer
from dispatch.api.matches import DriverStopSerializer
from dispatch.models import Event, Match, Stop, Trip
from dispatch.models.matches import ACTIVE
from dispatch.services.roads.places import name_stops
from dispatch.services.store.plan_rows import line_through
from routing.network_files import network_of

SINCE = OpenApiParameter("since", int, description="The `revision` of the last answer.")
_MAX_CHANGES = 500


def plan_prefetches() -> list[Any]:
    matches = Match.objects.filter(status__in=ACTIVE).select_related("request__rider")
    return [
        Prefetch("trip__stops", Stop.objects.filter(position__isnull=False)),
        Prefetch("trip__matches", matches),
    ]


class TripFilter(django_filters.FilterSet):
    status = django_filters.ChoiceFilter("trip__status", choices=Trip.Status.choices)


class StopRiderSerializer(serializers.ModelSerializer[Match]):
    ride = serializers.IntegerField(source="request_id")
    rider = serializers.CharField(source="request.rider.name")
    seats = serializers.IntegerField(source="request.seats")
    needs = serializers.ListField(child=serializers.CharField(), source="request.needs")
    fare = MoneySerializer(source="price")

    class Meta:
        model = Match
        fields = ("id", "status", "ride", "rider", "seats", "needs", "fare", "expires_at")


class PlannedStopSerializer(DriverStopSerializer):
    match = StopRiderSerializer(allow_null=True)
    travel_s = serializers.FloatField(
        source="driving_s", required=False, help_text="The drive from the stop before."
    )

    class Meta:
        model = Stop
        fields = (
            "kind",
            "match",
            "place",
            "name",
            "place_note",
            "street",
            "eta",
            "earliest",
            "latest",
            "late_s",
            "travel_s",
            "service_s",
        )


class ChangeSerializer(serializers.ModelSerializer[Event]):
    ride = serializers.IntegerField(source="request_id", allow_null=True)

    class Meta:
        model = Event
        fields = ("revision", "time", "kind", "ride")


class SinceForm(serializers.Serializer[Any]):
    since = serializers.IntegerField(min_value=0, max_value=2**62, required=False)


class WithStops(serializers.Serializer[Any]):
    status = serializers.ChoiceField(Trip.Status.choices, source="trip.status")
    stops = serializers.SerializerMethodField(help_text="Those that are still to be made.")

    @extend_schema_field(PlannedStopSerializer(many=True))
    def get_stops(self, owner: Any) -> Any:
        matches = {match.request_id: match for match in owner.trip.matches.all()}
        stops = [stop for stop in owner.trip.stops.all() if _is_shown(stop)]
        name_stops(owner.trip.area_id, stops, matches.values())
        for stop in stops:
            stop.match = matches.get(stop.request_id)
        return PlannedStopSerializer(stops, many=True).data


class WithRoute(serializers.Serializer[Any]):
    route = serializers.SerializerMethodField()
    revision = serializers.SerializerMethodField(help_text="Send it back as `since`.")
    changes = serializers.SerializerMethodField(help_text="What has happened after `since`.")

    ROUTE_FIELDS = ("route", "revision", "changes")

    @extend_schema_field(LineSerializer(allow_null=True))
    def get_route(self, owner: Any) -> dict[str, Any] | None:
        stops = owner.trip.stops.all()
        if not stops:
            return None
        network = network_of(owner.trip.area)
        line = line_through(network, stops)
        return (
            {"type": "LineString", "coordinates": [[lon, lat] for lat, lon in line]}
            if len(line) > 1
            else None
        )

    def get_revision(self, owner: Any) -> int:
        # Read in the row's own query, before the stops, so a change between the two is told again.
        return int(owner.last_revision)

    @extend_schema_field(ChangeSerializer(many=True))
    def get_changes(self, owner: Any) -> Any:
        form = SinceForm(data=self.context["request"].query_params)
        form.is_valid(raise_exception=True)
        if "since" not in form.validated_data:
            return []
        events = owner.trip.events.filter(
            revision__gt=form.validated_data["since"], revision__lte=owner.last_revision
        )
        return ChangeSerializer(list(events.order_by("-pk")[:_MAX_CHANGES])[::-1], many=True).data


def last_revision() -> Subquery:
    events = Event.objects.filter(trip=OuterRef("trip")).order_by("-revision")
    return Subquery(events.values("revision")[:1])


def _is_shown(stop: Stop) -> bool:
    return stop.kind != Stop.Kind.VIA and not (stop.kind == Stop.Kind.END and stop.floats)
