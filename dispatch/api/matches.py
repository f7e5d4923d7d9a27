from collections.abc import Callable
from typing import Any

from django.db.models import Prefetch
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource, shared
from dispatch.api.fields import Moment, MoneySerializer, PlaceSerializer, RowSerializer, Time
from dispatch.api.problems import problem
from dispatch.engine.money.currencies import MAX_AMOUNT
from dispatch.models import Match, Stop
from dispatch.services.driving import stop_reports
from dispatch.services.driving.takings import record_collected
from dispatch.services.people.accounts import is_operator
from dispatch.services.riding.no_shows import undo_no_show
from dispatch.services.roads.places import name_stops
from dispatch.services.store.errors import ConflictError
from riders.models import Service


class StopSerializer(RowSerializer):
    place = PlaceSerializer()
    name = serializers.CharField(
        source="called.text",
        help_text="Such as 12 Mill Lane. For a rider, the door they asked for.",
    )
    eta = Moment(source="time", help_text="The real time, once the stop is done.")
    done = serializers.BooleanField(source="is_done")

    class Meta:
        model = Stop
        fields: tuple[str, ...] = (
            *("place", "name", "street", "eta", "earliest", "latest", "late_s", "done"),
        )


class DriverStopSerializer(StopSerializer):
    place_note = serializers.CharField(
        source="called.note", help_text="What staff tell drivers about this place."
    )

    class Meta:
        model = Stop
        fields: tuple[str, ...] = (*StopSerializer.Meta.fields, "place_note")


class ContactSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    phone = serializers.CharField(help_text="Only around the ride, while it is confirmed.")


class _MatchSerializer(RowSerializer):
    service = serializers.ChoiceField(Service.choices, source="trip.service")
    offer = serializers.IntegerField(source="trip.offer_id", allow_null=True)
    shift = serializers.IntegerField(source="trip.shift_id", allow_null=True)
    pickup = serializers.SerializerMethodField()
    dropoff = serializers.SerializerMethodField()
    fare = MoneySerializer(source="price")
    late = serializers.BooleanField(source="is_late")

    FIELDS = (
        *("id", "status", "service", "offer", "shift", "pickup", "dropoff", "pickup_from"),
        *("pickup_by", "arrive_by", "late", "fare", "expires_at", "arrived_at"),
    )

    @extend_schema_field(StopSerializer(allow_null=True))
    def get_pickup(self, match: Match) -> Any:
        return _stop(match, Stop.Kind.PICKUP, StopSerializer)

    @extend_schema_field(StopSerializer(allow_null=True))
    def get_dropoff(self, match: Match) -> Any:
        return _stop(match, Stop.Kind.DROPOFF, StopSerializer)


class RiderMatchSerializer(_MatchSerializer):
    """A match as its rider sees it."""

    driver = serializers.SerializerMethodField()
    vehicle = serializers.CharField(source="trip.vehicle")
    saving = MoneySerializer(source="saved", allow_null=True, help_text="Against driving alone.")

    class Meta:
        model = Match
        fields = (*_MatchSerializer.FIELDS, "driver", "vehicle", "saving", "boarding_code")

    @extend_schema_field(ContactSerializer)
    def get_driver(self, match: Match) -> dict[str, str]:
        return _contact(match, match.trip.driver)


class MatchSerializer(_MatchSerializer):
    """A match as its driver sees it."""

    ride = serializers.IntegerField(source="request_id")
    rider = serializers.SerializerMethodField()
    seats = serializers.IntegerField(source="request.seats")
    needs = serializers.ListField(child=serializers.CharField(), source="request.needs")
    attendants = serializers.IntegerField(source="request.attendants", help_text="Among the seats.")
    note = serializers.CharField(
        source="request.notes_for_driver", help_text="The profile's, and then the ride's own."
    )
    collected = MoneySerializer(source="paid", allow_null=True)

    class Meta:
        model = Match
        fields = (
            *_MatchSerializer.FIELDS,
            "ride",
            "rider",
            "seats",
            "needs",
            "attendants",
            "note",
            "added_driving_s",
            "collected",
        )

    @extend_schema_field(DriverStopSerializer(allow_null=True))
    def get_pickup(self, match: Match) -> Any:
        return _stop(match, Stop.Kind.PICKUP, DriverStopSerializer)

    @extend_schema_field(DriverStopSerializer(allow_null=True))
    def get_dropoff(self, match: Match) -> Any:
        return _stop(match, Stop.Kind.DROPOFF, DriverStopSerializer)

    @extend_schema_field(ContactSerializer)
    def get_rider(self, match: Match) -> dict[str, str]:
        is_staff = (call := self.context.get("request")) and is_operator(call.user)
        return _contact(match, match.request.rider, bool(is_staff))


class ReportForm(serializers.Serializer[Any]):
    at = Time(required=False, allow_null=True, help_text="When it happened. By default, now.")


class PickupForm(ReportForm):
    code = serializers.CharField(
        required=False, max_length=20, help_text="A taxi rider's boarding code."
    )


class CollectForm(serializers.Serializer[Any]):
    amount = serializers.IntegerField(
        min_value=0,
        max_value=MAX_AMOUNT,
        allow_null=True,
        help_text="In minor units. It replaces what was recorded.",
    )


class UndoForm(serializers.Serializer[Any]):
    send_again = serializers.BooleanField(
        default=None,
        allow_null=True,
        help_text="False cancels the ride. By default true until an hour after its window.",
    )


class Matches(Resource[Match]):
    """A driver's riders. Each report may safely be sent again."""

    owner = "trip__driver__user"
    serializer_class = MatchSerializer
    filterset_fields = ["status"]
    queryset = Match.objects.select_related("trip", "request__rider").prefetch_related(
        Prefetch("request__stops", to_attr="all_stops")
    )

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def accept(self, request: Request, pk: str) -> Response:
        """Accept a proposed rider."""
        return self._report(stop_reports.accept)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def decline(self, request: Request, pk: str) -> Response:
        """Decline a proposed rider, who is then matched again."""
        return self._report(stop_reports.decline)

    @extend_schema(request=ReportForm)
    @action(["post"], detail=True)
    def arrive(self, request: Request, pk: str) -> Response:
        """The vehicle is at the pickup."""
        return self._report(stop_reports.report_arrival, **self.read(ReportForm))

    @extend_schema(request=PickupForm)
    @action(["post"], detail=True)
    def pickup(self, request: Request, pk: str) -> Response:
        """The rider is on board. An operator may leave out the code."""
        given = {"code": None if is_operator(self.user) else "", **self.read(PickupForm)}
        try:
            return self._report(stop_reports.report_pickup, **given)
        except ConflictError as error:  # Raised on, it would undo the count of wrong codes.
            return problem(409, error.code, error.sentence)

    @extend_schema(request=ReportForm)
    @action(["post"], detail=True)
    def dropoff(self, request: Request, pk: str) -> Response:
        """The rider has got out."""
        return self._report(stop_reports.report_dropoff, **self.read(ReportForm))

    @extend_schema(request=ReportForm)
    @action(["post"], detail=True, url_path="no-show")
    def no_show(self, request: Request, pk: str) -> Response:
        """The rider did not come, though the vehicle has arrived and waited."""
        return self._report(stop_reports.report_no_show, **self.read(ReportForm))

    @extend_schema(request=CollectForm)
    @action(["post"], detail=True)
    def collect(self, request: Request, pk: str) -> Response:
        """What the rider has paid, from the pickup on."""
        match = self.get_object()
        record_collected(match, self.read(CollectForm)["amount"], self.user)
        return self.show(match.pk)

    @extend_schema(request=UndoForm)
    @action(["post"], detail=True, url_path="undo-no-show", permission_classes=[IsOperator])
    def undo_no_show(self, request: Request, pk: str) -> Response:
        """For operators: take a no-show back."""
        return self._report(undo_no_show, **self.read(UndoForm))

    def _report(self, report: Callable[..., None], **details: object) -> Response:
        match = self.get_object()
        report(match, actor=self.user, **details)
        return self.show(match.pk)


def _stop(match: Match, kind: str, serializer: type[StopSerializer]) -> Any:
    if not (stop := match.stop(kind)):
        return None
    name_stops(match.trip.area_id, [stop], [match])
    return shared(serializer).to_representation(stop)


def _contact(match: Match, person: Any, is_for_staff: bool = False) -> dict[str, str]:
    is_shown = match.shows_phones or (is_for_staff and match.status == Match.Status.CONFIRMED)
    return {"name": person.name, "phone": person.phone if is_shown else ""}
