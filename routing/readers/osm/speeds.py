"""How fast a car drives on a way."""

import re
from collections.abc import Mapping

from routing.readers.report import Report

SLOWEST_KMH, FASTEST_KMH = 5.0, 130.0

# In km/h, where no limit is tagged. These are also the kinds of road that cars may use.
CLASS_SPEEDS = {
    "motorway": 100.0,
    "motorway_link": 55.0,
    "trunk": 70.0,
    "trunk_link": 45.0,
    "primary": 50.0,
    "primary_link": 35.0,
    "secondary": 45.0,
    "secondary_link": 30.0,
    "tertiary": 35.0,
    "tertiary_link": 25.0,
    "unclassified": 30.0,
    "residential": 25.0,
    "road": 20.0,
    "service": 15.0,
    "living_street": 10.0,
}
# Ways that a car uses only where a tag invites it.
INVITED_SPEEDS = {"ferry": 15.0, "track": 15.0, "busway": 30.0, "pedestrian": 10.0}

_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_NUMBER = re.compile(r"(\d+(?:[.,]\d+)?)\s*(km/h|kmh|kph|mph|knots|)")
_ZONE = re.compile(r"([a-z]{2})[a-z-]*:zone:?(\d+)")
_IMPLIED = {"walk": 6.0, "living_street": 10.0, "bicycle_road": 30.0, "urban": 50.0}


def speed_kmh(tags: Mapping[str, str], kind: str, direction: str, report: Report) -> float:
    """The limit in one direction (`forward` or `backward`), or else the usual speed."""
    usual = CLASS_SPEEDS.get(kind) or INVITED_SPEEDS[kind]
    text = tags.get(f"maxspeed:{direction}") or tags.get("maxspeed")
    if not text:
        return usual
    limits = [limit for part in re.split(r"[;|]", text.lower()) if (limit := _parse(part.strip()))]
    if not limits:
        report.note("Speed limits without a figure, replaced by the road's usual speed", text)
        return usual
    clamped = min(max(min(limits), SLOWEST_KMH), FASTEST_KMH)
    if clamped != min(limits):
        report.note(f"Speed limits brought within {SLOWEST_KMH:g} to {FASTEST_KMH:g} km/h", text)
    return clamped


def crossing_seconds(tags: Mapping[str, str]) -> int:
    """A ferry's `duration`, which is minutes, H:MM or H:MM:SS. 0 if it has none."""
    found = re.fullmatch(r"(?:(\d{1,2}):)?(\d{1,3})(?::(\d\d))?", tags.get("duration", "").strip())
    hours, minutes, seconds = map(int, found.groups("0")) if found else (0, 0, 0)
    return 3600 * hours + 60 * minutes + seconds


def _parse(text: str) -> float | None:
    if found := _NUMBER.fullmatch(text):
        return float(found[1].replace(",", ".")) * _UNITS[found[2]]
    if found := _ZONE.fullmatch(text):
        return float(found[2]) * _UNITS["mph" if found[1] in ("gb", "us") else ""]
    return _IMPLIED.get(text.rpartition(":")[2])
