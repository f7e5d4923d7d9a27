"""What is known of a rider: find them, keep their places, and bring the rest into a booking."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import datetime
from difflib import SequenceMatcher
from typing import Any

from django.db import transaction

from dispatch.engine.plans.refusals import Refusal
from dispatch.services.people.accounts import set_email, unnamed_account
from dispatch.services.store.errors import FieldError
from riders.models import Rider, UsualPlace
from routing.graph.geometry import Place
from routing.models import Area

HOME = "Home"
MAX_PLACES = 30
_LINE_DIGITS = 7  # The end of a number, which is the same however its code is written.
_ALIKE = 0.88
_MOST_ALIKE = 5


def with_profile(rider: Rider | None, given: dict[str, Any]) -> dict[str, Any]:
    """`given` are fields of a wish. Needs are added to, since an app may send none unasked."""
    if rider is None:
        return given
    attendants = given.get("attendants", rider.attendants)
    usual = {} if rider.boarding_s is None else {"stop_s": rider.boarding_s}
    return {
        **usual,
        **given,
        "needs": list(dict.fromkeys([*given.get("needs", ()), *rider.needs])),
        "attendants": attendants,
        "seats": max(given.get("seats", 1), 1 + attendants),
        "concession": rider.concession,
    }


def ineligible(rider: Rider, area: Area, time: datetime) -> Iterator[Refusal]:
    first, last, day = rider.eligible_from, rider.eligible_until, time.astimezone(area.zone).date()
    if first and day < first:
        yield Refusal("not_eligible", f"The rider's eligibility begins on {first:%-d %B %Y}.")
    elif last and day > last:
        yield Refusal("not_eligible", f"The rider's eligibility lasts until {last:%-d %B %Y}.")


@transaction.atomic
def save_rider(rider: Rider, **changed: Any) -> Rider:
    """One who is new gets an account that nobody can log in with."""
    if rider.pk:
        rider.refresh_from_db(from_queryset=Rider.objects.select_for_update(no_key=True))
    email = changed.pop("email", None)
    for name, value in changed.items():
        setattr(rider, name, value)
    if rider.eligible_from and rider.eligible_until and rider.eligible_until < rider.eligible_from:
        raise FieldError("eligible_until", "This is before the eligibility begins.")
    if rider.user_id is None:
        rider.user = unnamed_account("rider")
    if email is not None:
        set_email(rider.user, email)
    rider.save()
    return rider


def places_of(rider: Rider) -> dict[str, Place]:
    """By name, with the home first."""
    home = {HOME: rider.home} if rider.home else {}
    return home | {each.name: each.place for each in rider.places.all()}


@transaction.atomic
def remember_place(rider: Rider, name: str, place: Place) -> None:
    """It replaces the one of that name. `HOME` names the home."""
    name = " ".join(name.split())
    save_rider(rider, **({"home": place} if _is_home(name) else {}))  # It also locks the rider.
    if _is_home(name):
        return
    rider.places.filter(name__iexact=name).delete()
    if rider.places.count() >= MAX_PLACES:
        raise FieldError("name", f"A rider has at most {MAX_PLACES} places. Remove one first.")
    UsualPlace.objects.create(rider=rider, name=name, lat=place.lat, lon=place.lon)


@transaction.atomic
def replace_places(rider: Rider, places: dict[str, Place]) -> None:
    rider.places.all().delete()
    for name, place in places.items():
        remember_place(rider, name, place)


def forget_place(rider: Rider, name: str) -> None:
    if _is_home(name):
        save_rider(rider, home=None)
    rider.places.filter(name__iexact=name).delete()


def find_riders(text: str, limit: int | None = None) -> list[int]:
    """By parts of a name in any order, whatever their accents, or by a part of a phone number."""
    words, digits = _words(re.sub(r"\d", " ", text)), _digits(text)[-_LINE_DIGITS:]
    if not (words or digits):
        return []
    found = []
    for pk, name, phone in _everyone():
        own = _words(name)
        has_number = digits in _digits(phone) or digits in _digits(name)
        if has_number and all(any(word in each for each in own) for word in words):
            begins = all(any(each.startswith(word) for each in own) for word in words)
            found.append((not begins, name.casefold(), pk))
    return [pk for *_, pk in sorted(found)[:limit]]


def likely_duplicates(name: str, phone: str, but: int | None = None) -> list[Rider]:
    """Those with the same phone number, or with nearly the same name in any order."""
    line, matcher = phone_line(phone), SequenceMatcher(b=name_key(name), autojunk=False)

    def is_alike(other: str) -> bool:
        matcher.set_seq1(name_key(other))
        ratios = matcher.real_quick_ratio, matcher.quick_ratio, matcher.ratio
        return bool(name.strip()) and all(ratio() >= _ALIKE for ratio in ratios)

    found = [
        pk
        for pk, other, number in _everyone()
        if pk != but and ((line and line == phone_line(number)) or is_alike(other))
    ]
    return list(Rider.objects.filter(pk__in=found).order_by("name", "pk")[:_MOST_ALIKE])


def name_key(name: str) -> str:
    return " ".join(sorted(_words(name)))


def phone_line(phone: str) -> str:
    return _digits(phone)[-_LINE_DIGITS:]


def _everyone() -> list[tuple[int, str, str]]:
    return list(Rider.objects.filter(user__is_active=True).values_list("pk", "name", "phone"))


def _words(text: str) -> list[str]:
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(each for each in letters if not unicodedata.combining(each))
    return re.findall(r"\w+", re.sub("['\N{RIGHT SINGLE QUOTATION MARK}]", "", text.casefold()))


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def _is_home(name: str) -> bool:
    return name.casefold() == HOME.casefold()
