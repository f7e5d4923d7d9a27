"""How an app gets a token for its user."""

from functools import partial
from typing import Any

from django.contrib.auth.models import User, update_last_login
from django.db import transaction
from django.utils import timezone, translation
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from dispatch.api.fields import Moment
from dispatch.api.idempotency import answer_stranger_once
from dispatch.api.problems import problem
from dispatch.services.people.accounts import TOKEN_LIFETIME, create_token
from dispatch.services.people.addresses import MAX_ADDRESS, read_address
from dispatch.services.people.operator import country_of, the_operator
from dispatch.services.people.roles import NotInvitedError, set_preferences
from dispatch.services.sign_in import claims, codes, work_accounts
from routing.errors import InputError


class SignInCodeForm(serializers.Serializer[Any]):
    address = serializers.CharField(
        max_length=MAX_ADDRESS, help_text="An e-mail address, or a mobile number."
    )

    def validate_address(self, text: str) -> str:
        try:
            return read_address(text, country_of(the_operator()))
        except InputError as error:
            raise serializers.ValidationError(str(error)) from None


class TicketSerializer(serializers.Serializer[Any]):
    ticket = serializers.CharField(help_text="To be sent back with the code.")
    expires_at = Moment()


class SignInForm(serializers.Serializer[Any]):
    ticket = serializers.CharField(required=False, max_length=100)
    code = serializers.CharField(required=False, max_length=20)
    id_token = serializers.CharField(
        required=False, max_length=20_000, help_text="From the OpenID provider, instead of those."
    )
    drives = serializers.BooleanField(default=False, help_text="Sign in as a driver.")
    name = serializers.CharField(default="", max_length=150, help_text="For a new account.")
    person = serializers.IntegerField(
        default=None, help_text="After `choice_needed`, the id of one of its `people`."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not ("id_token" in attrs or {"ticket", "code"} <= attrs.keys()):
            raise serializers.ValidationError("Give a ticket with its code, or an id_token.")
        return attrs


class NewTokenSerializer(serializers.Serializer[Any]):
    token = serializers.CharField()
    expires_at = Moment()


class _Open(APIView):
    authentication_classes = permission_classes = ()
    post: Any

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        _ = request.body  # Django holds a body to its size limit only when it is read this way.
        act = partial(self.post, request)
        self.post = lambda *_, **__: answer_stranger_once(request, act, codes.LIFETIME.seconds)

    def read(self, form: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        return dict(form().run_validation(self.request.data))

    def handle_exception(self, error: Exception) -> Response:
        match error:
            case codes.TooManyError():
                return super().handle_exception(exceptions.Throttled())
            case NotInvitedError():
                return problem(403, error.code, error.sentence)
            case claims.ChoiceNeededError():
                people = [{"id": pk, "name": name} for pk, name in error.people.items()]
                return problem(409, error.code, error.sentence, people=people)
        return super().handle_exception(error)


class SignInCodes(_Open):
    @extend_schema(request=SignInCodeForm, responses={202: TicketSerializer}, auth=[])
    def post(self, request: Request) -> Response:
        """Send a code, in the language of `Accept-Language`. Every address gets the same answer."""
        address = self.read(SignInCodeForm)["address"]
        with translation.override(translation.get_language_from_request(request)):
            proof = codes.send_code(request, address)
        sent = {"ticket": proof.ticket, "expires_at": timezone.now() + codes.LIFETIME}
        return Response(TicketSerializer(sent).data, 202)


class SignInTokens(_Open):
    @extend_schema(request=SignInForm, responses={201: NewTokenSerializer}, auth=[])
    def post(self, request: Request) -> Response:
        """Get a token. After a 409 of `name_needed` or `choice_needed`, call again with that."""
        form = self.read(SignInForm)
        role = "driver" if form["drives"] else "rider"
        if "id_token" in form:
            login = work_accounts.read_id_token(request, form["id_token"])
            return self._token_for(work_accounts.account_of(request, login, role), role)
        proof = codes.check_code(request, form["ticket"], form["code"])
        if proof.user:  # It was asked for to add an address.
            raise codes.ExpiredError
        with transaction.atomic():
            proof.use_up()
            user = claims.account_for(proof.address, role, form["name"], form["person"])
            return self._token_for(user, role)

    def _token_for(self, user: User, role: str) -> Response:
        claims.take_role(user, role)
        update_last_login(User, user)
        if (
            role == "rider"
            and not user.rider.language
            and "Accept-Language" in self.request.headers
        ):
            set_preferences(
                user.rider, language=translation.get_language_from_request(self.request)
            )
        made = {"token": create_token(user), "expires_at": timezone.now() + TOKEN_LIFETIME}
        return Response(NewTokenSerializer(made).data, 201)
