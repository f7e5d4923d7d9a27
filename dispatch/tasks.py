"""Tasks carry ids only, and each is safe to run twice."""

from celery import shared_task

from dispatch.demo import life
from dispatch.services.delivery import webhooks
from dispatch.services.jobs import runs
from dispatch.services.matching import pending, quotes
from dispatch.services.messages import outbox, sending, telling
from dispatch.services.roads import networks, traffic
from dispatch.services.store import signals
from dispatch.services.upkeep import sweeping, uploads


@shared_task
def match(area_id: int, *_: object) -> None:
    """The first release's messages also name a request."""
    pending.take_turn(area_id)


@shared_task
def match_on(area_id: int) -> None:
    pending.take_turn(area_id, was_queued=True)


@shared_task
def quote(quote_id: int) -> None:
    quotes.answer_quote(quote_id)


@shared_task
def apply_traffic(area_id: int) -> None:
    traffic.apply_traffic(area_id)


@shared_task
def apply_speeds(area_id: int) -> None:
    networks.apply_speeds(area_id)


@shared_task
def optimise(run_id: int) -> None:
    runs.carry_out(run_id)


@shared_task
def upload(upload_id: int) -> None:
    uploads.process_upload(upload_id)


@shared_task
def deliver(webhook_id: int) -> None:
    webhooks.deliver(webhook_id)


@shared_task
def publish() -> None:
    webhooks.queue_deliveries()
    telling.tell_riders()
    outbox.wake_senders()


@shared_task
def send_messages(channel: str) -> None:
    sending.send_messages(channel)


@shared_task
def sweep() -> None:
    sweeping.sweep()


@shared_task
def prune() -> None:
    sweeping.prune()


@shared_task
def ping(channel: str) -> None:
    signals.notify([channel])


@shared_task
def animate_demo() -> None:
    life.animate()
