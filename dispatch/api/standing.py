from typing import Any

from django.conf import settings
from django.db.models import Prefetch
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import Resource
from dispatch.api.bookings import ChangeForm, read_booking
from dispatch.api.fields import PlaceSerializer, RowSerializer
from dispatch.services.riding import standing
from dispatch.services.riding.rides import await_outcome
from riders.models import OVER, Pause, Rider, RideRequest, StandingRide

_RULE = "RFC 5545, such as `FREQ=WEEKLY;BYDAY=MO,WE,FR`. At most once a day, by the area's clock."


class StandingForm(ChangeForm):
    """A ride's body, with the times of the first."""

    origin = PlaceSerializer()
    destination = PlaceSerializer()
    rrule = serializers.CharField(max_length=300, help_text=_RULE)
    rider = serializers.CharField(required=False, help_text="For operators: the rider's account.")


class StandingChangeForm(ChangeForm):
    """What is left out stays as it is. A time stands for its hour on every day."""

    rrule = serializers.CharField(required=False, max_length=300, help_text=_RULE)
    since = serializers.DateField(
        required=False, help_text="The first day to change. By default that of the time, or today."
    )


class DayForm(serializers.Serializer[Any]):
    date = serializers.DateField()


class PauseSerializer(RowSerializer):
    class Meta:
        model = Pause
        fields = ("id", "first", "last")


class ResumeForm(serializers.Serializer[Any]):
    pause = serializers.IntegerField(
        required=False, min_value=1, max_value=2**62, help_text="By default, all of them."
    )


class ComingRideSerializer(RowSerializer):
    class Meta:
        model = RideRequest
        fields = ("id", "status", "standing_day", "is_return")


class StandingSerializer(RowSerializer):
    rider = serializers.CharField(source="rider.user.username")
    area: Any = serializers.SlugRelatedField(slug_field="name", read_only=True)
    origin = PlaceSerializer()
    destination = PlaceSerializer()
    will_call_return = serializers.BooleanField(source="has_will_call_return")
    details = serializers.DictField(help_text="The other fields that were given.")
    pauses = PauseSerializer(many=True)
    rides = ComingRideSerializer(many=True, source="coming", help_text="Those that are not over.")

    class Meta:
        model = StandingRide
        fields = (
            *("id", "rider", "area", "rrule", "origin", "destination", "depart_after"),
            *("depart_before", "arrive_by", "return_at", "will_call_return", "details", "pauses"),
            *("rides", "booked_until", "ended_at", "created_at"),
        )


class StandingRides(Resource[StandingRide]):
    """Rides that repeat. Each day's is also under `/rides/`, where it can be changed by itself."""

    owner = "rider__user"
    serializer_class = StandingSerializer
    queryset = StandingRide.objects.select_related("area", "rider__user").prefetch_related(
        "pauses",
        Prefetch(
            "rides", RideRequest.objects.exclude(status__in=OVER).order_by("opens_at"), "coming"
        ),
    )

    @extend_schema(request=StandingForm, responses={201: StandingSerializer})
    def create(self, request: Request) -> Response:
        """Its next 14 days are booked at once, and kept booked."""
        form = read_booking(self, StandingForm)
        rider = self.acting_as(Rider, form.pop("rider", None))
        return self.show(standing.make_standing(rider, actor=self.user, **form).pk, 201)

    def settle(self, response: Response) -> Response:
        """The worker takes the rides in order, so the last one is waited for."""
        rides = response.data.get("rides", ())
        if not (pending := [each["id"] for each in rides if each["status"] == "pending"]):
            return response
        await_outcome(max(pending), settings.JITNEY_WAIT_S)
        return self.show(response.data["id"], response.status_code)

    @extend_schema(request=StandingChangeForm)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change all its later rides. If one would lose its seat it is 409, and none changes."""
        row = self.get_object()
        standing.change_standing(row, actor=self.user, **read_booking(self, StandingChangeForm))
        return self.show(row.pk)

    @extend_schema(request=DayForm)
    @action(["post"], detail=True)
    def skip(self, request: Request, pk: str) -> Response:
        """Leave out one day."""
        standing.skip_day(self.get_object(), self.read(DayForm)["date"], self.user)
        return self.show(int(pk))

    @extend_schema(request=PauseSerializer)
    @action(["post"], detail=True)
    def pause(self, request: Request, pk: str) -> Response:
        """Leave out the days from `first` to `last`."""
        standing.pause_standing(self.get_object(), actor=self.user, **self.read(PauseSerializer))
        return self.show(int(pk))

    @extend_schema(request=ResumeForm)
    @action(["post"], detail=True)
    def resume(self, request: Request, pk: str) -> Response:
        """Take back a pause or a skipped day."""
        row, number = self.get_object(), self.read(ResumeForm).get("pause")
        standing.resume_standing(row, Pause(pk=number) if number else None, self.user)
        return self.show(row.pk)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """End it, and cancel its coming rides."""
        standing.end_standing(self.get_object(), self.user)
        return self.show(int(pk))
