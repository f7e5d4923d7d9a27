"""Messages wait here until a worker sends them, so that no gateway can hold anybody up."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from dispatch.models import Briefing, Message
from dispatch.services.people.addresses import numbers_in, takes_texts
from dispatch.services.people.operator import country_of, the_operator
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.queueing import UPKEEP_QUEUE, send
from riders.models import OVER, Channel, Rider

Status = Message.Status
KEPT_FOR = timedelta(days=30)


def has_gateway(channel: str) -> bool:
    return bool(settings.JITNEY_SMS_URL if channel == Channel.SMS else settings.JITNEY_EMAIL_URL)


def route_to(rider: Rider, country: str | None) -> tuple[str, str] | None:
    """The channel and the address. Unless the rider has chosen: a text, or else an e-mail."""
    numbers, email = numbers_in(rider.phone, country), rider.user.email
    routes: list[tuple[str, str]] = [(Channel.EMAIL, email)] if email else []
    if numbers and (rider.channel == Channel.SMS or takes_texts(numbers[0])):
        routes.insert(0, (Channel.SMS, numbers[0]))
    elif rider.phone and not numbers and not routes:  # It will fail, and staff will see why.
        routes.append((Channel.SMS, rider.phone))
    if rider.channel == Channel.NONE or not routes:
        return None
    return max(routes, key=lambda route: (route[0] == rider.channel, has_gateway(route[0])))


def post(message: Message) -> None:
    if message.status == Status.QUEUED and not has_gateway(message.channel):
        message.status = Status.KEPT
    message.due_at = timezone.now()
    message.save()


def wake_sender(channel: str) -> None:
    transaction.on_commit(lambda: send("send_messages", UPKEEP_QUEUE, channel))


def due_messages() -> QuerySet[Message]:
    return Message.objects.filter(status=Status.QUEUED, due_at__lte=timezone.now())


def wake_senders() -> None:
    for channel in due_messages().values_list("channel", flat=True).distinct():
        wake_sender(channel)


def send_again(message: Message, actor: User | None = None) -> None:
    """To the address that the rider has now, since staff may have corrected it."""
    ride = message.request
    if not ride or message.stale_at <= timezone.now():
        raise ConflictError("stale", "It is too late for this message.")
    if ride.messages.filter(pk__gt=message.pk).exists():
        raise ConflictError("stale", "There is a newer message about this ride.")
    route = route_to(ride.rider, country_of(the_operator()))
    if not (route and has_gateway(route[0])):
        raise ConflictError("no_route", "No gateway reaches this rider.")
    message.channel, message.address = route
    message.status, message.attempts, message.problem = Status.QUEUED, 0, ""
    post(message)


def prune_messages() -> None:
    now = timezone.now()
    old = Message.objects.filter(created_at__lt=now - KEPT_FOR).exclude(status=Status.QUEUED)
    old.delete()
    Message.objects.filter(kind=Message.Kind.CODE, created_at__lt=now - timedelta(days=1)).delete()
    Briefing.objects.filter(
        request__status__in=OVER, request__closes_at__lt=now - KEPT_FOR
    ).delete()
