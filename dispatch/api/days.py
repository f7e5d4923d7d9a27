"""A day's runs, and locking a ride to one of them."""

from datetime import timedelta
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from dispatch.api.base import IsOperator, shared
from dispatch.api.fields import Day, PlaceSerializer, RowId, area_by_name
from dispatch.api.shifts import BreakSerializer
from dispatch.models import Match, Trip
from dispatch.services.fleet import locks
from dispatch.services.oversight.alternatives import active_match
from dispatch.services.oversight.day_plan import runs_of, shifts_on, unserved_on
from drivers.models import Shift
from riders.models import RideRequest
from routing.models import Area


class DayForm(serializers.Serializer[Any]):
    area = area_by_name(required=False, help_text="Needed only if there are several.")
    day = Day(required=False, help_text="By default, tomorrow.")


class RunStopSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(source="called.text")
    place = PlaceSerializer()
    eta = serializers.DateTimeField(source="time", help_text="The real time, once it is done.")
    done = serializers.BooleanField(source="is_done")


class RunRideSerializer(serializers.Serializer[Any]):
    ride = serializers.IntegerField(source="match.request_id")
    match = serializers.IntegerField(source="match.pk")
    status = serializers.ChoiceField(Match.Status.choices, source="match.status")
    rider = serializers.CharField(source="match.request.rider.name")
    seats = serializers.IntegerField(source="match.request.seats")
    needs = serializers.ListField(child=serializers.CharField(), source="match.request.needs")
    locked = serializers.BooleanField(source="match.is_locked")
    pickup = RunStopSerializer(allow_null=True)
    dropoff = RunStopSerializer(allow_null=True)


class VanRunSerializer(serializers.Serializer[Any]):
    shift = serializers.IntegerField(source="shift.pk")
    status = serializers.ChoiceField(Trip.Status.choices, source="shift.trip.status")
    taxi = serializers.IntegerField(source="shift.taxi_id")
    vehicle = serializers.CharField(source="shift.trip.vehicle")
    driver = serializers.CharField(source="shift.driver.name")
    starts_at = serializers.DateTimeField(source="shift.starts_at")
    ends_at = serializers.DateTimeField(source="shift.ends_at", allow_null=True)
    breaks = BreakSerializer(many=True, source="shift.breaks")
    rides = RunRideSerializer(many=True)


class UnservedSerializer(serializers.Serializer[Any]):
    ride = serializers.IntegerField(source="pk")
    rider = serializers.CharField(source="rider.name")
    status = serializers.ChoiceField(RideRequest.Status.choices)
    reason = serializers.CharField(allow_blank=True)
    opens_at = serializers.DateTimeField(help_text="The earliest pickup.")


class DaySerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    runs = VanRunSerializer(many=True)
    unserved = UnservedSerializer(many=True)


class DayPlan(APIView):
    permission_classes = [IsAuthenticated, IsOperator]

    @extend_schema(parameters=[DayForm], responses=DaySerializer)
    def get(self, request: Request) -> Response:
        """Each van's run on one day, and the rides that have no van. For operators."""
        given = shared(DayForm).run_validation(request.query_params)
        area = given.get("area") or _only_area()
        today = timezone.localdate(timezone=area.zone)
        day = given.get("day") or today + timedelta(days=1)
        runs = runs_of(area, shifts_on(area, day), day)
        return Response(
            DaySerializer({"day": day, "runs": runs, "unserved": unserved_on(area, day)}).data
        )


def _only_area() -> Area:
    if len(areas := Area.objects.exclude(network=None)[:2]) != 1:
        raise serializers.ValidationError({"area": "Name the area."})
    return areas[0]


class LockSerializer(serializers.Serializer[Any]):
    shift = RowId(
        queryset=Shift.objects.all(), required=False, help_text="By default, the one that has it."
    )


class RideLock(APIView):
    permission_classes = [IsAuthenticated, IsOperator]

    @extend_schema(request=LockSerializer, responses=LockSerializer)
    def put(self, request: Request, id: int) -> Response:
        """Lock a ride to a van, so that no job moves it. 409 if that van cannot take it."""
        ride = get_object_or_404(RideRequest, pk=id)
        shift = shared(LockSerializer).run_validation(request.data).get("shift")
        locks.lock_ride(ride, shift, request.user)  # type: ignore[arg-type]
        match = active_match(ride)
        return Response({"shift": match.trip.shift_id} if match else {})

    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Let jobs move the ride again."""
        locks.unlock_ride(get_object_or_404(RideRequest, pk=id), request.user)  # type: ignore[arg-type]
        return Response(status=204)
