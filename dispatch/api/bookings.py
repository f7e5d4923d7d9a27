"""What a caller sends to book a ride, or to change one."""

from typing import Any

from django_filters import rest_framework as filters
from rest_framework import exceptions, serializers

from dispatch.api.base import Endpoint
from dispatch.api.fields import OtherTimeSerializer, PlaceSerializer, Time, override_field
from dispatch.api.wishes import WishForm
from dispatch.services.people.accounts import is_operator
from riders.models import MAX_NOTE, RideRequest


def text_field(longest: int, help_text: str) -> serializers.CharField:
    return serializers.CharField(
        required=False, allow_blank=True, max_length=longest, help_text=help_text
    )


class OptionId(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data.get("id", "") if isinstance(data, dict) else data)


class ChangeForm(WishForm):
    """What is left out stays as it is."""

    origin = PlaceSerializer(required=False, help_text="A new ride needs it, or an `option`.")
    destination = PlaceSerializer(required=False)
    note = text_field(MAX_NOTE, "For the driver.")
    purpose = text_field(50, "Such as Medical.")
    funder = text_field(100, "For operators. By default, as the rider's profile says.")
    return_at = Time(required=False, allow_null=True, help_text="The pickup for the way back.")
    will_call_return = serializers.BooleanField(
        required=False, help_text="Book a way back that is released when the rider rings."
    )
    override = override_field()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("return_at") and attrs.get("will_call_return"):
            raise serializers.ValidationError({"return_at": "A will-call return has no time."})
        return super().validate(attrs)


class RideChangeForm(ChangeForm):
    """What is left out stays as it is."""

    option = OptionId(
        required=False,
        max_length=50,
        help_text="The id of a quote's option, which brings its rules.",
    )
    rider = serializers.CharField(required=False, help_text="For operators: the rider's account.")


class RideForm(RideChangeForm):
    """A rule that is left out is the area's."""

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if missing := {"origin", "destination"} - set(attrs) if "option" not in attrs else ():
            raise serializers.ValidationError(
                dict.fromkeys(sorted(missing), "This field is required."), "required"
            )
        return super().validate(attrs)


class CancelForm(serializers.Serializer[Any]):
    with_return = serializers.BooleanField(
        required=False, help_text="Its return goes too. Otherwise that stays booked."
    )


class TimeForm(serializers.Serializer[Any]):
    time = Time()


class OtherTimesSerializer(serializers.Serializer[Any]):
    results = OtherTimeSerializer(many=True, help_text="The nearer first.")


class RideFilter(filters.FilterSet):
    rider = filters.CharFilter("rider__user__username")
    standing_ride = filters.NumberFilter("standing")

    class Meta:
        model = RideRequest
        fields = ["status"]


def read_booking(view: Endpoint[Any], form: type[ChangeForm]) -> dict[str, Any]:
    given = view.read(form)
    if "funder" in given and not is_operator(view.user):
        raise exceptions.PermissionDenied("Only an operator may name a funder.")
    return given
