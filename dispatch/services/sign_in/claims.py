"""Whose account a proved address opens.

An account's e-mail address and phone number are written only by staff, or here once they are
proved. So whoever proves one may have the account, with all that staff have booked for it.
"""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from dispatch.models import Operator
from dispatch.services.people.accounts import set_email, unnamed_account
from dispatch.services.people.addresses import channel_of, numbers_in
from dispatch.services.people.operator import country_of, the_operator
from dispatch.services.people.roles import NotInvitedError, driver_of, person_of, rider_of
from dispatch.services.sign_in.merging import merge_accounts
from dispatch.services.store.errors import ConflictError
from drivers.models import Driver
from riders.models import Channel, Rider

NOBODY = 0  # As an answer to "Which of these is you?"
_LAST_DIGITS = 4


class NameNeededError(ConflictError):
    def __init__(self) -> None:
        super().__init__("name_needed", _("Give your name, so that your driver can find you."))


class ChoiceNeededError(ConflictError):
    """A household may share a phone."""

    def __init__(self, users: Sequence[User]) -> None:
        super().__init__("choice_needed", _("Say which of these people you are."))
        self.people = {user.pk: name_of(user) for user in users}


def may_sign_in(address: str) -> bool:
    users = _accounts_at(address)
    return any(user.is_active for user in users) if users else may_sign_up(address)


def may_sign_up(address: str) -> bool:
    operator = the_operator()
    if operator.sign_up == Operator.SignUp.DOMAINS:
        return is_at_own_domain(address)
    return operator.sign_up == Operator.SignUp.OPEN


def is_at_own_domain(address: str) -> bool:
    return "@" in address and address.rpartition("@")[2] in the_operator().domains


@transaction.atomic
def account_for(address: str, role: str, name: str = "", choice: int | None = None) -> User:
    """Entries with the same address and the same name are one person, and become one account."""
    Operator.objects.select_for_update().filter(pk=1).exists()  # Or a double tap would make two.
    if not may_sign_in(address):
        raise NotInvitedError
    users = [user for user in _accounts_at(address) if user.is_active]
    if not (users := [user for user in users if hasattr(user, role)] or users):
        return new_account(address, role, name)
    people = {_plain(name_of(user)): user for user in reversed(users)}
    chosen = next((user for user in users if user.pk == choice), None)
    if not chosen and len(people) > 1:
        raise ChoiceNeededError(sorted(people.values(), key=name_of))
    wanted = _plain(name_of(chosen or users[0]))
    kept, *twins = (user for user in users if _plain(name_of(user)) == wanted)
    for twin in twins:
        kept = merge_accounts(kept, twin)
    return kept


def new_account(address: str, role: str, name: str) -> User:
    if not (name := " ".join(name.split())):
        raise NameNeededError
    user = unnamed_account(role)
    (Rider if role == "rider" else Driver).objects.create(user=user, name=name[:150])
    if address:
        _set_address(user, address)
    return user


def take_role(user: User, role: str) -> None:
    (rider_of if role == "rider" else driver_of)(user)


@transaction.atomic
def add_address(user: User, address: str, choice: int | None = None) -> User:
    """If it is another entry's too, and they say that this is them, the two become one."""
    others = [each for each in _accounts_at(address) if each.is_active and each != user]
    if others and not user.is_staff and choice != NOBODY:
        if not (chosen := next((each for each in others if each.pk == choice), None)):
            raise ChoiceNeededError(others)
        user = merge_accounts(chosen, user)
    _set_address(user, address)
    return user


def name_of(user: User) -> str:
    return person.name if (person := person_of(user)) else user.username


def _accounts_at(address: str) -> list[User]:
    """Staff's entries come before those that people made. No code opens an account of staff."""
    users = User.objects.filter(is_staff=False, is_superuser=False)
    users = users.select_related("rider", "driver").order_by("pk")
    if channel_of(address) == Channel.EMAIL:
        found = list(users.filter(email__iexact=address))
    else:
        ending, country = r"\D*".join(address[-_LAST_DIGITS:]), country_of(the_operator())
        alike = users.filter(Q(rider__phone__regex=ending) | Q(driver__phone__regex=ending))
        found = [user for user in alike if address in _numbers_of(user, country)]
    return sorted(found, key=lambda user: user.last_login is not None)


def _numbers_of(user: User, country: str | None) -> list[str]:
    people = filter(None, (getattr(user, role, None) for role in ("rider", "driver")))
    return [number for person in people for number in numbers_in(person.phone, country)]


def _set_address(user: User, address: str) -> None:
    if channel_of(address) == Channel.EMAIL:
        set_email(user, address)
    else:
        for role in (Rider, Driver):
            role.objects.filter(user=user).update(phone=address)
    user.refresh_from_db()


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())
