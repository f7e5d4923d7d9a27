"""Send events as Standard Webhooks: in order, and each at least once."""

import base64
import hmac
import json
import logging
from datetime import timedelta
from http import HTTPStatus
from http.client import HTTPException
from time import monotonic

from django.db.models import Q
from django.utils import timezone

from dispatch.models import Event, Webhook
from dispatch.services.delivery import outbound
from dispatch.services.store.events import events_after, payload, publish_events
from dispatch.services.store.queueing import UPKEEP_QUEUE, send
from dispatch.services.store.signals import named_lock

logger = logging.getLogger(__name__)

_FIRST_RETRY_S, _LONGEST_RETRY_S = 5, 3600
_TURN_S, _AT_ONCE = 20, 5000


def queue_deliveries() -> None:
    due = Webhook.objects.filter(Q(retry_at=None) | Q(retry_at__lte=timezone.now()), is_active=True)
    for number in due.filter(position__lt=publish_events()).values_list("pk", flat=True):
        send("deliver", UPKEEP_QUEUE, number)


def deliver(webhook_id: int) -> None:
    """A failure holds back the later events, and is tried again while the hook is active."""
    row, until = Webhook.objects.filter(pk=webhook_id), monotonic() + _TURN_S
    with named_lock(f"webhook {webhook_id}", wait=False) as is_held:
        hook, now = row.filter(is_active=True).first(), timezone.now()
        if not (is_held and hook) or (hook.retry_at and hook.retry_at > now):
            return
        for event in events_after(hook.position)[:_AT_ONCE]:
            is_wanted = event.kind.startswith(tuple(hook.kinds.split()) or "")
            if is_wanted and (problem := _send(hook, event)):
                logger.warning("A webhook failed. %s", problem, extra={"webhook": hook.pk})
                wait = timedelta(seconds=min(_FIRST_RETRY_S << hook.failures, _LONGEST_RETRY_S))
                row.update(failures=hook.failures + 1, retry_at=now + wait, problem=problem)
                return
            row.update(position=event.position, failures=0, retry_at=None, problem="")
            hook.failures = 0
            if monotonic() > until:
                return


def _send(hook: Webhook, event: Event) -> str:
    """What went wrong, if anything."""
    name, now, body = (
        f"msg_{event.position}",
        int(timezone.now().timestamp()),
        json.dumps(payload(event)),
    )
    key = base64.b64decode(hook.secret.removeprefix("whsec_"))
    signature = base64.b64encode(
        hmac.digest(key, f"{name}.{now}.{body}".encode(), "sha256")
    ).decode()
    headers = {
        "webhook-id": name,
        "webhook-timestamp": str(now),
        "webhook-signature": f"v1,{signature}",
    }
    try:
        status = outbound.post(
            hook.url, {"Content-Type": "application/json", **headers}, body.encode()
        )
    except (OSError, HTTPException, ValueError) as error:
        return str(error) or type(error).__name__
    if status == HTTPStatus.GONE:
        Webhook.objects.filter(pk=hook.pk).update(is_active=False)
    return "" if 200 <= status < 300 else f"The answer was {status}."
