"""OSM's access tags, with their conditions: how far a way or a barrier is open to one class."""

import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

from routing.graph.roads import BARRED, LOCAL, OPEN, PRIVATE
from routing.readers.report import Report

Tags = Mapping[str, str]
Keys = tuple[str, ...]

# From the most specific key, which wins, to the most general.
CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
TAXI_KEYS = ("taxi", "psv", *CAR_KEYS)
VEHICLE_KEYS = CAR_KEYS, TAXI_KEYS
FOOT_KEYS, BICYCLE_KEYS = ("foot", "access"), ("bicycle", "vehicle", "access")

_LEVELS = {
    **dict.fromkeys(("yes", "permissive", "designated", "official", "public"), OPEN),
    **dict.fromkeys(("destination", "customers", "customer", "visitors", "discouraged"), LOCAL),
    **dict.fromkeys(("private", "residents", "employees", "staff"), PRIVATE),
    **dict.fromkeys(("no", "permit", "license", "restricted", "official_use"), BARRED),
    **dict.fromkeys(("delivery", "agricultural", "forestry", "military", "police"), BARRED),
}
CLASSES = {*TAXI_KEYS[:-1], "bus", "minibus", "share_taxi", "coach", "tourist_bus", "school_bus"}
CLASSES |= {"hgv", "hgv_articulated", "goods", "hazmat", "emergency", "disabled", "hov", "tram"}
CLASSES |= {"motorcycle", "moped", "mofa", "speed_pedelec", "atv", "snowmobile", "golf_cart"}
CLASSES |= {"motorhome", "caravan", "trailer", "car_sharing", "carriage", "auto_rickshaw"}
CLASSES |= {"foot", "bicycle", "horse", "ski", "inline_skates", "wheelchair", "trolleybus"}
_SAYS_NOTHING = {"", "unknown", "dismount", "use_sidepath", "optional_sidepath"}

_RULE = re.compile(r"([^@]+)@\s*(\(.*?\)(?=\s*(?:;|$))|[^;]*);?")
_MEASURE = re.compile(r"(?:max)?([a-z]+)\s*([<>])=?\s*(\d+(?:\.\d+)?)\s*(?:t|m)?")
_YEAR = re.compile(r"\b(20\d\d)[ -](?:[a-z]{3}|\d\d-)")
# Of a large van, in tonnes and metres.
_SIZE = {"weight": 3.5, "weightrating": 3.5, "axleload": 2, "length": 6, "width": 2, "height": 2.5}


def level_of(tags: Tags, keys: Keys, report: Report, direction: str = "") -> int | None:
    """The strictest that holds at any time, or None if no tag says."""
    at_times: list[int] = []
    always = None
    for key in (each for name in keys for each in (f"{name}:{direction}", name)):
        values = conditional_values(tags, key)
        at_times += (each for value in values if (each := _level(value, keys, report)) is not None)
        if key in tags and (always := _level(tags[key], keys, report)) is not None:
            break
    if key == "access" and tags.get(key) == "designated" and _is_for_others(tags, keys):
        always = BARRED
    if any(each != (always or OPEN) for each in at_times):
        remark = "Conditional access taken at its strictest, at all hours"
        report.note(remark, next(f"{k}={v}" for k, v in tags.items() if k.endswith(":conditional")))
    strictest = max(at_times, default=OPEN)
    return (strictest or None) if always is None else max(always, strictest)


def conditional_values(tags: Tags, key: str) -> Iterator[str]:
    """Those that a key may take for a car or a van, at some time that is still to come."""
    if text := tags.get(f"{key}:conditional"):
        for value, condition in _RULE.findall(text.lower()):
            if all(map(_may_hold, condition.strip("() ").split(" and "))):
                yield value.strip()


def _may_hold(condition: str) -> bool:
    if (found := _MEASURE.fullmatch(condition.strip("() "))) and found[1] in _SIZE:
        return found[2] == "<" or float(found[3]) < _SIZE[found[1]]
    years = [int(year) for year in _YEAR.findall(condition)]
    is_over = years and max(years) < datetime.now(UTC).year - 1 and "+" not in condition
    return not is_over


def _level(text: str, keys: Keys, report: Report) -> int | None:
    """Of several values, the most generous counts."""
    levels = []
    for value in {each.strip().lower() for each in re.split("[;,|]", text)} - _SAYS_NOTHING:
        if value in CLASSES:
            levels.append(OPEN if value in keys else BARRED)
        elif value in _LEVELS:
            levels.append(_LEVELS[value])
        else:
            report.note("Unknown access values, taken to forbid through traffic", value)
            levels.append(LOCAL)
    return min(levels, default=None)


def _is_for_others(tags: Tags, keys: Keys) -> bool:
    """A bare `designated` leaves it to other tags to say for whom."""
    is_motorised = "motorcar" in keys
    return is_motorised and any(tags.get(each) in ("yes", "designated") for each in CLASSES)
