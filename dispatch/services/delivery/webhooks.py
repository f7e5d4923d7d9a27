"""Send events as Standard Webhooks: in order, and each at least once."""

import base64
import hmac
import json
import logging
from datetime import UTC, timedelta
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from http.client import HTTPException
from time import monotonic
from typing import NamedTuple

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
_LONGEST_ASKED_S = 86_400


class _Failure(NamedTuple):
    problem: str
    asked_s: float = 0  # How long the receiver wants to be left alone.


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
            if is_wanted and (failure := _send(hook, event)):
                _put_off(hook, failure)
                return
            row.update(position=event.position, failures=0, retry_at=None, problem="")
            hook.failures = 0
            if monotonic() > until:
                return


def _put_off(hook: Webhook, failure: _Failure) -> None:
    logger.warning("A webhook failed. %s", failure.problem, extra={"webhook": hook.pk})
    usual_s = min(_FIRST_RETRY_S << hook.failures, _LONGEST_RETRY_S)
    wait = timedelta(seconds=max(usual_s, min(failure.asked_s, _LONGEST_ASKED_S)))
    Webhook.objects.filter(pk=hook.pk).update(
        failures=hook.failures + 1, retry_at=timezone.now() + wait, problem=failure.problem
    )


def _send(hook: Webhook, event: Event) -> _Failure | None:
    body = json.dumps(payload(event))
    try:
        status, headers = outbound.post(hook.url, _headers(hook, event, body), body.encode())
    except (OSError, HTTPException, ValueError) as error:
        return _Failure(str(error) or type(error).__name__)
    if 200 <= status < 300:
        return None
    if status == HTTPStatus.GONE:
        Webhook.objects.filter(pk=hook.pk).update(is_active=False)
    return _Failure(f"The answer was {status}.", _seconds_in(headers.get("Retry-After", "")))


def _headers(hook: Webhook, event: Event, body: str) -> dict[str, str]:
    now, key = int(timezone.now().timestamp()), base64.b64decode(hook.secret.removeprefix("whsec_"))
    signature = hmac.digest(key, f"{event.public_id}.{now}.{body}".encode(), "sha256")
    return {
        "Content-Type": "application/json",
        "webhook-id": event.public_id,
        "webhook-timestamp": str(now),
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }


def _seconds_in(retry_after: str) -> float:
    """The header holds seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - timezone.now()).total_seconds()
