from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource
from dispatch.api.fields import (
    JourneyForm,
    JourneySerializer,
    RowId,
    Time,
    area_by_name,
    features,
    override_field,
    rule_field,
)
from dispatch.models import Pool, PoolEntry
from dispatch.services.riding import pools
from drivers.models import Driver
from riders.models import Rider

Role = PoolEntry.Role


class PoolSerializer(serializers.ModelSerializer[Pool]):
    area = area_by_name()
    cutoff_at = Time()

    class Meta:
        model = Pool
        fields = ("id", "area", "name", "cutoff_at", "objective", "method", "planned_at")


class Pools(mixins.CreateModelMixin, Resource[Pool]):
    """Commuter schemes and events, whose journeys are matched together. Operators add them."""

    serializer_class = PoolSerializer
    queryset = Pool.objects.select_related("area")

    def get_queryset(self) -> QuerySet[Pool]:
        return self.queryset.all()

    def get_permissions(self) -> list[Any]:
        return [*super().get_permissions(), *([IsOperator()] if self.action == "create" else [])]


class EntryForm(JourneyForm):
    pool = RowId(queryset=Pool.objects.all())
    role = serializers.ChoiceField(Role.choices, help_text="A shifter will drive or ride.")
    needs = features()
    features = features()
    vehicle = serializers.CharField(required=False, allow_blank=True, max_length=100)
    max_walk_m = rule_field("max_walk_m")
    walk_kmh = rule_field("walk_kmh")
    override = override_field()
    account = serializers.CharField(required=False, help_text="For operators: whose entry it is.")


class EntrySerializer(JourneySerializer):
    ride = serializers.IntegerField(source="request_id", allow_null=True)

    class Meta:
        model = PoolEntry
        fields = (
            *("id", "pool", "role", "status", "offer", "ride", "needs", "features", "vehicle"),
            *("max_walk_m", "walk_kmh", *JourneySerializer.FIELDS),
        )


class PoolEntries(Resource[PoolEntry]):
    """Once its pool is planned, an entry `drives` an offer, `rides`, or is `unmatched`."""

    owner = "user"
    serializer_class = EntrySerializer
    filterset_fields = ["status"]
    queryset = PoolEntry.objects.select_related("area")

    @extend_schema(request=EntryForm)
    def create(self, request: Request) -> Response:
        """Enter a pool before its cut-off. A shifter's account is both a rider's and a driver's."""
        form = self.read(EntryForm)
        name = form.pop("account", None)
        if form["role"] != Role.RIDER:
            user = self.acting_as(Driver, name, "account").user
        if form["role"] != Role.DRIVER:
            user = self.acting_as(Rider, name, "account").user
        return self.present(pools.enter_pool(user=user, actor=self.user, **form), 201)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Leave the pool. 409 once the entry has been planned."""
        pools.withdraw_entry(self.get_object(), self.user)
        return self.show(int(pk))
