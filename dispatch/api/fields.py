"""Fields and forms that several resources use."""

import math
from datetime import UTC, date, datetime, time
from typing import Any

from django.db.models import DateTimeField
from django.utils import timezone
from rest_framework import serializers

from routing.graph.geometry import Place
from routing.models import Area
from routing.models.journey import (
    HORIZON,
    MAX_SEATS,
    Feature,
)
from routing.rules.subjects import RULES


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not math.isfinite(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


class RowId(serializers.PrimaryKeyRelatedField[Any]):
    def __init__(self, **options: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(min_value=1, max_value=2**62), **options)


class Time(serializers.DateTimeField):
    """ISO 8601 with an offset. Without one, the moment would be a guess."""

    def to_internal_value(self, value: Any) -> datetime:
        try:
            moment = datetime.fromisoformat(value)
        except (TypeError, ValueError):
            moment = None
        if moment is None or moment.tzinfo is None:
            raise serializers.ValidationError(
                "Use ISO 8601 with an offset, such as 2030-05-14T08:30:00+02:00."
            )
        if not 1970 < moment.year < 9000 or moment > timezone.now() + HORIZON:
            raise serializers.ValidationError(f"Give a time at most {HORIZON.days} days ahead.")
        return moment


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        if not 2000 <= (day := super().to_internal_value(value)).year < 2400:
            raise serializers.ValidationError("Give a day of this age, such as 2030-05-14.")
        return day


class Clock(serializers.RegexField):
    def __init__(self, **options: Any) -> None:
        messages = {"invalid": "Give a time by the area's clock, such as 08:30."}
        super().__init__(r"^([01][0-9]|2[0-3]):[0-5][0-9]$", error_messages=messages, **options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        text = super().run_validation(data)
        return text and time.fromisoformat(text)

    def to_representation(self, value: Any) -> str:
        return f"{value:%H:%M}"


class Moment(serializers.DateTimeField):
    """In UTC, without asking for the current time zone, which is slow."""

    def to_representation(self, value: datetime) -> str:
        return value.astimezone(UTC).isoformat().replace("+00:00", "Z")


class RowSerializer(serializers.ModelSerializer[Any]):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        DateTimeField: Moment,
    }


class PlaceSerializer(serializers.Serializer[Any]):
    lat = Number(min_value=-180, max_value=180)
    lon = Number(min_value=-180, max_value=180)

    def validate(self, attrs: dict[str, float]) -> Place:
        if abs(attrs["lat"]) > 90:
            hint = " Latitude and longitude may be swapped." if abs(attrs["lon"]) <= 90 else ""
            raise serializers.ValidationError({"lat": f"A latitude is from -90 to 90.{hint}"})
        return Place(attrs["lat"], attrs["lon"])


class MoneySerializer(serializers.Serializer[Any]):
    amount = serializers.IntegerField(help_text="In minor units, such as cents.")
    currency = serializers.CharField()


class OtherTimeSerializer(serializers.Serializer[Any]):
    time = Moment(help_text="In place of `depart_after`, or of a lone `arrive_by`.")
    departs_at = Moment()
    arrives_at = Moment()


class LineSerializer(serializers.Serializer[Any]):
    """A GeoJSON LineString, so longitude comes first."""

    type = serializers.CharField()
    coordinates = serializers.ListField(child=serializers.ListField(child=serializers.FloatField()))


def features() -> serializers.ListField:
    return serializers.ListField(
        child=serializers.ChoiceField(Feature.choices), required=False, max_length=20
    )


def rule_field(name: str, **differences: Any) -> "serializers.Field[Any, Any, Any, Any]":
    """For a rule of the area that a caller may set for one journey."""
    rule = RULES[name]
    options: dict[str, Any] = {"required": False, "help_text": rule.help}
    if rule.bounds is None:
        return serializers.BooleanField(**options | differences)
    options |= {"min_value": rule.bounds.low, "max_value": rule.bounds.high}
    return (serializers.IntegerField if rule.is_whole else Number)(**options | differences)


def area_by_name(**options: Any) -> "serializers.SlugRelatedField[Area]":
    return serializers.SlugRelatedField(
        slug_field="name", queryset=Area.objects.exclude(network=None), **options
    )


def override_field(**options: Any) -> serializers.BooleanField:
    return serializers.BooleanField(
        required=False, help_text="For operators: go ahead despite `double_booked`.", **options
    )


def require_order(attrs: dict[str, Any], first: str, then: str) -> None:
    if attrs.get(first) and attrs.get(then) and attrs[then] < attrs[first]:
        raise serializers.ValidationError({then: f"This is before {first}."})


class JourneyForm(serializers.Serializer[Any]):
    """A rule that is left out is the area's."""

    origin = PlaceSerializer()
    destination = PlaceSerializer()
    depart_after = Time(
        required=False, allow_null=True, help_text="Now, unless `arrive_by` stands alone."
    )
    depart_before = Time(required=False, allow_null=True)
    arrive_by = Time(required=False, allow_null=True)
    seats = serializers.IntegerField(
        min_value=1, max_value=MAX_SEATS, required=False, help_text="By default, 1."
    )
    max_wait_s = rule_field("max_wait_s")
    detour = rule_field("detour")
    max_ride_s = rule_field("max_ride_s", min_value=1)
    stop_s = rule_field("stop_s")
    cost_per_minute = rule_field("cost_per_minute")
    cost_per_km = rule_field("cost_per_km")
    min_saving = rule_field("min_saving")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        require_order(attrs, "depart_after", "depart_before")
        require_order(attrs, "depart_after", "arrive_by")
        return attrs


class JourneySerializer(RowSerializer):
    area: Any = serializers.SlugRelatedField(slug_field="name", read_only=True)
    origin = PlaceSerializer()
    destination = PlaceSerializer()

    FIELDS = (
        *("area", "origin", "destination", "depart_after", "depart_before", "arrive_by", "seats"),
        *("max_wait_s", "detour", "max_ride_s", "stop_s", "created_at"),
        *("cost_per_minute", "cost_per_km", "min_saving"),
    )
