"""Wake the workers. The database says what is due, so a lost message only delays it."""

import logging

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


def send(task: str, queue: str, *arguments: object) -> bool:
    try:
        current_app.send_task(
            f"dispatch.tasks.{task}", arguments, queue=queue, expires=_EXPIRES_S, ignore_result=True
        )
    except (OperationalError, RedisError, OSError) as error:
        logger.warning("The broker did not take the task %s: %s", task, error)
        return False
    return True


def queue_matching(area: Area) -> None:
    transaction.on_commit(lambda: send("match", area.queue, area.pk))


def queue_traffic(area: Area) -> None:
    transaction.on_commit(lambda: send("apply_traffic", UPKEEP_QUEUE, area.pk))


def queue_quote(quote: Quote) -> None:
    transaction.on_commit(lambda: send("quote", quote.area.queue, quote.pk))


def queue_run(run_id: int) -> None:
    transaction.on_commit(lambda: send("optimise", OPTIMISE_QUEUE, run_id))
