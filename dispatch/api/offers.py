from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import Resource
from dispatch.api.fields import (
    JourneyForm,
    JourneySerializer,
    area_by_name,
    features,
    override_field,
    rule_field,
)
from dispatch.api.plans import (
    SINCE,
    TripFilter,
    WithRoute,
    WithStops,
    last_revision,
    plan_prefetches,
)
from dispatch.services.driving import offers
from drivers.models import Driver, Offer


class OfferForm(JourneyForm):
    area = area_by_name(required=False, help_text="By default, the one whose roads come nearest.")
    features = features()
    vehicle = serializers.CharField(
        required=False, allow_blank=True, max_length=100, help_text="How riders know the car."
    )
    auto_accept = serializers.BooleanField(
        default=True, help_text="If false, each rider is a proposal."
    )
    driver_wait_s = rule_field("driver_wait_s")
    override = override_field()
    driver = serializers.CharField(required=False, help_text="For operators: the driver's account.")


class OfferSerializer(WithStops, JourneySerializer):
    class Meta:
        model = Offer
        fields: tuple[str, ...] = (
            "id",
            "status",
            "stops",
            "features",
            "vehicle",
            "auto_accept",
            "driver_wait_s",
            *JourneySerializer.FIELDS,
        )


class OfferDetailSerializer(WithRoute, OfferSerializer):
    class Meta:
        model = Offer
        fields = (*OfferSerializer.Meta.fields, *WithRoute.ROUTE_FIELDS)


@extend_schema_view(retrieve=extend_schema(parameters=[SINCE]))
class Offers(Resource[Offer]):
    """A private driver's journeys with seats to spare."""

    owner = "driver__user"
    filterset_class = TripFilter
    queryset = (
        Offer.objects.select_related("area", "trip__area")
        .prefetch_related(*plan_prefetches())
        .annotate(last_revision=last_revision())
    )

    def get_serializer_class(self) -> type[serializers.Serializer[Any]]:
        return OfferSerializer if self.action == "list" else OfferDetailSerializer

    @extend_schema(request=OfferForm)
    def create(self, request: Request) -> Response:
        """Post an offer. Requests that are waiting are tried on it."""
        form = self.read(OfferForm)
        driver = self.acting_as(Driver, form.pop("driver", None))
        return self.show(offers.post_offer(driver, actor=self.user, **form).pk, 201)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take the offer back. Its riders are matched again. 409 with riders on board."""
        offers.withdraw_offer(self.get_object(), self.user)
        return self.show(int(pk))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def depart(self, request: Request, pk: str) -> Response:
        """The driver has set out."""
        offers.report_departure(self.get_object(), self.user)
        return self.show(int(pk))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def complete(self, request: Request, pk: str) -> Response:
        """The driver has arrived."""
        offers.complete_offer(self.get_object(), self.user)
        return self.show(int(pk))
