"""Every error as an RFC 9457 problem document with a stable `code`."""

import logging
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.views import defaults
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions, serializers
from rest_framework.response import Response

from dispatch.api.fields import OtherTimeSerializer
from dispatch.engine.plans.refusals import Refusal
from dispatch.services.store.errors import ConflictError, FieldError
from routing.errors import InputError

logger = logging.getLogger(__name__)

CONTENT_TYPE = "application/problem+json"


class FieldErrorSerializer(serializers.Serializer[Any]):
    field = serializers.CharField()
    code = serializers.CharField()
    detail = serializers.CharField()


class CandidateSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()


class ProblemSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    code = serializers.CharField()
    detail = serializers.CharField()
    errors = FieldErrorSerializer(many=True, required=False)  # type: ignore[assignment]
    other_times = OtherTimeSerializer(many=True, required=False, help_text="For a changed ride.")
    people = CandidateSerializer(many=True, required=False, help_text="With `choice_needed`.")


def problem(status: int, code: str, detail: str, **more: Any) -> Response:
    return Response(_document(status, code, detail, **more), status, content_type=CONTENT_TYPE)


def plain_problem(status: int, code: str, detail: str, **more: Any) -> JsonResponse:
    """For views outside the REST framework."""
    return JsonResponse(
        _document(status, code, detail, **more), status=status, content_type=CONTENT_TYPE
    )


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    match error:
        case exceptions.ValidationError():
            errors = list(field_errors(error.detail))
            detail = " ".join(
                f"{each['field']}: {each['detail']}".removeprefix(": ") for each in errors[:10]
            )
            return problem(400, "invalid", detail, errors=errors[:100])
        case FieldError():
            named = exceptions.ValidationError({error.field: error.sentence})
            return handle_exception(named, context)
        case exceptions.APIException():
            response = problem(error.status_code, error.default_code, str(error.detail))
            if response.status_code == 401:
                response["WWW-Authenticate"] = "Bearer"
            if wait := getattr(error, "wait", None):
                response["Retry-After"] = str(wait)
            return response
        case Http404():
            return problem(404, "not_found", "There is no such thing, or it is not yours.")
        case Refusal():
            return problem(422, error.code, error.sentence)
        case ConflictError():
            return problem(409, error.code, error.sentence)
        case InputError():
            return problem(400, "bad_input", str(error))
        case RequestDataTooBig():
            return problem(413, "too_large", "The body is too large.")
        case OperationalError() | InterfaceError():
            logger.error("The database does not answer: %s", error)
            return problem(503, "unavailable", "The database does not answer. Try again shortly.")
    return None


@csrf_exempt
def no_such_route(request: HttpRequest) -> JsonResponse:
    hint = "" if request.path.endswith("/") else " Routes end with a slash."
    return plain_problem(404, "not_found", f"There is no such route.{hint}")


def server_error(request: HttpRequest) -> HttpResponse:
    if request.path.startswith("/api/"):
        return plain_problem(500, "internal_error", "Something went wrong on the server.")
    return defaults.server_error(request)


def _document(status: int, code: str, detail: str, **more: Any) -> dict[str, Any]:
    title = HTTPStatus(status).phrase
    return {
        "type": "about:blank",
        "title": title,
        "status": status,
        "code": code,
        "detail": detail,
        **more,
    }


def field_errors(detail: Any, path: str = "") -> Iterator[dict[str, str]]:
    if isinstance(detail, exceptions.ErrorDetail):
        yield {"field": path, "code": detail.code or "invalid", "detail": str(detail)}
        return
    for key, part in detail.items() if isinstance(detail, dict) else enumerate(detail):
        is_named = key != "non_field_errors" and not (
            isinstance(detail, list) and isinstance(part, str)
        )
        yield from field_errors(part, f"{path}.{key}".lstrip(".") if is_named else path)
