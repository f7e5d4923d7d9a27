from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource
from dispatch.api.fields import PlaceSerializer, RowSerializer, features
from dispatch.services.people import profiles
from dispatch.services.people.accounts import is_operator
from dispatch.services.people.addresses import is_email
from riders.models import Rider

# The rest is what staff have found, or would let a rider pass for another.
_RIDERS_OWN = {"name", "home", "places", "needs", "driver_note", "channel", "language"}


class UsualPlaceSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=100)
    place = PlaceSerializer()


class ProfileSerializer(RowSerializer):
    account = serializers.CharField(
        source="user.username", read_only=True, help_text="A ride's `rider` names this."
    )
    email = serializers.CharField(
        source="user.email", required=False, allow_blank=True, max_length=254
    )
    home = PlaceSerializer(required=False, allow_null=True)
    places = UsualPlaceSerializer(many=True, required=False, help_text="They replace all others.")
    needs = features()

    class Meta:
        model = Rider
        fields: tuple[str, ...] = (
            *("id", "account", "name", "phone", "home", "places", "needs", "boarding_s"),
            *("attendants", "eligible_from", "eligible_until", "concession", "funder"),
            *("driver_note", "staff_note", "email", "channel", "language"),
        )
        extra_kwargs = {"name": {"required": False}, "staff_note": {"help_text": "For operators."}}

    def validate_email(self, text: str) -> str:
        if text and not is_email(text):
            raise serializers.ValidationError("Enter a valid e-mail address.")
        return text

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        account: dict[str, Any] = attrs.pop("user", {})
        return attrs | account


class NewProfileSerializer(ProfileSerializer):
    likely_duplicates = ProfileSerializer(
        many=True, read_only=True, help_text="With the same phone, or nearly the same name."
    )

    class Meta:
        model = Rider
        fields = (*ProfileSerializer.Meta.fields, "likely_duplicates")


class DuplicatesSerializer(serializers.Serializer[Any]):
    results = ProfileSerializer(many=True)


class RiderFilter(filters.FilterSet):
    q = filters.CharFilter(method="found", max_length=200, help_text="A part of a name or phone.")

    def found(self, riders: QuerySet[Rider], name: str, text: str) -> QuerySet[Rider]:
        return riders.filter(pk__in=profiles.find_riders(text))


class Riders(Resource[Rider]):
    """Profiles. A booking takes its needs, boarding time, attendants and funder from here."""

    owner = "user"
    serializer_class = ProfileSerializer
    filterset_class = RiderFilter
    queryset = Rider.objects.select_related("user").prefetch_related("places")

    def get_permissions(self) -> Any:
        return [IsOperator()] if self.action == "create" else super().get_permissions()

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        made: Any = super().get_serializer(*args, **kwargs)
        if self.request and self.request.user.pk and not is_operator(self.request.user):
            del getattr(made, "child", made).fields["staff_note"]
        return made

    @extend_schema(request=NewProfileSerializer, responses={201: NewProfileSerializer})
    def create(self, request: Request) -> Response:
        """For operators: enter a rider. The answer warns of those who may be the same person."""
        rider = self._save(Rider(), self.read(NewProfileSerializer))
        alike = profiles.likely_duplicates(rider.name, rider.phone, rider.pk)
        response = self.show(rider.pk, 201)
        response.data["likely_duplicates"] = ProfileSerializer(alike, many=True).data
        return response

    def partial_update(self, request: Request, pk: str) -> Response:
        """A rider may set their own name, home, places, needs, note, channel and language."""
        rider, given = self.get_object(), self.read(ProfileSerializer)
        if (others := sorted(given.keys() - _RIDERS_OWN)) and not is_operator(self.user):
            raise exceptions.PermissionDenied(f"Only an operator may set {', '.join(others)}.")
        return self.show(self._save(rider, given).pk)

    @extend_schema(responses=DuplicatesSerializer)
    @action(["get"], detail=True, permission_classes=[IsOperator])
    def duplicates(self, request: Request, pk: str) -> Response:
        """For operators: those who may be the same person."""
        rider = self.get_object()
        alike = profiles.likely_duplicates(rider.name, rider.phone, rider.pk)
        return Response(DuplicatesSerializer({"results": alike}).data)

    @transaction.atomic
    def _save(self, rider: Rider, given: dict[str, Any]) -> Rider:
        places = given.pop("places", None)
        profiles.save_rider(rider, **given)
        if places is not None:
            profiles.replace_places(rider, {each["name"]: each["place"] for each in places})
        return rider
