from typing import Any

from django.conf import settings
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import Awaited
from dispatch.api.fields import JourneySerializer, MoneySerializer
from dispatch.api.wishes import WISH_FIELDS, LegSerializer, WishForm
from dispatch.services.matching import quotes
from riders.models import Quote, Service


class OptionSerializer(serializers.Serializer[Any]):
    id = serializers.CharField(help_text="Book it by sending this as a ride's `option`.")
    kind = serializers.ChoiceField(quotes.KINDS)
    service = serializers.ChoiceField(Service.choices)
    departs_at = serializers.DateTimeField()
    arrives_at = serializers.DateTimeField()
    price = MoneySerializer(allow_null=True, help_text="Unknown with public transport.")
    saving = MoneySerializer(allow_null=True, help_text="Against driving alone.")
    walk_m = serializers.IntegerField()
    walk_s = serializers.IntegerField()
    legs = LegSerializer(many=True)


class UnavailableSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(quotes.KINDS)
    service = serializers.ChoiceField(Service.choices)
    code = serializers.CharField()
    message = serializers.CharField()


class QuoteSerializer(JourneySerializer):
    status = serializers.SerializerMethodField(help_text="`pending` or `ready`.")
    options = serializers.SerializerMethodField()
    unavailable = UnavailableSerializer(many=True)
    expires_at = serializers.DateTimeField()

    class Meta:
        model = Quote
        fields = (
            "id",
            "status",
            "options",
            "unavailable",
            "expires_at",
            *WISH_FIELDS,
            *JourneySerializer.FIELDS,
        )

    def get_status(self, quote: Quote) -> str:
        return "pending" if quote.options is None else "ready"

    @extend_schema_field(OptionSerializer(many=True))
    def get_options(self, quote: Quote) -> list[dict[str, Any]]:
        return [
            {name: each[name] for name in each if name != "brief"} for each in quote.options or ()
        ]


class Quotes(Awaited[Quote]):
    """What every service could do for one journey. A quote holds no seat."""

    owner = "user"
    serializer_class = QuoteSerializer
    queryset = Quote.objects.select_related("area")
    settled_status = 200

    @extend_schema(request=WishForm, responses={200: QuoteSerializer, 202: QuoteSerializer})
    def create(self, request: Request) -> Response:
        """The answer is 200 with the options, or 202 if they are still pending."""
        return self.accepted(quotes.request_quote(self.user, **self.read(WishForm)))

    def wait_for(self, pk: int) -> None:
        quotes.await_options(pk, settings.JITNEY_WAIT_S)
