"""What OSM tags allow a car, a cyclist and a walker to do."""

from collections.abc import Mapping
from typing import NamedTuple

from routing.readers.osm.speeds import CLASS_SPEEDS, INVITED_SPEEDS, crossing_seconds, speed_kmh
from routing.readers.report import Report

Tags = Mapping[str, str]

# From the most specific key, which wins, to the most general.
CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
_FOOT_KEYS, _BICYCLE_KEYS = ("foot", "access"), ("bicycle", "vehicle", "access")
_OPEN = {"yes", "permissive", "designated", "official", "public", "destination", "customers"}
_CLOSED = {"no", "private", "permit", "restricted", "residents", "delivery", "emergency"}
_CLOSED |= {"agricultural", "forestry", "military", "psv", "bus", "taxi", "official_use"}

_FOOTWAYS = {"footway", "path", "pedestrian", "steps", "track", "cycleway", "corridor", "platform"}
_CYCLEWAYS = {"cycleway", "path", "track"}
_FAST_ROADS = {"motorway", "motorway_link"}
_NO_STOPPING = _FAST_ROADS | {"trunk_link", "ferry"}
# A car passes these unless a tag forbids it. It passes other barriers only if a tag allows it.
_PASSABLE = {"no", "gate", "lift_gate", "swing_gate", "sliding_gate", "entrance", "sally_port"}
_PASSABLE |= {"toll_booth", "border_control", "cattle_grid", "height_restrictor", "bump_gate"}
_PASSABLE |= {"kerb", "arch", "checkpoint"}
_WALLS = {"wall", "fence", "hedge"}


class Use(NamedTuple):
    """How a way may be used. A speed of 0 closes that direction to cars."""

    forward_kmh: float
    backward_kmh: float
    crossing_s: int
    can_stop: bool
    can_walk: bool
    can_cycle: tuple[bool, bool]  # Forward, and backward.
    kind: str
    street: str


def use_of(tags: Tags, report: Report) -> Use | None:
    """None for a way that is of no use to anybody."""
    kind = "ferry" if tags.get("route") == "ferry" else tags.get("highway", "")
    forward, backward = _directions(tags, kind, report)
    can_walk, can_cycle = _can_walk(tags, kind), _can_cycle(tags, kind)
    if not (forward or backward or can_walk or any(can_cycle)):
        return None
    return Use(
        speed_kmh(tags, kind, "forward", report) if forward else 0.0,
        speed_kmh(tags, kind, "backward", report) if backward else 0.0,
        crossing_seconds(tags) if kind == "ferry" else 0,
        _can_stop(tags, kind),
        can_walk,
        can_cycle,
        kind,
        (tags.get("name") or tags.get("ref", ""))[:100],
    )


def blocks_cars(tags: Tags) -> bool:
    """For a node that has a `barrier` tag."""
    allowed = _allowed(tags, CAR_KEYS)
    if allowed is None:
        return tags["barrier"] not in _PASSABLE or tags.get("locked") == "yes"
    return not allowed


def blocks_walkers(tags: Tags) -> bool:
    allowed = _allowed(tags, _FOOT_KEYS)
    return tags["barrier"] in _WALLS if allowed is None else not allowed


def _allowed(tags: Tags, keys: tuple[str, ...], direction: str = "") -> bool | None:
    """None if no tag says."""
    for key in keys:
        if text := tags.get(f"{key}:{direction}") or tags.get(key):
            values = {value.strip() for value in text.split(";")}
            if values & (_OPEN | _CLOSED):
                return bool(values & _OPEN)
    return None


def _directions(tags: Tags, kind: str, report: Report) -> tuple[bool, bool]:
    if kind in INVITED_SPEEDS:
        # A bare `access=yes` on a ferry or a track says nothing about cars.
        if not _allowed(tags, CAR_KEYS[:-1]):
            return False, False
    elif kind not in CLASS_SPEEDS or tags.get("area") == "yes":
        return False, False
    forward, backward = (
        _allowed(tags, CAR_KEYS, way) is not False for way in ("forward", "backward")
    )
    if not (forward or backward) or tags.get("service") == "emergency_access":
        report.note("Roads skipped, because they are private or closed to cars")
        return False, False
    oneway = _oneway(tags, kind, "oneway:motorcar", "oneway:motor_vehicle")
    if not any(oneway):
        report.note("Roads skipped, because their direction changes during the day")
    return forward and oneway[0], backward and oneway[1]


def _oneway(tags: Tags, kind: str, *keys: str) -> tuple[bool, bool]:
    """Whether it is open forward, and backward. The keys win over plain `oneway`."""
    circular = tags.get("junction") in ("roundabout", "circular")
    usual = "yes" if circular or kind in _FAST_ROADS else "no"
    value = next((tags[key] for key in (*keys, "oneway") if key in tags), usual)
    if value == "reversible":
        return False, False
    return value not in ("-1", "reverse"), value not in ("yes", "true", "1")


def _can_cycle(tags: Tags, kind: str) -> tuple[bool, bool]:
    is_fast = kind in _FAST_ROADS or tags.get("motorroad") == "yes"
    if (kind in CLASS_SPEEDS or kind in _CYCLEWAYS) and not is_fast:
        is_open = _allowed(tags, _BICYCLE_KEYS) is not False
    else:
        is_open = (is_fast or kind in _FOOTWAYS) and bool(_allowed(tags, ("bicycle",)))
    if not is_open or tags.get("cycleway", "").startswith("opposite"):
        return is_open, is_open
    return _oneway(tags, kind, "oneway:bicycle")


def _can_stop(tags: Tags, kind: str) -> bool:
    off_the_ground = tags.get("tunnel", "no") != "no" or tags.get("bridge", "no") != "no"
    return not (kind in _NO_STOPPING or off_the_ground or tags.get("motorroad") == "yes")


def _can_walk(tags: Tags, kind: str) -> bool:
    if kind in _FAST_ROADS or tags.get("motorroad") == "yes":
        return bool(_allowed(tags, ("foot",)))
    return (kind in CLASS_SPEEDS or kind in _FOOTWAYS) and _allowed(tags, _FOOT_KEYS) is not False
