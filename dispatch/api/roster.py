"""The weekly roster, and the days on which vans are off the road."""

from datetime import time
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource
from dispatch.api.effects import PREVIEW, EffectSerializer, WithEffect, previewable, with_effect
from dispatch.api.fields import Clock, Day, PlaceSerializer, RowId, override_field
from dispatch.api.taxis import DriverByAccount
from dispatch.services.fleet import roster, withdrawals
from drivers.models import Duty, Taxi, Withdrawal

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


class Weekday(serializers.ChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(WEEKDAYS, **options)

    def to_internal_value(self, data: Any) -> Any:
        return WEEKDAYS.index(super().to_internal_value(data or "?"))

    def to_representation(self, value: Any) -> str:
        return WEEKDAYS[int(value)]


class DutyBreakSerializer(serializers.Serializer[Any]):
    starts = Clock()
    ends = Clock()

    def to_representation(self, instance: tuple[time, time]) -> dict[str, Any]:
        return super().to_representation(dict(zip(self.fields, instance, strict=True)))

    def validate(self, attrs: dict[str, time]) -> tuple[time, time]:
        return attrs["starts"], attrs["ends"]


class DutySerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    taxi = RowId(queryset=Taxi.objects.all())
    driver = DriverByAccount(help_text="The driver's account.")
    weekdays = serializers.ListField(child=Weekday(), min_length=1, max_length=7)
    starts = Clock()
    ends = Clock(help_text="On the next day, unless it is after `starts`.")
    depot = PlaceSerializer(help_text="Where each shift starts and ends.")
    breaks = DutyBreakSerializer(many=True, required=False, max_length=10)  # type: ignore[call-arg]
    keep_rides = serializers.BooleanField(
        write_only=True, required=False, help_text="With false, its rides are dispatched again."
    )
    override = override_field(write_only=True)


class DutyChangeForm(DutySerializer):
    """Any field may be left out. With `partial`, so could half of a place."""

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            field.required = False
        return fields


class SavedDutySerializer(WithEffect, DutySerializer):
    pass


class Duties(Resource[Duty]):
    """The weekly roster, for operators. Each duty makes a shift on each of its weekdays."""

    permission_classes = [IsAuthenticated, IsOperator]
    serializer_class = DutySerializer
    queryset = Duty.objects.select_related("driver__user")
    filterset_fields = ["taxi"]

    @extend_schema(parameters=[PREVIEW], responses=dict.fromkeys((200, 201), SavedDutySerializer))
    def create(self, request: Request) -> Response:
        """Add a duty, and make its shifts. 409 if its taxi or its driver is taken."""
        return self._save(Duty(), self.read(DutySerializer), 201)

    @extend_schema(parameters=[PREVIEW], responses=SavedDutySerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change a duty, with its shifts that have neither started nor been edited."""
        return self._save(self.get_object(), self.read(DutyChangeForm), 200)

    @extend_schema(parameters=[PREVIEW], responses={200: EffectSerializer})
    def destroy(self, request: Request, pk: str) -> Response:
        """Remove a duty, and cancel those shifts."""
        duty = self.get_object()
        return previewable(request, lambda: _answer(roster.remove_duty(duty, self.user)))

    def _save(self, duty: Duty, given: dict[str, Any], status: int) -> Response:
        keep_rides, override = given.pop("keep_rides", True), given.pop("override", False)
        for name, value in given.items():
            setattr(duty, name, value)

        def answer() -> Response:
            effect = roster.save_duty(duty, keep_rides, self.user, override)
            return with_effect(self.show(duty.pk, status), effect)

        return previewable(self.request, answer)


class WithdrawalSerializer(serializers.ModelSerializer[Withdrawal]):
    taxi = RowId(queryset=Taxi.objects.all())
    first_day = Day(required=False, help_text="By default, today.")
    last_day = Day(required=False, allow_null=True, help_text="By default, until further notice.")

    class Meta:
        model = Withdrawal
        fields: tuple[str, ...] = ("id", "taxi", "first_day", "last_day", "reason")


class SavedWithdrawalSerializer(WithEffect, WithdrawalSerializer):
    class Meta:
        model = Withdrawal
        fields = (*WithdrawalSerializer.Meta.fields, "effect")


class Withdrawals(Resource[Withdrawal]):
    """Days on which a taxi is off the road, for operators."""

    permission_classes = [IsAuthenticated, IsOperator]
    serializer_class = WithdrawalSerializer
    queryset = Withdrawal.objects.all()
    filterset_fields = ["taxi"]

    @extend_schema(
        parameters=[PREVIEW], responses=dict.fromkeys((200, 201), SavedWithdrawalSerializer)
    )
    def create(self, request: Request) -> Response:
        """Cancel the taxi's shifts on these days. Its riders are moved, or else flagged."""
        row = Withdrawal(**self.read(WithdrawalSerializer))
        row.first_day = row.first_day or timezone.localdate(timezone=row.taxi.area.zone)

        def answer() -> Response:
            effect = withdrawals.withdraw_van(row, self.user)
            return with_effect(self.show(row.pk, 201), effect)

        return previewable(request, answer)

    @extend_schema(parameters=[PREVIEW], responses={200: EffectSerializer})
    def destroy(self, request: Request, pk: str) -> Response:
        """The taxi is back. The roster makes its shifts again."""
        row = self.get_object()
        return previewable(request, lambda: _answer(withdrawals.reinstate_van(row, self.user)))


def _answer(effect: object) -> Response:
    return Response(EffectSerializer(effect).data)
