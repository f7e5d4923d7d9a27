"""The operator's own settings."""

import hashlib
import re
from functools import cache
from importlib.resources import files

import phonenumbers

from dispatch.models import Operator
from routing.errors import InputError
from routing.models import Area

MAX_LOGO_KB = 300
_LOGO_FORMATS = {
    "png": rb"\x89PNG\r\n",
    "jpg": rb"\xff\xd8\xff",
    "webp": rb"RIFF....WEBP",
    "svg": rb"(\xef\xbb\xbf)?\s*(<\?xml|<!--|<!DOCTYPE svg|(?=<svg)).{0,2000}<svg",
}


def the_operator() -> Operator:
    return Operator.objects.defer("logo").get_or_create(pk=1)[0]


def country_of(operator: Operator) -> str | None:
    """Unless it is set: that of the operator's own number, or of all the areas' time zones."""
    if operator.country:
        return operator.country
    for own in phonenumbers.PhoneNumberMatcher(operator.phone, None):
        return phonenumbers.region_code_for_number(own.number)
    zones = Area.objects.values_list("timezone", flat=True)
    countries = set(map(country_of_zone, zones)) - {None}
    return countries.pop() if len(countries) == 1 else None


def country_of_zone(zone: str) -> str | None:
    return _countries_by_zone().get(zone)


def logo_name(image: bytes) -> str:
    """It changes with the image, so that browsers may keep that for good."""
    if len(image) > MAX_LOGO_KB * 1000:
        raise InputError(f"The logo is larger than {MAX_LOGO_KB} kB.")
    for suffix, start in _LOGO_FORMATS.items():
        if re.match(start, image, re.DOTALL):
            return f"{hashlib.sha256(image).hexdigest()[:12]}.{suffix}"
    raise InputError("The logo is not a PNG, JPEG, WebP or SVG image.")


@cache
def _countries_by_zone() -> dict[str, str]:
    lines = files("tzdata").joinpath("zoneinfo/zone.tab").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {row[2]: row[0] for row in rows}
