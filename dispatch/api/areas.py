from typing import IO, Any

from django.db import transaction
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions
from rest_framework.decorators import action
from rest_framework.parsers import BaseParser
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource
from dispatch.api.definitions import AreaForm, AreaSerializer, DefinedSerializer
from dispatch.api.reports import (
    PeriodForm,
    ReportLinesSerializer,
    ReportSerializer,
    lines_of,
    report_of,
)
from dispatch.services.people.accounts import SETS_RULES
from dispatch.services.roads import definition
from routing.models import Area
from routing.readers.geojson import read_shapes
from routing.rules.subjects import RULES


class FeedParser(BaseParser):
    media_type = "application/zip"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        return parser_context["request"].body


class Areas(Resource[Area]):
    """What each area's service is, and its reports. For operators."""

    permission_classes = [IsAuthenticated, IsOperator]
    serializer_class = AreaSerializer
    filterset_fields = ["name"]
    queryset = Area.objects.exclude(network=None)

    @extend_schema(responses=DefinedSerializer)
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return self._defined(self.get_object())

    @extend_schema(request=AreaForm, responses=DefinedSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change the service. No booking is cancelled: `uncovered_rides` lists those affected."""
        area, rules = self.get_object(), self.read(AreaForm)
        zones, links = rules.pop("zones", None), rules.pop("links", [])
        sets_fares = any("fare" in each for each in links)
        if (sets_fares or rules.keys() & RULES.keys()) and not self.user.has_perm(SETS_RULES):
            raise exceptions.PermissionDenied("Only an administrator may change fares and rules.")
        with transaction.atomic():
            definition.set_rules(area, **rules)
            if zones is not None:
                definition.put_zones(area, read_shapes(zones), replaces_all=True)
            if links:
                changes = {(each.pop("origin"), each.pop("destination")): each for each in links}
                definition.set_links(area, changes)
        return self._defined(area)

    @extend_schema(request={"application/zip": OpenApiTypes.BINARY}, responses=DefinedSerializer)
    @action(["post"], detail=True, url_path="import-flex", parser_classes=[FeedParser])
    def import_flex(self, request: Request, pk: str) -> Response:
        """Replace the zones, the hours and the notice with those of a GTFS-Flex feed."""
        area = self.get_object()
        return self._defined(area, definition.import_flex_zip(area, request.body))

    @extend_schema(parameters=[PeriodForm], responses=ReportSerializer)
    @action(["get"], detail=True)
    def report(self, request: Request, pk: str) -> Response:
        """Sums by funder, van and purpose, over the rides that travel in a period."""
        return Response(report_of(self.get_object(), request.query_params.dict()))

    @extend_schema(parameters=[PeriodForm], responses=ReportLinesSerializer)
    @action(["get"], detail=True, url_path="report/rides")
    def report_rides(self, request: Request, pk: str) -> Response:
        """The report's rides, each with what it adds to the sums."""
        return Response(lines_of(self.get_object(), request.query_params.dict()))

    def _defined(self, area: Area, remarks: list[str] | None = None) -> Response:
        context = {"request": self.request, "remarks": remarks or []}
        return Response(DefinedSerializer(area, context=context).data)
