"""A form that is sent twice has one effect."""

import hashlib
from collections.abc import Callable

from django.db import transaction

from dispatch.models import IdempotencyKey
from dispatch.services.store.signals import named_lock


def once(user_id: int, key: str, act: Callable[[], str]) -> str:
    """What `act` answers, or has answered to this key. If it raises, the key stays unused."""
    digest = hashlib.sha256(key.encode(errors="replace")).hexdigest()
    own = {"user_id": user_id, "key": f"page {digest}"}
    with named_lock(f"key {user_id} {digest}", wait=True), transaction.atomic():
        if not (stored := IdempotencyKey.objects.filter(**own).first()):
            stored = IdempotencyKey.objects.create(
                **own, fingerprint=digest, status=200, body=act()
            )
    return str(stored.body)
