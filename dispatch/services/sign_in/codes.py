"""Prove an address by a code. Signing up, signing in and adding an address all begin so.

allauth's own pages send codes only to existing accounts. This is its process without one, so that
nothing is stored about a stranger, and so that every address gets the same answer.
"""

import hashlib
import secrets
import time
from datetime import timedelta
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.internal.flows.code_verification import AbstractCodeVerificationProcess
from allauth.core import ratelimit
from allauth.core.internal.cryptokit import compare_user_code
from django.conf import settings
from django.contrib.auth.models import User
from django.core.cache import cache
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from dispatch.models import Message
from dispatch.services.messages import outbox
from dispatch.services.people.addresses import channel_of
from dispatch.services.people.operator import the_operator
from dispatch.services.sign_in.claims import may_sign_in
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.signals import named_lock

LIFETIME = timedelta(minutes=10)
_ATTEMPTS = 5


class TooManyError(ConflictError):
    def __init__(self) -> None:
        super().__init__("throttled", _("There have been too many attempts. Try again later."))


class ExpiredError(ConflictError):
    def __init__(self) -> None:
        super().__init__("code_expired", _("That code no longer works. Ask for a new one."))


class Proof(AbstractCodeVerificationProcess):
    """Whoever asked for the code holds its `ticket`, and nobody else can use the code."""

    def __init__(self, ticket: str, state: dict[str, Any]) -> None:
        super().__init__(_ATTEMPTS, LIFETIME.seconds, state)
        self.ticket = ticket

    @property
    def address(self) -> str:
        return str(self.state["address"])

    @property
    def is_proved(self) -> bool:
        return bool(self.state.get("is_proved"))

    def send(self) -> None:
        """An address that may not sign in has no code, and costs no text. Staff see who tried."""
        operator, code = the_operator(), get_adapter().generate_login_code()
        values = {"code": code, "operator": operator.name, "minutes": LIFETIME.seconds // 60}
        message = Message(
            kind=Message.Kind.CODE,
            channel=channel_of(self.address),
            address=self.address,
            subject=" ".join((_("Your code for %(operator)s") % values).split()),
            stale_at=timezone.now() + LIFETIME,
        )
        if self.user or may_sign_in(self.address):
            self.state["code"] = code
            message.text = (
                _(
                    "%(code)s is your code for %(operator)s. It works for %(minutes)s minutes. "
                    "Do not tell it to anybody."
                )
                % values
            )
        else:
            message.status, message.problem = Message.Status.DROPPED, "They may not sign up."
        self.persist()
        outbox.post(message)
        outbox.wake_sender(message.channel)

    def persist(self) -> None:
        cache.set(_key(self.ticket), self.state, self.timeout)

    def abort(self) -> None:
        cache.delete(_key(self.ticket))

    def use_up(self) -> None:
        """Of two callers at once, one succeeds."""
        if not (self.is_proved and cache.delete(_key(self.ticket))):
            raise ExpiredError


def send_code(request: HttpRequest, address: str, adding_to: User | None = None) -> Proof:
    if not ratelimit.consume(request, action="request_login_code", key=address):
        raise TooManyError
    proof = Proof(secrets.token_urlsafe(24), {**Proof.initial_state(adding_to), "address": address})
    proof.send()
    return proof


def resume(ticket: str) -> Proof:
    state = cache.get(_key(ticket))
    if not (state and (proof := Proof(ticket, state)).is_valid()):
        raise ExpiredError
    return proof


def check_code(request: HttpRequest, ticket: str, code: str) -> Proof:
    """Under a lock, so that guesses sent all at once are each counted."""
    with named_lock(_key(ticket), wait=True):
        proof = resume(ticket)
        if not ratelimit.consume(request, action="login_failed", key=proof.address):
            raise TooManyError
        if not compare_user_code(actual=code, expected=proof.code):
            if not proof.record_invalid_attempt():
                raise ExpiredError
            raise ConflictError("wrong_code", _("That is not the code that we sent. Try again."))
        ratelimit.clear(request, action="login_failed", key=proof.address)
        if not proof.is_proved:
            proof.state.update(is_proved=True, at=time.time())
            proof.persist()
        return proof


def code_to_show(proof: Proof) -> str:
    """Only the demo does so, while it sends nothing and no other machine can reach it."""
    is_private_demo = settings.JITNEY_DEMO and not settings.SECURE_SSL_REDIRECT
    return (
        proof.code if is_private_demo and not outbox.has_gateway(channel_of(proof.address)) else ""
    )


def _key(ticket: str) -> str:
    return f"proof:{hashlib.sha256(ticket.encode()).hexdigest()}"
