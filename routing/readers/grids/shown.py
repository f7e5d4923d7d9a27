"""A workbook's value as text: what its cell shows, but never rounded."""

import re
from datetime import date, datetime, time, timedelta

_LITERAL = r'"[^"]*"|\\.'
_LARGEST_EXACT = 10**15


def shown(value: object, style: str = "General") -> str:
    """`style` is the cell's number format."""
    if isinstance(value, bool) or value is None:
        return "" if value is None else str(value)
    if isinstance(value, int | float):
        return _figure(value, style)
    if isinstance(value, datetime):
        shows_time = re.search("[hs]", re.sub(rf"{_LITERAL}|\[.*?\]", "", style), re.IGNORECASE)
        return value.isoformat() if value.time() != time() or shows_time else f"{value:%Y-%m-%d}"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _figure(value: float, style: str) -> str:
    if not abs(value) < _LARGEST_EXACT:  # Its last digits are lost.
        return f"{value:.14E}"
    if value != int(value):
        # 8.30 may be a time.
        return (
            f"{value:.2f}" if style.endswith("0.00") and round(value, 2) == value else repr(value)
        )
    return (value >= 0 and _patterned(int(value), style)) or str(int(value))


def _patterned(value: int, style: str) -> str | None:
    """By a format for codes or phone numbers, such as 00000 or (###) ###-####."""
    if style == "General":
        return None
    section, *others = style.split(";")
    if (limit := re.match(r"\[<=(\d+)\]", section)) and value > int(limit[1]) and others:
        section = others[0]
    parts = re.findall(rf"{_LITERAL}|.", re.sub(r"\[.*?\]|[_*].", "", section))
    places = [at for at, part in enumerate(parts) if part in "0#"]
    is_code = parts.count("0") > 1 or len(places) > 6
    if not is_code or any(part in ".,%/?Ee@" for part in parts):
        return None
    digits = list(str(value))
    for at in reversed(places):
        parts[at] = digits.pop() if digits else parts[at].strip("#")
    parts[places[0]] = "".join(digits) + parts[places[0]]
    return "".join(part.strip('"').removeprefix("\\") for part in parts).replace("()", "").strip()
