"""What all resources share."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.db import InterfaceError, OperationalError
from django.db.models import Model, QuerySet
from rest_framework import exceptions, mixins, serializers, viewsets
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from dispatch.api.idempotency import answer_once
from dispatch.services.people.accounts import is_operator
from drivers.models import Driver
from riders.models import Rider

Row = TypeVar("Row", bound=Model)
Person = TypeVar("Person", Rider, Driver)


@cache
def shared(kind: type[serializers.Serializer[Any]]) -> serializers.Serializer[Any]:
    """For a serializer that needs no context. Building its fields costs more than using them."""
    return kind()


class AnyAccept(DefaultContentNegotiation):
    """For devices and scrapers, which send all manner of Accept headers."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class IsOperator(BasePermission):
    message = "Only an operator may do this."

    def has_permission(self, request: Request, view: APIView) -> bool:
        return is_operator(request.user)


class Endpoint(viewsets.GenericViewSet[Row]):
    lookup_value_regex = r"\d{1,18}"

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        _ = request.body  # Django holds a body to its size limit only when it is read this way.
        if request.method == "POST" and (handler := getattr(self, "post", None)):
            act = partial(handler, request, *args, **kwargs)
            self.post = lambda *_, **__: answer_once(request, act, self.settle)

    def settle(self, response: Response) -> Response:
        """The answer to a POST, once its effect has committed."""
        return response

    def read(self, form: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        return dict(shared(form).run_validation(self.request.data))

    def acting_as(self, role: type[Person], name: str | None, field: str = "") -> Person:
        """The caller's own rider or driver, or the one that an operator names."""
        kind = role.__name__.lower()
        if name is not None and not is_operator(self.user):
            raise exceptions.PermissionDenied(f"Only an operator may name a {kind}.")
        person: Person | None = (
            role.objects.filter(user__username=name).first()
            if name
            else getattr(self.user, kind, None)
        )
        if person:
            return person
        if is_operator(self.user):
            raise exceptions.ValidationError({field or kind: f"Name the account of a {kind}."})
        raise exceptions.PermissionDenied(f"This account is not a {kind}'s.")


class Resource(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint[Row]):
    """Operators see every row, and others those that `owner` leads back to them."""

    owner = ""

    def get_queryset(self) -> QuerySet[Row]:
        rows = super().get_queryset()
        if is_operator(self.request.user):
            return rows
        return rows.filter(**{self.owner: self.request.user.pk}) if self.owner else rows.none()

    def show(self, pk: int, status: int = 200) -> Response:
        """A row as it is now."""
        return self.present(self.get_queryset().get(pk=pk), status)

    def represent(self, row: Row) -> Any:
        return self.get_serializer(row).data

    def present(self, row: Row, status: int = 200) -> Response:
        response = Response(self.represent(row), status)
        if status != 200:
            response["Location"] = f"{_list_path(self.basename)}{row.pk}/"
        return response


class _Accepted(Response):
    """Its body is made when it is first read. Mostly the outcome replaces it before that."""

    def __init__(self, pk: int, represent: Callable[[], Any]) -> None:
        super().__init__(status=202)
        del self.data
        self.pk, self._represent = pk, represent

    @cached_property
    def data(self) -> Any:
        return self._represent()


class Awaited(Resource[Row]):
    """A worker finds the outcome. The call waits for it briefly, and otherwise answers 202."""

    settled_status = 201

    def wait_for(self, pk: int) -> None:
        raise NotImplementedError

    def accepted(self, row: Row) -> Response:
        response = _Accepted(row.pk, partial(self.represent, row))
        response["Location"] = f"{_list_path(self.basename)}{row.pk}/"
        return response

    def settle(self, response: Response) -> Response:
        if not isinstance(response, _Accepted):
            return response
        try:
            self.wait_for(response.pk)
            settled = self.show(
                response.pk, self.settled_status if self.action == "create" else 200
            )
        except (OperationalError, InterfaceError):  # It is stored, so a worker will get to it.
            return response
        return response if settled.data["status"] == "pending" else settled


@cache
def _list_path(resource: str) -> str:
    return reverse(f"{resource}-list")
