from typing import Any

from django.conf import settings
from django.db.models import Prefetch
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import Awaited, shared
from dispatch.api.fields import JourneySerializer, Moment, PlaceSerializer, override_field
from dispatch.api.matches import RiderMatchSerializer
from dispatch.api.wishes import WISH_FIELDS, LegSerializer, WishForm
from dispatch.models import Improvement, Match, Stop
from dispatch.models.matches import STANDING
from dispatch.services.matching.shown_legs import is_ride, with_live_times
from dispatch.services.matching.transit import improvements
from dispatch.services.riding import rides
from dispatch.services.roads.places import name_ends
from dispatch.services.store.sql.reads import ride_with_match
from riders.models import Rider, RideRequest, Service
from routing.times import tenths


class OptionId(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data.get("id", "") if isinstance(data, dict) else data)


class RideForm(WishForm):
    origin = PlaceSerializer(required=False, help_text="Needed unless there is an `option`.")
    destination = PlaceSerializer(required=False)
    option = OptionId(
        required=False,
        max_length=50,
        help_text="The id of a quote's option, which brings its rules.",
    )
    rider = serializers.CharField(required=False, help_text="For operators: the rider's account.")
    override = override_field()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if missing := {"origin", "destination"} - set(attrs) if "option" not in attrs else ():
            raise serializers.ValidationError(
                dict.fromkeys(sorted(missing), "This field is required."), "required"
            )
        return super().validate(attrs)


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

    class Meta:
        model = RideRequest
        fields = (
            *("id", "status", "service", "match", "legs", "improvement", "worse_than_quoted"),
            *("reason", "waits_until", "origin_name", "destination_name"),
            *(*WISH_FIELDS, *JourneySerializer.FIELDS),
        )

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
    filterset_fields = ["status"]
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
        form = self.read(RideForm)
        rider = self.acting_as(Rider, form.pop("rider", None))
        if option := form.pop("option", None):
            return self.accepted(rides.request_option(rider, option, self.user, **form))
        return self.accepted(rides.request_ride(rider, actor=self.user, **form))

    def wait_for(self, pk: int) -> None:
        rides.await_outcome(pk, settings.JITNEY_WAIT_S)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Cancel a ride and free its seats. 409 once the rider is on board."""
        rides.cancel_ride(self.get_object(), self.user)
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
