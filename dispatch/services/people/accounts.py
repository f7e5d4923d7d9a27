"""Accounts, their roles and their tokens."""

import secrets
from datetime import timedelta

from django.contrib.auth.models import AnonymousUser, Group, Permission, User
from django.db import transaction
from django.db.models import Q
from knox.models import AuthToken

from drivers.models import Driver
from riders.models import Rider
from routing.errors import InputError

ROLES = ("rider", "driver", "operator")
TOKEN_LIFETIME = timedelta(days=365)

VIEWER, DISPATCHER, ADMINISTRATOR = STAFF_ROLES = "Viewer", "Dispatcher", "Administrator"
ACT = "dispatch.change_trip"
SETS_RULES = "routing.change_area"
_DISPATCHERS_MAY = [
    *(f"change_{name}" for name in ("trip", "match", "riderequest", "offer", "shift", "alert")),
    *(f"change_{name}" for name in ("optimisationrun", "schedule", "speedupdate", "message")),
    *(
        f"{verb}_{name}"
        for verb in ("add", "change")
        for name in ("rider", "driver", "taxi", "pool", "meetingpoint", "ownplace")
    ),
    "delete_meetingpoint",
    "delete_ownplace",
]


@transaction.atomic
def ensure_account(name: str, role: str, shown_as: str = "") -> User:
    """Make the account if there is none, and give it the role. One account may have several."""
    if not name.strip() or len(name) > 150 or not name.isprintable():
        raise InputError("An account's name has 1 to 150 printable characters.")
    user, is_new = User.objects.get_or_create(username=name)
    if is_new:
        user.set_unusable_password()
    if role == "operator":
        user.is_staff = True
        user.groups.add(staff_group(DISPATCHER))
    else:
        (Rider if role == "rider" else Driver).objects.get_or_create(
            user=user, defaults={"name": shown_as or name}
        )
    user.save()
    return user


def create_token(user: User, lifetime: timedelta = TOKEN_LIFETIME) -> str:
    """Only its hash is stored, so it can be shown just this once."""
    token: str = AuthToken.objects.create(user, expiry=lifetime)[1]
    return token


def is_operator(user: User | AnonymousUser) -> bool:
    """Staff who may act, which a viewer may not."""
    return user.is_staff and user.has_perm(ACT)


def unnamed_account(role: str) -> User:
    """For a person whom staff add, such as a caller. Nobody can log in with it."""
    return User.objects.create_user(f"{role}-{secrets.token_hex(5)}")


def set_email(user: User, email: str) -> None:
    """Whoever proves it may sign in, so it comes only from staff or from a proof."""
    user.email = email.lower()
    user.save(update_fields=["email"])


def staff_group(name: str) -> Group:
    if not (group := Group.objects.filter(name=name).first()):
        sync_staff_groups()
    return group or Group.objects.get(name=name)


def sync_staff_groups() -> None:
    """After each migration, so that the roles cover the models of this release."""
    own = Q(content_type__app_label__in=["routing", "riders", "drivers", "dispatch"])
    sees = own & Q(codename__startswith="view_") & ~Q(codename="view_webhook")
    manages = Q(content_type__model__in=["user", "authtoken", "logentry"])
    rights = {
        VIEWER: sees,
        DISPATCHER: sees | own & Q(codename__in=_DISPATCHERS_MAY),
        ADMINISTRATOR: own | manages,
    }
    for name, allowed in rights.items():
        Group.objects.get_or_create(name=name)[0].permissions.set(
            Permission.objects.filter(allowed)
        )
