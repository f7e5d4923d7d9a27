"""What the routes share that change vans and shifts: the effect on rides, and a preview of it."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.services.fleet.effects import OUTCOMES

PREVIEW = OpenApiParameter(
    "preview", bool, description="Answer 200 with what would happen, and change nothing."
)


class RideEffectSerializer(serializers.Serializer[Any]):
    ride = serializers.IntegerField()
    rider = serializers.CharField()
    outcome = serializers.ChoiceField(OUTCOMES)
    was_locked = serializers.BooleanField()
    old_vehicle = serializers.CharField()
    old_pickup = serializers.DateTimeField()
    vehicle = serializers.CharField(allow_blank=True)
    pickup = serializers.DateTimeField(allow_null=True)


class EffectSerializer(serializers.Serializer[Any]):
    shifts_made = serializers.IntegerField()
    shifts_changed = serializers.IntegerField()
    shifts_cancelled = serializers.IntegerField()
    rides = RideEffectSerializer(many=True, help_text="All that waited for those shifts.")


class WithEffect(serializers.Serializer[Any]):
    effect = EffectSerializer()


class _PreviewForm(serializers.Serializer[Any]):
    preview = serializers.BooleanField(default=False)


def previewable(request: Request, answer: Callable[[], Response]) -> Response:
    (form := _PreviewForm(data=request.query_params.dict())).is_valid(raise_exception=True)
    with transaction.atomic():
        response = answer()
        if form.validated_data["preview"]:
            transaction.set_rollback(True)
            return Response(response.data)
    return response


def with_effect(response: Response, effect: object) -> Response:
    response.data["effect"] = EffectSerializer(effect).data
    return response
