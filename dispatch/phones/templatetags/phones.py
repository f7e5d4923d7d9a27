from datetime import datetime
from typing import Any

from django import template

from dispatch.models.matches import Money
from dispatch.phones import formats, words
from dispatch.phones.refusals import sentence_for
from routing.graph.geometry import Place

register = template.Library()

_LUMINANCE_OF_EQUAL_CONTRAST = 0.179  # There black and white both give 4.58 to 1.


@register.filter
def ink_on(colour: str) -> str:
    """Black or white, whichever can be read on `#rrggbb` or `#rgb`."""
    digits = colour.removeprefix("#")
    channels = bytes.fromhex(digits if len(digits) == 6 else "".join(d * 2 for d in digits))
    red, green, blue = (_linear(channel / 255) for channel in channels)
    luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    return "#000" if luminance > _LUMINANCE_OF_EQUAL_CONTRAST else "#fff"


def _linear(value: float) -> float:
    return value / 12.92 if value <= 0.04045 else float(((value + 0.055) / 1.055) ** 2.4)


@register.filter
def called(code: str, table: str) -> str:
    return str(words.TABLES[table].get(code, code))


@register.filter
def money(price: Money | dict[str, Any]) -> str:
    return formats.money(**price) if isinstance(price, dict) else formats.money(*price)


@register.filter
def moment(text: str) -> datetime:
    """Stored legs have their times as text."""
    return datetime.fromisoformat(text)


@register.filter
def directions(place: Place) -> str:
    """A link that opens the phone's own navigation."""
    point = f"{place.lat:.6f},{place.lon:.6f}"
    return f"geo:{point}?q={point}"


for written in (formats.clock, formats.day, formats.when, formats.minutes, formats.distance):
    register.filter(written.__name__, written)
register.filter("weekdays", formats.weekdays)
register.filter("refusal", sentence_for)
