"""The `Idempotency-Key` header: a repeated POST has no second effect."""

import base64
import hashlib
import json
from collections.abc import Callable

from cryptography.fernet import Fernet
from django.core.cache import cache
from django.db import transaction
from django.utils.crypto import salted_hmac
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.problems import CONTENT_TYPE, handle_exception, problem
from dispatch.models import IdempotencyKey
from dispatch.services.store.signals import named_lock

Settle = Callable[[Response], Response]
_QUOTES = ' "'


def answer_once(request: Request, act: Callable[[], Response], settle: Settle) -> Response:
    """`act` has the effect. `settle` may improve on its answer once that has committed."""
    if "Idempotency-Key" not in request.headers:
        return settle(act())
    key = request.headers["Idempotency-Key"].strip().removeprefix('"').removesuffix('"')
    if not (0 < len(key) <= 255 and key.isprintable()):
        raise ValidationError({"Idempotency-Key": "Use 1 to 255 printable characters."})
    fingerprint = _fingerprint(request)
    with named_lock(f"key {request.user.pk} {key}", wait=False) as is_first:
        stored = IdempotencyKey.objects.filter(user=request.user.pk, key=key).first()
        if stored and stored.fingerprint != fingerprint:
            return problem(422, "idempotency_key_reused", "This key was used for a different call.")
        if not is_first:
            return problem(409, "idempotency_key_in_use", "A call with this key is still running.")
        if stored:
            return _replay(stored)
        # The answer commits with the effect, so a crash can leave both or neither.
        with transaction.atomic():
            response = _attempt(act)
            stored = IdempotencyKey(user_id=request.user.pk, key=key, fingerprint=fingerprint)
            _store(stored, response)
        if (settled := settle(response)) is not response:
            _store(stored, settled)
        return settled


def answer_stranger_once(request: Request, act: Callable[[], Response], kept_s: int) -> Response:
    """For a call with no account. Its answer is a secret, so only the same call can decrypt it."""
    if "Idempotency-Key" not in request.headers:
        return act()
    call = f"{request.headers['Idempotency-Key'].strip(_QUOTES)} {_fingerprint(request)}"
    digest = salted_hmac("idempotency", call, algorithm="sha512").digest()
    name, cipher = f"answer:{digest[:32].hex()}", Fernet(base64.urlsafe_b64encode(digest[32:]))
    with named_lock(name, wait=True):
        if stored := cache.get(name):
            status, body = json.loads(cipher.decrypt(stored))
            return _replay(IdempotencyKey(status=status, body=body))
        response = act()
        answer = json.dumps([response.status_code, response.data])
        cache.set(name, cipher.encrypt(answer.encode()), kept_s)
        return response


def _attempt(act: Callable[[], Response]) -> Response:
    """A refusal is an answer too. A fault of the server is not, and leaves the key unused."""
    try:
        with transaction.atomic():
            return act()
    except Exception as error:
        response = handle_exception(error, {})
        if response is None or response.status_code >= 500:
            raise
        return response


def _fingerprint(request: Request) -> str:
    body = request.body
    if request.content_type.startswith("application/json"):
        body = json.dumps(request.data, sort_keys=True).encode()
    return hashlib.sha256(request.get_full_path().encode() + b"\n" + body).hexdigest()


def _store(stored: IdempotencyKey, response: Response) -> None:
    stored.status, stored.body = response.status_code, response.data
    stored.location = response.get("Location", "") or ""
    stored.save()


def _replay(stored: IdempotencyKey) -> Response:
    headers = {
        "Idempotent-Replayed": "true",
        **({"Location": stored.location} if stored.location else {}),
    }
    content_type = CONTENT_TYPE if stored.status >= 400 else None
    return Response(stored.body, stored.status, headers=headers, content_type=content_type)
