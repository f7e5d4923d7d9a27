"""How figures are written on the pages."""

from datetime import datetime
from typing import Any

from django import template
from django.utils import timezone

from dispatch.engine.money.currencies import in_whole_units

register = template.Library()


@register.filter
def money(price: dict[str, Any] | None) -> str:
    if not price:
        return ""
    return f"{in_whole_units(price['amount'], price['currency']):,f} {price['currency']}"


@register.filter
def span(seconds: float) -> str:
    return f"{round(seconds)} s" if abs(seconds) < 60 else f"{seconds / 60:.1f} min"


@register.filter
def clock(time: datetime | str | None) -> str:
    """With the day, unless that is today."""
    if not time:
        return ""
    local = timezone.localtime(datetime.fromisoformat(time) if isinstance(time, str) else time)
    return f"{local:%H:%M}" if local.date() == timezone.localdate() else f"{local:%d %b %H:%M}"


@register.filter
def words(name: str) -> str:
    return name.replace("_", " ").replace("-", " ").replace(".", " ").capitalize()
