from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.db.models import Prefetch
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import Resource
from dispatch.api.fields import JourneyForm, JourneySerializer, features
from dispatch.api.matches import RiderMatchSerializer
from dispatch.engine.refusals import Refusal
from dispatch.models import Match
from dispatch.services import rides
from riders.models import Rider, RideRequest, Service

# A client may list the last two as well. They are skipped, as no area runs them.
SERVICE_NAMES = [*Service.values, "meeting-points", "transit"]
_SHOWN = (Match.Status.PROPOSED, Match.Status.CONFIRMED, Match.Status.COMPLETED)


class RideForm(JourneyForm):
    needs = features()
    services = serializers.ListField(
        child=serializers.ChoiceField(SERVICE_NAMES),
        required=False,
        allow_empty=False,
        max_length=20,
        help_text="Tried in this order. By default `carpool`, then `taxi`.",
    )
    sharing = serializers.BooleanField(
        required=False, help_text="False keeps the vehicle to this party."
    )
    rider = serializers.CharField(required=False, help_text="For operators: the rider's account.")

    def validate_services(self, names: list[str]) -> list[str]:
        if offered := [name for name in dict.fromkeys(names) if name in Service.values]:
            return offered
        raise Refusal(
            "service_unavailable", f"The services here are {' and '.join(Service.values)}."
        )


class ReasonSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()


class RideSerializer(JourneySerializer):
    match = serializers.SerializerMethodField()
    reason = serializers.SerializerMethodField()
    waits_until = serializers.DateTimeField(source="closes_at")

    class Meta:
        model = RideRequest
        fields = (
            "id",
            "status",
            "match",
            "reason",
            "waits_until",
            "services",
            "needs",
            "sharing",
            *JourneySerializer.FIELDS,
        )

    @extend_schema_field(RiderMatchSerializer(allow_null=True))
    def get_match(self, ride: RideRequest) -> Any:
        match = (
            None
            if ride.status == RideRequest.Status.PENDING
            else next(iter(ride.matches.all()), None)
        )
        return match and RiderMatchSerializer(match).data

    @extend_schema_field(ReasonSerializer(allow_null=True))
    def get_reason(self, ride: RideRequest) -> dict[str, str] | None:
        return {"code": ride.reason, "message": ride.reason_text} if ride.reason else None


class Rides(Resource[RideRequest]):
    """A rider's requests."""

    owner = "rider__user"
    serializer_class = RideSerializer
    filterset_fields = ["status"]
    queryset = RideRequest.objects.select_related("area").prefetch_related(
        "stops",
        Prefetch("matches", Match.objects.filter(status__in=_SHOWN).select_related("trip__driver")),
    )

    @extend_schema(request=RideForm, responses={201: RideSerializer, 202: RideSerializer})
    def create(self, request: Request) -> Response:
        """Ask for a ride. The answer is 201 with the outcome, or 202 if that is still pending."""
        form = self.read(RideForm)
        rider = self.acting_as(Rider, form.pop("rider", None))
        ride = rides.request_ride(rider, actor=self.user, **form)
        return self.present(ride, 202)

    def settle(self, response: Response) -> Response:
        if response.status_code != 202:
            return response
        try:
            rides.await_outcome(response.data["id"], settings.JITNEY_WAIT_S)
            settled = self.show(response.data["id"], 201)
        except (OperationalError, InterfaceError):  # The request is stored, and will be matched.
            return response
        return response if settled.data["status"] == RideRequest.Status.PENDING else settled

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Cancel a ride and free its seat. 409 once the rider is on board."""
        rides.cancel_ride(self.get_object(), self.user)
        return self.show(int(pk))
