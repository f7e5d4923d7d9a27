"""Positions from phone apps that speak the OsmAnd or Traccar protocol."""

from datetime import UTC, datetime
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions
from rest_framework.parsers import FormParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from dispatch.api.base import AnyAccept
from dispatch.api.limits import JSONParser
from dispatch.api.positions import ReceiptSerializer, store_fixes
from dispatch.api.problems import problem
from dispatch.services.driving.positions import tracked_taxi

_MPS_A_KNOT = 1852 / 3600
# As seconds this is the year 5138, and as milliseconds 1973.
_MILLISECONDS_FROM = 1e11
_QUERY = [
    OpenApiParameter("id", str, description="The taxi's tracker token."),
    OpenApiParameter("lat", float),
    OpenApiParameter("lon", float),
    OpenApiParameter("timestamp", str, description="Unix seconds or milliseconds, or ISO 8601."),
    OpenApiParameter("speed", float, description="Knots."),
    OpenApiParameter("bearing", float),
]


class OsmAnd(APIView):
    authentication_classes = []
    permission_classes = []
    parser_classes = [JSONParser, FormParser]
    content_negotiation_class = AnyAccept

    @extend_schema(parameters=_QUERY, responses=ReceiptSerializer, tags=["positions"])
    def get(self, request: Request) -> Response:
        """Take a fix in the query form."""
        return _store(*_from_query(request.query_params.dict()))

    @extend_schema(
        parameters=_QUERY,
        request=OpenApiTypes.OBJECT,
        responses=ReceiptSerializer,
        tags=["positions"],
    )
    def post(self, request: Request) -> Response:
        """Take a fix in the query form, or as Traccar's JSON with `device_id` and `location`."""
        body = _mapping(request.data, "body") if request.body else {}
        if "device_id" not in body:
            return _store(*_from_query({**request.query_params.dict(), **body}))
        location = body.get("location")
        fixes = (
            [_from_location(each) for each in location]
            if isinstance(location, list)
            else _from_location(location)
        )
        return _store(body["device_id"], fixes)


def _store(token: object, fixes: Any) -> Response:
    if taxi := tracked_taxi(str(token)):
        return store_fixes(taxi, fixes)
    return problem(403, "unknown_device", "No taxi has this device id.")


def _from_query(query: dict[str, Any]) -> tuple[object, dict[str, Any]]:
    fix = {"lat": query.get("lat"), "lon": query.get("lon"), **_time(query.get("timestamp"))}
    if speed := query.get("speed"):
        fix["speed"] = _number(speed, "speed") * _MPS_A_KNOT
    if heading := query.get("bearing") or query.get("heading"):
        fix["heading"] = heading
    return query.get("id") or query.get("deviceid"), fix


def _from_location(location: object) -> dict[str, Any]:
    fields = _mapping(location, "location")
    coords = _mapping(fields.get("coords"), "location.coords")
    names = {"lat": "latitude", "lon": "longitude", "speed": "speed", "heading": "heading"}
    return {
        **{ours: coords.get(theirs) for ours, theirs in names.items()},
        **_time(fields.get("timestamp")),
    }


def _time(value: Any) -> dict[str, str]:
    """A time without an offset is UTC, as Traccar takes it."""
    if value in (None, ""):
        return {}
    try:
        if str(value).replace(".", "", 1).isdecimal():
            number = float(value)
            moment = datetime.fromtimestamp(
                number / 1000 if number >= _MILLISECONDS_FROM else number, UTC
            )
        else:
            # An unescaped "+" reaches us as a space.
            text = str(value)
            moment = datetime.fromisoformat(text[:11] + text[11:].replace(" ", "+"))
    except (ValueError, OverflowError, OSError):
        raise exceptions.ValidationError(
            {"timestamp": "Use Unix seconds or milliseconds, or ISO 8601."}
        ) from None
    return {"time": moment.replace(tzinfo=moment.tzinfo or UTC).isoformat()}


def _number(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise exceptions.ValidationError({name: "A number is required."}) from None


def _mapping(value: object, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise exceptions.ValidationError({name: "An object is required."})
    return dict(value.items())
