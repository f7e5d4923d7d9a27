"""Accounts, their roles and their tokens."""

from datetime import timedelta

from django.contrib.auth.models import Group, Permission, User
from django.db import transaction
from django.db.models import Q
from knox.models import AuthToken

from drivers.models import Driver
from riders.models import Rider
from routing.errors import InputError

ROLES = ("rider", "driver", "operator")
TOKEN_LIFETIME = timedelta(days=365)


@transaction.atomic
def ensure_account(name: str, role: str) -> User:
    """Make the account if there is none, and give it the role. One account may have several."""
    if not name.strip() or len(name) > 150 or not name.isprintable():
        raise InputError("An account's name has 1 to 150 printable characters.")
    user, is_new = User.objects.get_or_create(username=name)
    if is_new:
        user.set_unusable_password()
    if role == "operator":
        user.is_staff = True
        user.groups.add(_operators())
    else:
        (Rider if role == "rider" else Driver).objects.get_or_create(
            user=user, defaults={"name": name}
        )
    user.save()
    return user


def create_token(user: User, lifetime: timedelta = TOKEN_LIFETIME) -> str:
    """Only its hash is stored, so it can be shown just this once."""
    token: str = AuthToken.objects.create(user, expiry=lifetime)[1]
    return token


def _operators() -> Group:
    group, is_new = Group.objects.get_or_create(name="Operators")
    if is_new:
        own = Q(content_type__app_label__in=["routing", "riders", "drivers", "dispatch"])
        group.permissions.set(
            Permission.objects.filter(own).exclude(codename__startswith="delete_")
        )
    return group
