from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from dispatch.api.base import IsOperator, Resource, shared
from dispatch.api.fields import PlaceSerializer, area_by_name
from dispatch.services.roads import places
from routing.graph.geometry import Place
from routing.models import OwnPlace
from routing.places.directory import Kind
from routing.places.gazetteer import coordinates


class SearchForm(serializers.Serializer[Any]):
    q = serializers.CharField(
        max_length=250,
        allow_blank=True,
        default="",
        help_text="An address, a name or `A & B`, whole or begun. Or `lat,lon`, to name a point.",
    )
    area = area_by_name()
    near = serializers.CharField(required=False, help_text="`lat,lon`. What is near comes first.")
    limit = serializers.IntegerField(min_value=1, max_value=20, default=8)

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        fields["area"].required = False
        fields["area"].help_text = "By default, every area."
        return fields

    def validate_near(self, text: str) -> Place:
        if place := coordinates(text):
            return place
        raise serializers.ValidationError("Give a latitude and a longitude, as 39.29,-76.61.")


class FoundSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    detail = serializers.CharField(help_text="Its street or town, to tell it from its namesakes.")
    kind = serializers.CharField(help_text=f"One of {', '.join(f'`{each}`' for each in Kind)}.")
    place = PlaceSerializer()
    area = serializers.CharField()


class FoundListSerializer(serializers.Serializer[Any]):
    results = FoundSerializer(many=True, help_text="The best first.")


class Places(APIView):
    @extend_schema(parameters=[SearchForm], responses=FoundListSerializer)
    def get(self, request: Request) -> Response:
        """Find addresses, named places, streets, corners and stops, or name a point."""
        form = shared(SearchForm).run_validation(request.query_params)
        found = places.search(form["q"], form.get("area"), form.get("near"), form["limit"])
        results = [
            {**entry._asdict(), "place": entry.place, "area": area.name} for area, entry in found
        ]
        return Response(shared(FoundListSerializer).to_representation({"results": results}))


class OwnPlaceSerializer(serializers.ModelSerializer[OwnPlace]):
    area = area_by_name()
    place = PlaceSerializer()
    entrance = PlaceSerializer(
        required=False, allow_null=True, help_text="Where riders get in and out."
    )

    class Meta:
        model = OwnPlace
        fields = ("id", "area", "name", "place", "entrance", "note")

    def create(self, validated_data: dict[str, Any]) -> OwnPlace:
        return self.update(OwnPlace(), validated_data)

    def update(self, instance: OwnPlace, validated_data: dict[str, Any]) -> OwnPlace:
        for name, value in validated_data.items():
            setattr(instance, name, value)
        what = "entrance" if instance.entrance else "place"
        places.check_reachable(instance.area, getattr(instance, what), what)
        places.save_place(instance)
        return instance


class OwnPlaces(
    mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, Resource[OwnPlace]
):
    """Places that the map lacks, or that need an entrance or a note. For operators."""

    http_method_names = ["get", "post", "put", "delete", "head", "options"]
    permission_classes = [IsAuthenticated, IsOperator]
    serializer_class = OwnPlaceSerializer
    queryset = OwnPlace.objects.select_related("area")
