from typing import IO, Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.decorators import action
from rest_framework.parsers import BaseParser
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource
from dispatch.api.fields import PlaceSerializer, Time, area_by_name
from dispatch.api.limits import JSONParser
from dispatch.services.roads import traffic
from routing.models import SpeedUpdate


class SpeedFileParser(BaseParser):
    media_type = "text/csv"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        return parser_context["request"].body


class TrafficForm(serializers.Serializer[Any]):
    area = area_by_name()
    name = serializers.CharField(default="Traffic update", max_length=255)
    starts_at = Time(required=False, help_text="By default, at once.")
    expires_at = Time(required=False, help_text="By default, an hour after it starts.")
    speeds = serializers.CharField(
        required=False, trim_whitespace=False, help_text="The text of an OSRM speed file."
    )
    closures = PlaceSerializer(
        many=True,
        required=False,
        max_length=1000,
        help_text="Each closes the nearest road segment, both ways.",
    )  # type: ignore[call-arg]


class TrafficSerializer(serializers.ModelSerializer[SpeedUpdate]):
    area = area_by_name()

    class Meta:
        model = SpeedUpdate
        fields = (
            "id",
            "area",
            "name",
            "status",
            "problem",
            "matched_rows",
            "unmatched_rows",
            "created_at",
            "starts_at",
            "expires_at",
        )


class Traffic(Resource[SpeedUpdate]):
    """Speeds and road closures, for operators."""

    permission_classes = [IsAuthenticated, IsOperator]
    parser_classes = [JSONParser, SpeedFileParser]
    serializer_class = TrafficSerializer
    filterset_fields = ["status"]
    queryset = SpeedUpdate.objects.select_related("area").defer("data")

    @extend_schema(
        request={"application/json": TrafficForm, "text/csv": OpenApiTypes.BINARY},
        parameters=[
            OpenApiParameter(name, description="With a `text/csv` body.")
            for name in ("area", "name", "starts_at", "expires_at")
        ],
        responses={202: TrafficSerializer},
    )
    def create(self, request: Request) -> Response:
        """Add speeds or closures. The update is `queued` until the plans allow for it."""
        is_file = isinstance(request.data, bytes)
        form = TrafficForm(data=request.query_params.dict() if is_file else request.data)
        form.is_valid(raise_exception=True)
        given = form.validated_data
        area, parts = given["area"], []
        if file := request.body if is_file else given.get("speeds", "").encode():
            parts.append(traffic.parse_speeds(area, "The speed file", file))
        if given.get("closures"):
            parts.append(traffic.closure_at(area, given["closures"]))
        if not parts:
            raise exceptions.ValidationError("Give speeds, closures or both.")
        starts, expires = given.get("starts_at"), given.get("expires_at")
        update = traffic.add_speeds(area, given["name"], parts, expires, self.user, starts)
        return self.present(update, 202)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def lift(self, request: Request, pk: str) -> Response:
        """Let the update expire now."""
        traffic.lift(self.get_object(), self.user)
        return self.show(int(pk))
