"""Times, money and distances, in the visitor's language and as the area's country writes them."""

from collections.abc import Iterable
from datetime import date, datetime, time

from babel import Locale, dates, lists, numbers, units
from django.utils import timezone

from dispatch.engine.money.currencies import in_whole_units
from dispatch.services.messages.local import locale_in
from dispatch.services.people.operator import country_of_zone

_MILE_M, _FOOT_M, _YARD_M = 1609.344, 0.3048, 0.9144
# The countries whose road signs are in miles, and their unit for what is less.
_BELOW_A_MILE = {"US": ("foot", _FOOT_M), "LR": ("foot", _FOOT_M), "GB": ("yard", _YARD_M)}


def clock(moment: datetime | time) -> str:
    local = timezone.localtime(moment).time() if isinstance(moment, datetime) else moment
    return dates.format_time(local, "short", locale=_locale())


def day(moment: date) -> str:
    local = timezone.localdate(moment) if isinstance(moment, datetime) else moment
    skeleton = "MMMEd" if local.year == timezone.localdate().year else "yMMMEd"
    return dates.format_skeleton(skeleton, local, locale=_locale())


def when(moment: datetime) -> str:
    """With the day, unless that is today."""
    is_today = timezone.localdate(moment) == timezone.localdate()
    return clock(moment) if is_today else f"{day(moment)}, {clock(moment)}"


def minutes(seconds: float) -> str:
    return units.format_unit(max(1, round(seconds / 60)), "minute", "short", locale=_locale())


def money(amount: int, currency: str) -> str:
    return numbers.format_currency(in_whole_units(amount, currency), currency, locale=_locale())


def distance(metres: float) -> str:
    imperial = _BELOW_A_MILE.get(country_of_zone(timezone.get_current_timezone_name()) or "")
    small, small_m = imperial or ("meter", 1.0)
    if metres / small_m < 995:
        value, unit = float(max(10, round(metres / small_m, -1))), small
    else:
        unit, unit_m = ("mile", _MILE_M) if imperial else ("kilometer", 1000.0)
        value = round(metres / unit_m, 1)
    return units.format_unit(value, f"length-{unit}", "short", locale=_locale())


def weekdays(numbers_from_monday: Iterable[int]) -> str:
    names = dates.get_day_names("abbreviated", locale=_locale())
    return listed(names[each] for each in sorted(numbers_from_monday))


def listed(parts: Iterable[str]) -> str:
    return lists.format_list(list(map(str, parts)), locale=_locale())


def _locale() -> Locale:
    return locale_in(timezone.get_current_timezone_name())
