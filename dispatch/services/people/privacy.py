"""Everything that is stored about one person: export it, or erase it."""

from typing import Any

from allauth.socialaccount.models import SocialAccount
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Round
from django.utils import timezone
from knox.models import AuthToken

from dispatch.models import (
    Alert,
    Briefing,
    Event,
    IdempotencyKey,
    Improvement,
    Match,
    Message,
    PoolEntry,
    Stop,
    Trip,
)
from dispatch.models.trips import LIVE
from dispatch.services.people.addresses import numbers_in
from dispatch.services.people.operator import country_of, the_operator
from dispatch.services.store.errors import ConflictError
from drivers.models import Driver, Offer, Position, Shift, WeeklyOffer
from riders.models import OVER, Pause, Quote, Rider, RideRequest, StandingRide, UsualPlace
from routing.models import Area

_ERASED = "Erased"


def export_person(user: User) -> dict[str, Any]:
    rows = _rows_of(user)
    account = {
        name: getattr(user, name) for name in ("username", "email", "date_joined", "last_login")
    }
    return {
        "account": account,
        **{name: list(each.values()) for name, each in rows.items()},
        "messages": [
            {**each, "text": ""} if each["kind"] == Message.Kind.CODE else each
            for each in rows["messages"].values()
        ],
    }


@transaction.atomic
def erase_person(user: User, actor: User | None = None) -> None:
    """Their rides still count in the figures, with no name and with places to a kilometre."""
    areas = list(Area.objects.select_for_update(no_key=True).order_by("pk"))
    rows, trips = _rows_of(user), Trip.objects.filter(driver__user=user)
    is_live = (
        rows["rides"].exclude(status__in=OVER).exists() or trips.filter(status__in=LIVE).exists()
    )
    for name in ("standing_rides", "weekly_offers"):
        is_live = is_live or rows[name].filter(ended_at=None).exists()
    if is_live or rows["pool_entries"].filter(status=PoolEntry.Status.ENTERED).exists():
        raise ConflictError(
            "still_active",
            "End the account's rides, standing rides, offers, shifts and entries first.",
        )
    _erase_profile(user, rows)
    for name in ("rider", "driver"):
        logged = LogEntry.objects.filter(
            content_type__model=name, object_id__in=[str(each.pk) for each in rows[name]]
        )
        logged.update(object_repr=_ERASED)
        rows[name].update(name=_ERASED, phone="")
    rows["driver"].update(applied_at=None)
    LogEntry.objects.filter(content_type__model="user", object_id=str(user.pk)).update(
        object_repr=_ERASED
    )
    for each in (
        rows["quotes"],
        rows["pool_entries"],
        rows["positions"],
        rows["messages"],
        rows["briefings"],
        rows["work_accounts"],
        Improvement.objects.filter(request__rider__user=user),
    ):
        each.delete()
    for model in (AuthToken, IdempotencyKey):
        model.objects.filter(user=user).delete()
    rows["rides"].update(
        **_blurred("origin_", "destination_", "restart_"), legs=[], needs=[], import_id=""
    )
    rows["offers"].update(**_blurred("origin_", "destination_"), vehicle="", import_id="")
    rows["shifts"].update(**_blurred("start_", "end_"))
    rows["stops"].update(**_blurred(""), street="", node=0)
    rows["matches"].update(meeting_places=None)
    trips.filter(offer__isnull=False).update(vehicle="")
    user.username, user.is_active = f"erased-{user.pk}", False
    user.email = user.first_name = user.last_name = ""
    user.set_unusable_password()
    user.save()
    Event.objects.bulk_create(
        Event(area=area, time=timezone.now(), kind="person.erased", actor=actor)
        for area in areas[:1]
    )


def _erase_profile(user: User, rows: dict[str, QuerySet[Any]]) -> None:
    """With all that repeats its name. A ride keeps its funder, whom the reports still bill."""
    named = {"riderequest": "rides", "standingride": "standing_rides", "match": "matches"}
    for model, name in named.items():
        ids = [str(pk) for pk in rows[name].values_list("pk", flat=True)]
        logged = LogEntry.objects.filter(content_type__model=model, object_id__in=ids)
        logged.update(object_repr=_ERASED)
    Alert.objects.filter(request__rider__user=user).update(message=_ERASED)
    rows["rides"].update(note="", purpose="", standing=None, standing_day=None)
    for name in ("standing_rides", "weekly_offers", "places"):
        rows[name].delete()
    fields = (each for each in Rider._meta.concrete_fields if each.name not in ("id", "user"))
    rows["rider"].update(**{each.name: each.get_default() for each in fields})


def _rows_of(user: User) -> dict[str, QuerySet[Any]]:
    phones = [each.phone for role in (Rider, Driver) for each in role.objects.filter(user=user)]
    addresses = [user.email.lower(), *numbers_in("; ".join(phones), country_of(the_operator()))]
    driven = Q(taxi__shifts__driver__user=user, time__gte=F("taxi__shifts__starts_at")) & (
        Q(taxi__shifts__trip__closed_at=None) | Q(time__lte=F("taxi__shifts__trip__closed_at"))
    )
    return {
        "rider": Rider.objects.filter(user=user),
        "places": UsualPlace.objects.filter(rider__user=user),
        "standing_rides": StandingRide.objects.filter(rider__user=user),
        "pauses": Pause.objects.filter(standing__rider__user=user),
        "driver": Driver.objects.filter(user=user),
        "quotes": Quote.objects.filter(user=user),
        "rides": RideRequest.objects.filter(rider__user=user),
        "matches": Match.objects.filter(request__rider__user=user),
        "offers": Offer.objects.filter(driver__user=user),
        "weekly_offers": WeeklyOffer.objects.filter(driver__user=user),
        "shifts": Shift.objects.filter(driver__user=user),
        # A driver's own stops, and not those of their riders.
        "stops": Stop.objects.filter(
            Q(request__rider__user=user) | Q(trip__driver__user=user, request=None)
        ),
        "positions": Position.objects.filter(driven),
        "pool_entries": PoolEntry.objects.filter(user=user),
        "messages": Message.objects.filter(Q(user=user) | Q(user=None, address__in=addresses)),
        "briefings": Briefing.objects.filter(request__rider__user=user),
        "work_accounts": SocialAccount.objects.filter(user=user),
    }


def _blurred(*prefixes: str) -> dict[str, Round]:
    return {
        f"{prefix}{axis}": Round(f"{prefix}{axis}", 2)
        for prefix in prefixes
        for axis in ("lat", "lon")
    }
