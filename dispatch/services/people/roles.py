"""What a signed-in person may become: a rider, a private driver, or a taxi's driver."""

from collections.abc import Iterable
from typing import TypeVar

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from dispatch.models import Operator
from dispatch.services.people.accounts import is_operator
from dispatch.services.people.operator import the_operator
from dispatch.services.store.errors import ConflictError, FieldError
from drivers.models import Driver, Taxi
from riders.models import Channel, Rider

Person = TypeVar("Person", Rider, Driver)


class NotInvitedError(ConflictError):
    def __init__(self) -> None:
        super().__init__("not_invited", _("This is by invitation only. Ask us to add you."))


def rider_of(user: User) -> Rider:
    """Made at first use. Under invitation only, staff alone give a role: NotInvitedError."""
    return _role_of(user, Rider)


def driver_of(user: User) -> Driver:
    """As `rider_of`. A driver offers journeys at once, and drives only taxis that staff assign."""
    return _role_of(user, Driver)


def person_of(user: User) -> Rider | Driver | None:
    """Whichever has their name and phone."""
    return getattr(user, "rider", None) or getattr(user, "driver", None)


def set_preferences(rider: Rider, channel: str | None = None, language: str | None = None) -> None:
    """How messages reach them. An empty value leaves the choice to the operator."""
    for name, value, known in (
        ("channel", channel, Channel.values),
        ("language", language, list(dict(settings.LANGUAGES))),
    ):
        if value and value not in known:
            raise FieldError(name, f"Choose one of {', '.join(known)}.")
        setattr(rider, name, getattr(rider, name) if value is None else value)
    rider.save(update_fields=["channel", "language"])


def apply_to_drive_taxis(driver: Driver) -> None:
    if not (driver.applied_at or driver.taxis.exists()):
        driver.applied_at = timezone.now()
        driver.save(update_fields=["applied_at"])


@transaction.atomic
def answer_application(driver: Driver, taxis: Iterable[Taxi]) -> None:
    """They may drive these taxis. With none, they are declined."""
    driver.taxis.add(*taxis)
    driver.applied_at = None
    driver.save(update_fields=["applied_at"])


def _role_of(user: User, role: type[Person]) -> Person:
    found: Person | None = getattr(user, role.__name__.lower(), None)
    if found:
        return found
    if the_operator().sign_up == Operator.SignUp.INVITED and not is_operator(user):
        raise NotInvitedError
    other = person_of(user)
    known = {"name": other.name, "phone": other.phone} if other else {"name": user.username}
    made = role.objects.get_or_create(user=user, defaults=known)[0]
    setattr(user, role.__name__.lower(), made)
    return made
