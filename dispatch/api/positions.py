from collections import Counter
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import Endpoint
from dispatch.api.fields import Number, Time
from dispatch.services.driving.positions import (
    WORST_ACCURACY_M,
    new_fix,
    record_positions,
    taxi_driven_by,
)
from drivers.models import Driver, Position

MAX_BATCH = 5000


class PositionSerializer(serializers.Serializer[Any]):
    lat = Number(min_value=-90, max_value=90)
    lon = Number(min_value=-180, max_value=180)
    time = Time(required=False, help_text="Of the fix. By default, now.")
    speed = Number(
        required=False, allow_null=True, help_text="Metres a second. Negative if unknown."
    )
    heading = Number(
        required=False, allow_null=True, help_text="Degrees from north. Negative if unknown."
    )
    accuracy = Number(
        required=False,
        allow_null=True,
        help_text=f"In metres. A fix with over {WORST_ACCURACY_M:g} is ignored.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        unknown = [name for name in ("speed", "heading") if (attrs.get(name) or 0) < 0]
        return {"time": timezone.now(), **attrs, **dict.fromkeys(unknown)}


class ReceiptSerializer(serializers.Serializer[Any]):
    accepted = serializers.IntegerField()
    ignored = serializers.DictField(child=serializers.IntegerField(), help_text="By reason.")


def receipt(counts: Counter[str]) -> dict[str, Any]:
    ignored = {reason: count for reason, count in counts.items() if reason != "accepted"}
    return {"accepted": counts["accepted"], "ignored": ignored}


def _fixes(data: Any) -> list[Position]:
    """`data` is one fix, or a list of them."""
    many: dict[str, Any] = {"many": True, "max_length": MAX_BATCH} if isinstance(data, list) else {}
    form = PositionSerializer(data=data, **many)
    form.is_valid(raise_exception=True)
    return [new_fix(**fix) for fix in (form.validated_data if many else [form.validated_data])]


class Positions(Endpoint[Position]):
    @extend_schema(
        request=PolymorphicProxySerializer(
            "OneOrMorePositions",
            [PositionSerializer, PositionSerializer(many=True)],
            None,
            many=False,
        ),
        responses={200: ReceiptSerializer},
    )
    def create(self, request: Request) -> Response:
        """Report where the taxi of the driver's current shift is: one fix, or a list of them."""
        taxi = taxi_driven_by(self.acting_as(Driver, None))
        return Response(receipt(record_positions(taxi, _fixes(request.data))))
