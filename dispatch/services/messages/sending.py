"""Empty the outbox. Each channel has one sender at a time, so a dead gateway stops only its own."""

import logging
from datetime import timedelta
from time import monotonic

from django.utils import timezone

from dispatch.models import Message
from dispatch.services.messages.gateways import SendingError, hand_over
from dispatch.services.messages.outbox import due_messages, has_gateway
from dispatch.services.store.signals import named_lock
from riders.models import RideRequest

logger = logging.getLogger(__name__)
Kind, Status = Message.Kind, Message.Status

_FIRST_RETRY_S, _LONGEST_RETRY_S = 5, 600
_TURN_S = 20
_UNDER_WAY = (RideRequest.Status.ON_BOARD, RideRequest.Status.COMPLETED)


def send_messages(channel: str) -> None:
    """What goes stale soonest goes first, so no code waits behind an evening's reminders."""
    until = monotonic() + _TURN_S
    with named_lock(f"messages by {channel}", wait=False) as is_held:
        while is_held and monotonic() < until:
            due = due_messages().filter(channel=channel)
            if not (message := due.order_by("stale_at", "pk").first()):
                return
            _attempt(message)


def _attempt(message: Message) -> None:
    """Each write is conditional, because newer news or an erasure may come meanwhile."""
    row = Message.objects.filter(pk=message.pk)
    queued = row.filter(status=Status.QUEUED)
    if _is_stale(message):
        problem = message.problem or "It was out of date before it could be sent."
        queued.update(status=Status.FAILED if message.attempts else Status.DROPPED, problem=problem)
    elif not has_gateway(message.channel):
        queued.update(status=Status.KEPT)
    elif failure := _failure_of(message):
        logger.warning("A message failed. %s", failure, extra={"outbox": message.pk})
        wait_s = min(_FIRST_RETRY_S << message.attempts, _LONGEST_RETRY_S)
        queued.update(
            status=Status.FAILED if failure.is_final else Status.QUEUED,
            problem=" ".join(str(failure).split())[:300],
            attempts=message.attempts + 1,
            due_at=timezone.now() + timedelta(seconds=wait_s),
        )
    else:
        row.update(
            status=Status.SENT, sent_at=timezone.now(), attempts=message.attempts + 1, problem=""
        )


def _failure_of(message: Message) -> SendingError | None:
    try:
        hand_over(message)
    except SendingError as error:
        return error
    except Exception:  # One message's trouble must not hold back the rest.
        logger.exception("%s could not be sent.", message)
        return SendingError("A fault in the system. See the log.")
    return None


def _is_stale(message: Message) -> bool:
    ride = message.request
    return message.stale_at <= timezone.now() or bool(ride and ride.status in _UNDER_WAY)
