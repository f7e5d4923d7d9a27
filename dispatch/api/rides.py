from typing import Any

from django.conf import settings
from django.db.models import Prefetch
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import Awaited, IsOperator, shared
from dispatch.api.bookings import (
    CancelForm,
    OtherTimesSerializer,
    RideChangeForm,
    RideFilter,
    RideForm,
    TimeForm,
    read_booking,
)
from dispatch.api.fields import JourneySerializer, Moment, OtherTimeSerializer
from dispatch.api.matches import RiderMatchSerializer
from dispatch.api.problems import problem
from dispatch.api.wishes import WISH_FIELDS, LegSerializer
from dispatch.models import Improvement, Match, Stop
from dispatch.models.matches import STANDING
from dispatch.services.matching.other_times import nearest_times
from dispatch.services.matching.shown_legs import is_ride, with_live_times
from dispatch.services.matching.transit import improvements
from dispatch.services.people.tracking_links import tracking_url
from dispatch.services.riding import changes, negotiation, rides, will_calls
from dispatch.services.roads.places import name_ends
from dispatch.services.store.errors import FieldError
from dispatch.services.store.sql.reads import ride_with_match
from riders.models import Rider, RideRequest, Service
from routing.times import tenths


class ReasonSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()


class RideLegSerializer(LegSerializer):
    match = RiderMatchSerializer(allow_null=True)


class ImprovementSerializer(serializers.ModelSerializer[Improvement]):
    legs = LegSerializer(many=True, help_text="The rest of the journey.")

    class Meta:
        model = Improvement
        fields = ("legs", "arrives_at", "gain_s", "expires_at")


class RideSerializer(JourneySerializer):
    service = serializers.SerializerMethodField(help_text="The one that serves it.")
    match = serializers.SerializerMethodField(help_text="With several cars, that of the next.")
    legs = serializers.SerializerMethodField(help_text="Empty for a ride from door to door.")
    improvement = serializers.SerializerMethodField(help_text="A quicker journey that is on offer.")
    reason = serializers.SerializerMethodField()
    waits_until = Moment(source="closes_at")
    origin_name = serializers.SerializerMethodField(help_text="Such as 12 Mill Lane, or empty.")
    destination_name = serializers.SerializerMethodField()
    other_way: Any = serializers.IntegerField(
        source="other_way_id", allow_null=True, help_text="Its return, or the ride it returns from."
    )
    standing_ride = serializers.IntegerField(source="standing_id", allow_null=True)
    tracking_url = serializers.SerializerMethodField(help_text="A page that needs no sign-in.")

    class Meta:
        model = RideRequest
        fields = (
            *("id", "status", "service", "match", "legs", "improvement", "worse_than_quoted"),
            *("reason", "waits_until", "origin_name", "destination_name"),
            *("note", "purpose", "funder", "other_way", "is_return", "asked_for", "offered_for"),
            *("standing_ride", "standing_day", "tracking_url"),
            *(*WISH_FIELDS, *JourneySerializer.FIELDS),
        )

    def get_tracking_url(self, ride: RideRequest) -> str:
        return tracking_url(ride)

    def get_origin_name(self, ride: RideRequest) -> str:
        return name_ends(ride)[0]

    def get_destination_name(self, ride: RideRequest) -> str:
        return name_ends(ride)[1]

    @extend_schema_field(serializers.ChoiceField(Service.choices, allow_null=True))
    def get_service(self, ride: RideRequest) -> str | None:
        return ride.service or None

    @extend_schema_field(RiderMatchSerializer(allow_null=True))
    def get_match(self, ride: RideRequest) -> Any:
        matches = [each for each in _matches(ride) if each]
        match = next((each for each in matches if each.is_active), matches[-1] if matches else None)
        return match and shared(RiderMatchSerializer).to_representation(match)

    @extend_schema_field(RideLegSerializer(many=True))
    def get_legs(self, ride: RideRequest) -> list[dict[str, Any]]:
        if not ride.legs:
            return []
        matches = _matches(ride)
        legs = with_live_times(ride.legs, list(map(_times, matches)))
        for leg in legs:
            match = matches.pop(0) if is_ride(leg["mode"]) else None
            leg["match"] = match and shared(RiderMatchSerializer).to_representation(match)
            leg.pop("ride", None)
        return legs

    @extend_schema_field(ImprovementSerializer(allow_null=True))
    def get_improvement(self, ride: RideRequest) -> Any:
        offered = ride.improvements.all() if ride.has_itinerary else ()
        found = next((each for each in offered if each.expires_at >= timezone.now()), None)
        return found and ImprovementSerializer(found).data

    @extend_schema_field(ReasonSerializer(allow_null=True))
    def get_reason(self, ride: RideRequest) -> dict[str, str] | None:
        return {"code": ride.reason, "message": ride.reason_text} if ride.reason else None


class Rides(Awaited[RideRequest]):
    """A rider's requests."""

    owner = "rider__user"
    serializer_class = RideSerializer
    filterset_class = RideFilter
    queryset = RideRequest.objects.filter(parent=None).select_related("area")

    def get_queryset(self) -> Any:
        matches = Match.objects.filter(status__in=STANDING).select_related("trip__driver")
        proposed = Improvement.objects.filter(status="proposed")
        related: list[Any] = [Prefetch("improvements", proposed)]
        for path in ("", "lifts__"):
            related.append(Prefetch(f"{path}stops", to_attr="all_stops"))
            related.append(Prefetch(f"{path}matches", matches, to_attr="shown"))
        return super().get_queryset().prefetch_related(*related)

    def show(self, pk: int, status: int = 200) -> Response:
        """Of a ride that the caller has just made or acted on."""
        ride, match = ride_with_match(pk)
        if ride.has_itinerary:
            return super().show(pk, status)
        vars(ride)["shown"] = [match] if match else []
        return self.present(ride, status)

    def represent(self, row: RideRequest) -> Any:
        return shared(RideSerializer).to_representation(row)

    @extend_schema(request=RideForm, responses={201: RideSerializer, 202: RideSerializer})
    def create(self, request: Request) -> Response:
        """Ask for a ride. The answer is 201 with the outcome, or 202 if that is still pending."""
        form = read_booking(self, RideForm)
        rider = self.acting_as(Rider, form.pop("rider", None))
        if option := form.pop("option", None):
            return self.accepted(rides.request_option(rider, option, self.user, **form))
        return self.accepted(rides.request_ride(rider, actor=self.user, **form))

    def wait_for(self, pk: int) -> None:
        rides.await_outcome(pk, settings.JITNEY_WAIT_S)

    @extend_schema(request=RideChangeForm)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change a booking. If that cannot be served it is 409 or 422, and nothing has changed."""
        ride, given = self.get_object(), read_booking(self, RideChangeForm)
        if (name := given.pop("rider", None)) and name != ride.rider.user.username:
            raise FieldError("rider", "A ride stays with its rider. Cancel it, and book another.")
        if option := given.pop("option", None):
            given |= rides.option_fields(ride.rider, option, self.user)
        try:
            changes.change_ride(ride, self.user, **given)
        except changes.UnservedError as error:
            offers = OtherTimeSerializer(nearest_times(error.wanted), many=True).data
            return problem(409, error.code, error.sentence, other_times=offers)
        return self.show(int(pk))

    @extend_schema(request=CancelForm)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Cancel a ride and free its seats. 409 once the rider is on board."""
        ride = self.get_object()
        rides.cancel_ride(ride, self.user, **self.read(CancelForm) if ride.other_way_id else {})
        return self.show(int(pk))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def release(self, request: Request, pk: str) -> Response:
        """The rider has rung for this will-call return, so send a vehicle."""
        will_calls.release_return(self.get_object(), self.user)
        return self.show(int(pk))

    @extend_schema(responses=OtherTimesSerializer)
    @action(["get"], detail=True, url_path="other-times")
    def other_times(self, request: Request, pk: str) -> Response:
        """The nearest times at which a ride that waits for a seat could be served."""
        found = negotiation.other_times(self.get_object())
        return Response(OtherTimesSerializer({"results": found}).data)

    @extend_schema(request=TimeForm)
    @action(["post"], detail=True, url_path="accept-time")
    def accept_time(self, request: Request, pk: str) -> Response:
        """Take one of the other times. 409 if its seat has gone meanwhile."""
        negotiation.accept_time(self.get_object(), self.read(TimeForm)["time"], self.user)
        return self.show(int(pk))

    @extend_schema(request=CancelForm)
    @action(["post"], detail=True, url_path="decline-times")
    def decline_times(self, request: Request, pk: str) -> Response:
        """Close it as a declined offer, or as a denial if there is no other time."""
        negotiation.decline_offer(self.get_object(), self.user, **self.read(CancelForm))
        return self.show(int(pk))

    @extend_schema(request=CancelForm)
    @action(["post"], detail=True, permission_classes=[IsOperator])
    def deny(self, request: Request, pk: str) -> Response:
        """For operators: close a ride that waits for a seat as a denial."""
        negotiation.close_unserved(self.get_object(), None, self.user, **self.read(CancelForm))
        return self.show(int(pk))

    @extend_schema(request=None, responses={200: RideSerializer, 202: RideSerializer})
    @action(["post"], detail=True, url_path="accept-improvement")
    def accept_improvement(self, request: Request, pk: str) -> Response:
        """Take the quicker journey. If its seat has gone meanwhile, the journey stays as it was."""
        improvements.accept_improvement(self.get_object(), self.user)
        return self.accepted(self.get_object())

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="decline-improvement")
    def decline_improvement(self, request: Request, pk: str) -> Response:
        """Keep the journey as it is."""
        improvements.decline_improvement(self.get_object(), self.user)
        return self.show(int(pk))


def _matches(ride: Any) -> list[Match | None]:
    """One for each carpool or taxi of the journey."""
    if not ride.has_itinerary:
        is_pending = ride.status == RideRequest.Status.PENDING
        return [None if is_pending else next(iter(ride.shown), None)]
    lifts = {lift.pk: next(iter(lift.shown), None) for lift in ride.lifts.all()}
    return [lifts.get(leg["ride"]) for leg in ride.legs if is_ride(leg["mode"])]


def _times(match: Match | None) -> tuple[int, int] | None:
    if (
        match
        and (pickup := match.stop(Stop.Kind.PICKUP))
        and (dropoff := match.stop(Stop.Kind.DROPOFF))
    ):
        return tenths(pickup.time), tenths(dropoff.time)
    return None
