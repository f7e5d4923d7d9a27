"""Times and money as they are written in an area's country, in the active language."""

from datetime import datetime

from babel import Locale, dates, localedata, numbers
from django.utils.translation import get_language

from dispatch.engine.money.currencies import in_whole_units
from dispatch.models.matches import Money
from dispatch.services.people.operator import country_of_zone
from routing.models import Area


def locale_in(zone: str) -> Locale:
    """The active language, as it is written in the country of a time zone."""
    language = get_language()
    wanted = f"{language}_{country_of_zone(zone)}"
    # English has the American clock only where it is at home.
    fallback = "en_150" if language == "en" else language
    return Locale.parse(wanted if localedata.exists(wanted) else fallback)


class Local:
    def __init__(self, area: Area) -> None:
        self._locale = locale_in(area.timezone)
        self._zone = area.zone

    def clock(self, time: datetime) -> str:
        return _plain(dates.format_time(time, "short", self._zone, self._locale))

    def day(self, time: datetime) -> str:
        return _plain(dates.format_skeleton("MMMEd", time, self._zone, locale=self._locale))

    def money(self, price: Money) -> str:
        amount = in_whole_units(*price)
        return _plain(numbers.format_currency(amount, price.currency, locale=self._locale))


def _plain(text: str) -> str:
    """One special space would make a text take twice as many parts."""
    return " ".join(text.split())
