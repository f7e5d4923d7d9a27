from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from dispatch.services.accounts import is_operator


class AccountSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    roles = serializers.ListField(child=serializers.CharField())


class Me(APIView):
    @extend_schema(responses=AccountSerializer)
    def get(self, request: Request) -> Response:
        """The account that the token belongs to."""
        roles = [role for role in ("rider", "driver") if hasattr(request.user, role)]
        roles += ["operator"] if is_operator(request.user) else []
        return Response({"name": request.user.get_username(), "roles": roles})
