"""Positions from phone apps that speak the OsmAnd or Traccar protocol.

An app repeats its oldest message until it gets a 2xx. So a known device always gets 200, and the
receipt says what could not be stored.
"""

import json
from collections import Counter
from datetime import UTC, datetime
from math import inf
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from dispatch.api.base import AnyAccept, shared
from dispatch.api.positions import MAX_BATCH, PositionSerializer, ReceiptSerializer, receipt
from dispatch.api.problems import FieldErrorSerializer, field_errors, problem
from dispatch.services.driving.positions import (
    is_tracker_elsewhere,
    new_fix,
    record_heartbeats,
    record_positions,
    tracked_taxi,
)
from dispatch.services.guards.duty import NOT_ON_SHIFT
from drivers.models import Position, Taxi

_MPS_IN = {"knots": 1852 / 3600, "mps": 1.0, "kmh": 1 / 3.6}
# As seconds this is the year 5138, and as milliseconds 1973.
_MILLISECONDS_FROM = 1e11
_ERRORS_SHOWN = 100
_QUERY = [
    OpenApiParameter("id", str, description="The taxi's tracker token."),
    OpenApiParameter("lat", float, description="Without `lat` and `lon`, it is a heartbeat."),
    OpenApiParameter("lon", float),
    OpenApiParameter("timestamp", str, description="Unix seconds or milliseconds, or ISO 8601."),
    OpenApiParameter("speed", float),
    OpenApiParameter("speed_unit", str, enum=list(_MPS_IN), default="knots"),
    OpenApiParameter("bearing", float),
    OpenApiParameter("accuracy", float, description="In metres."),
    OpenApiParameter("valid", bool, description="If false, the fix is ignored as inaccurate."),
]


class DeviceReceiptSerializer(ReceiptSerializer):
    errors = FieldErrorSerializer(  # type: ignore[assignment]
        many=True, required=False, help_text="What could not be read."
    )


class OsmAnd(APIView):
    authentication_classes = []
    permission_classes = []
    content_negotiation_class = AnyAccept

    @extend_schema(parameters=_QUERY, responses=DeviceReceiptSerializer, tags=["positions"])
    def get(self, request: Request) -> Response:
        """Take a fix or a heartbeat in the query form."""
        return _answer(request.query_params.dict())

    @extend_schema(
        parameters=_QUERY,
        request=dict.fromkeys(
            ("application/json", "application/x-www-form-urlencoded"), OpenApiTypes.OBJECT
        ),
        responses=DeviceReceiptSerializer,
        tags=["positions"],
    )
    def post(self, request: Request) -> Response:
        """Take the same in the query form, or as Traccar's JSON with `device_id` and `location`."""
        query = request.query_params.dict()
        try:
            body = _body(request)
        except (exceptions.ParseError, RequestDataTooBig) as error:
            if not _taxi_of(query):
                raise
            unread = {"field": "body", "code": "invalid", "detail": str(error)}
            return Response({**receipt(Counter(invalid=1)), "errors": [unread]})
        return _answer(query | body)


def _body(request: Request) -> dict[str, Any]:
    """Read leniently, because only its numbers are stored."""
    if not request.body:
        return {}
    if request.content_type.startswith("application/x-www-form-urlencoded"):
        return dict(request._request.POST.items())
    try:
        if isinstance(body := json.loads(request.body.decode(errors="replace")), dict):
            return body
    except (ValueError, RecursionError):
        pass
    raise exceptions.ParseError("The body is neither a form nor a JSON object.")


def _taxi_of(fields: dict[str, Any]) -> Taxi | None:
    return tracked_taxi(str(fields.get("device_id") or fields.get("id") or fields.get("deviceid")))


def _answer(fields: dict[str, Any]) -> Response:
    if not (taxi := _taxi_of(fields)):
        return problem(403, "unknown_device", "No taxi has this device id.")
    if is_tracker_elsewhere(taxi):
        return Response(receipt(Counter({NOT_ON_SHIFT: 1})))
    reading = _Reading()
    if "location" in fields and "lat" not in fields:
        reading.add_locations(fields["location"])
    else:
        reading.add(fields)
    counts = record_positions(taxi, reading.fixes) + reading.ignored
    record_heartbeats(taxi, reading.heartbeats)
    errors = {"errors": reading.errors[:_ERRORS_SHOWN]} if reading.errors else {}
    return Response({**receipt(counts), **errors})


class _Reading:
    """A call's messages, sorted into fixes, heartbeats and what cannot be read."""

    def __init__(self) -> None:
        self.fixes, self.heartbeats = list[Position](), list[datetime]()
        self.ignored, self.errors = Counter[str](), list[dict[str, str]]()

    def add_locations(self, given: object) -> None:
        locations = given if isinstance(given, list) else [given]
        self.ignored["too_many"] += len(locations[:-MAX_BATCH])
        for location in locations[-MAX_BATCH:]:
            try:
                self.add(_in_query_form(location))
            except exceptions.ValidationError as error:
                self._drop(error)

    def add(self, message: dict[str, Any]) -> None:
        try:
            time = _time(message.get("timestamp"))
            if _is_blank(message.get("lat")) and _is_blank(message.get("lon")):
                self.heartbeats.append(time)
                self.ignored["heartbeat"] += 1
                return
            lat, lon = (_checked(name, message.get(name)) for name in ("lat", "lon"))
        except exceptions.ValidationError as error:
            self._drop(error)
            return
        self.fixes.append(new_fix(lat=lat, lon=lon, time=time, **self._motion(message)))

    def _motion(self, message: dict[str, Any]) -> dict[str, float | None]:
        """A fix is worth keeping without these."""
        motion = {}
        for name, read in {"speed": _speed, "heading": _heading, "accuracy": _accuracy}.items():
            try:
                motion[name] = read(message)
            except exceptions.ValidationError as error:
                self.errors += field_errors(error.detail)
        return motion

    def _drop(self, error: exceptions.ValidationError) -> None:
        self.ignored["invalid"] += 1
        self.errors += field_errors(error.detail)


def _in_query_form(location: object) -> dict[str, Any]:
    fields = _mapping(location, "location")
    coords = _mapping(fields.get("coords"), "location.coords")
    names = {"lat": "latitude", "lon": "longitude", "speed": "speed", "heading": "heading"}
    return {
        **{ours: coords.get(theirs) for ours, theirs in names.items()},
        "timestamp": fields.get("timestamp"),
        "accuracy": coords.get("accuracy"),
        "speed_unit": "mps",
    }


def _speed(message: dict[str, Any]) -> float | None:
    if not (factor := _MPS_IN.get(str(message.get("speed_unit", "knots")))):
        raise exceptions.ValidationError({"speed_unit": f"Use one of {', '.join(_MPS_IN)}."})
    speed = _if_known("speed", message.get("speed"))
    return speed and speed * factor


def _heading(message: dict[str, Any]) -> float | None:
    return _if_known("heading", message.get("bearing", message.get("heading")))


def _accuracy(message: dict[str, Any]) -> float | None:
    if str(message.get("valid")).lower() in ("false", "0"):
        return inf
    return _if_known("accuracy", message.get("accuracy"))


def _if_known(name: str, value: object) -> float | None:
    return None if _is_blank(value) or (number := _checked(name, value)) < 0 else number


def _checked(name: str, value: object) -> float:
    try:
        return float(shared(PositionSerializer).fields[name].run_validation(value))
    except exceptions.ValidationError as error:
        raise exceptions.ValidationError({name: error.detail}) from None


def _time(value: Any) -> datetime:
    """A time without an offset is UTC, as Traccar takes it."""
    if _is_blank(value):
        return timezone.now()
    try:
        if (text := str(value)).replace(".", "", 1).isdecimal():
            number = float(text)
            seconds = number / 1000 if number >= _MILLISECONDS_FROM else number
            return datetime.fromtimestamp(seconds, UTC)
        # An unescaped "+" reaches us as a space.
        moment = datetime.fromisoformat(text[:11] + text[11:].replace(" ", "+"))
        return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    except (ValueError, OverflowError, OSError):
        raise exceptions.ValidationError(
            {"timestamp": "Use Unix seconds or milliseconds, or ISO 8601."}
        ) from None


def _mapping(value: object, name: str) -> dict[str, Any]:
    if value is None or isinstance(value, dict):
        return value or {}
    raise exceptions.ValidationError({name: "An object is required."})


def _is_blank(value: object) -> bool:
    return value in (None, "")
