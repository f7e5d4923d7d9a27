from typing import Any, cast

from django.contrib.auth.models import User
from django.db.models import Model
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from dispatch.services.people.accounts import is_operator
from dispatch.services.people.privacy import erase_person, export_person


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


class Token(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        """Revoke the token that this call bears."""
        cast(Model, request.auth).delete()
        return Response(status=204)


class PersonalData(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        """Everything that is stored about the account."""
        return Response(export_person(cast(User, request.user)))

    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        """Erase it, and close the account. 409 while it has a ride, offer, shift or entry."""
        erase_person(cast(User, request.user))
        return Response(status=204)
