"""What every route has in common, for the OpenAPI document."""

from typing import Any

from drf_spectacular.contrib.knox_auth_token import KnoxTokenScheme
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from dispatch.api.problems import CONTENT_TYPE, ProblemSerializer

_KEY = OpenApiParameter(
    "Idempotency-Key",
    str,
    OpenApiParameter.HEADER,
    description="Repeating a call with the same key replays its first answer, for 24 hours.",
)


class TokenScheme(KnoxTokenScheme):  # type: ignore[no-untyped-call]
    target_class = "dispatch.api.tokens.TokenAuthentication"


class Schema(AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        return [_KEY] if self.method == "POST" else []

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        problem = self.resolve_serializer(ProblemSerializer, direction).ref
        error = {
            "description": "A problem document.",
            "content": {CONTENT_TYPE: {"schema": problem}},
        }
        return {**super()._get_response_bodies(direction), "default": error}
