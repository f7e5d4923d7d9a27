"""Wake the workers. The database says what is due, so a lost message only delays it."""

import logging
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from secrets import token_hex

from celery import current_app
from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

from riders.models import Quote
from routing.models import Area

logger = logging.getLogger(__name__)

UPKEEP_QUEUE, OPTIMISE_QUEUE = "upkeep", "optimise"
# The sweep asks again for whatever is still due, so an older message need not be kept.
_EXPIRES_S = 60
_CALL_MS = 250  # For so long, a task that was lost keeps others from being sent.
_BROKER_ERRORS = OperationalError, RedisError, OSError


def send(task: str, queue: str, *arguments: object, call: str = "") -> bool:
    """In Celery's message protocol 2. `send_task` would spend twice as long on routing it.

    Of the tasks with one `call`, only the first is sent until a worker has heeded it.
    """
    expires = datetime.now(UTC) + timedelta(seconds=_EXPIRES_S)
    headers = {
        "task": f"dispatch.tasks.{task}",
        "id": token_hex(16),
        "expires": expires.isoformat(),
    }
    try:
        with current_app.producer_pool.acquire(block=True) as producer:
            if not call or producer.channel.client.set(call, 1, px=_CALL_MS, nx=True):
                producer.publish((arguments, {}, {}), queue, serializer="json", headers=headers)
    except _BROKER_ERRORS as error:
        logger.warning("The broker did not take the task %s: %s", task, error)
        return False
    return True


def queue_matching(area: Area) -> None:
    """A task that has not begun will see this too, so then no other is sent."""
    transaction.on_commit(lambda: send("match", area.queue, area.pk, call=_call_key(area.pk)))


def heed_call(area_id: int) -> None:
    """Before the task reads what is due."""
    with suppress(*_BROKER_ERRORS), current_app.producer_pool.acquire(block=True) as producer:
        producer.channel.client.delete(_call_key(area_id))


def _call_key(area_id: int) -> str:
    return f"jitney-called-{area_id}"


def queue_next_turn(area: Area) -> None:
    send("match_on", area.queue, area.pk)


def queue_traffic(area: Area) -> None:
    transaction.on_commit(lambda: send("apply_traffic", UPKEEP_QUEUE, area.pk))


def queue_speeds(area: Area) -> None:
    transaction.on_commit(lambda: send("apply_speeds", UPKEEP_QUEUE, area.pk))


def queue_quote(quote: Quote) -> None:
    transaction.on_commit(lambda: send("quote", quote.area.queue, quote.pk))


def queue_run(run_id: int) -> None:
    transaction.on_commit(lambda: send("optimise", OPTIMISE_QUEUE, run_id))
