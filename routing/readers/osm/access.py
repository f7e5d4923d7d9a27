"""What OSM tags allow a car, a taxi, a cyclist and a walker to do."""

from functools import lru_cache
from typing import NamedTuple

from routing.graph.roads import BARRED, GATED, LOCAL, OPEN, PRIVATE, STEPS
from routing.readers.osm.permissions import (
    BICYCLE_KEYS,
    CLASSES,
    FOOT_KEYS,
    VEHICLE_KEYS,
    Keys,
    Tags,
    conditional_values,
    level_of,
)
from routing.readers.osm.speeds import CLASS_SPEEDS, INVITED_SPEEDS, crossing_seconds, speed_kmh
from routing.readers.report import Report

Levels = tuple[int, ...]

_FOOTWAYS = {"footway", "path", "pedestrian", "steps", "track", "cycleway", "corridor", "platform"}
_CYCLEWAYS = {"cycleway", "path", "track"}
_FAST_ROADS = {"motorway", "motorway_link"}
_NO_STOPPING = _FAST_ROADS | {"trunk_link", "ferry"}
_NO_THROUGH_SERVICES = {"parking_aisle", "driveway", "drive-through", "drive_through", "parking"}
# A car passes these unless a tag forbids it. It passes other barriers only if a tag allows it.
_PASSABLE = {"no", "gate", "lift_gate", "swing_gate", "sliding_gate", "entrance", "sally_port"}
_PASSABLE |= {"toll_booth", "border_control", "cattle_grid", "height_restrictor", "bump_gate"}
_PASSABLE |= {"kerb", "arch", "checkpoint"}
_WALLS = {"wall", "fence", "hedge"}
_NO_WHEELCHAIRS = {"stile", "turnstile", "full-height_turnstile", "kissing_gate", "step"}
_OBSTACLES = {
    "highway": {"motorway"},
    "railway": {"rail"},
    "waterway": {"river", "canal"},
    "natural": {"water", "coastline"},
}
WAY_KEYS = ("route", *_OBSTACLES)
_LEGAL_KEYS = {*CLASSES, "access", "area", "service", "oneway", "junction", "lanes", "motorroad"}
_LEGAL_KEYS |= {"cycleway", "ramp"}
_NEITHER_WAY = BARRED, BARRED


class Use(NamedTuple):
    """How a way may be used. Pairs are forward and backward."""

    levels: tuple[Levels, ...]  # For cars, and for taxis.
    kmh: tuple[float, ...]  # 0 where neither may drive.
    crossing_s: int
    can_stop: bool
    hindrance: int | None  # To walkers. None if they may not use it at all.
    can_cycle: tuple[bool, bool]
    is_obstacle: bool  # Nobody walks straight across it.
    kind: str
    street: str


def use_of(tags: Tags, report: Report) -> Use | None:
    """None for a way that matters to nobody."""
    kind = "ferry" if tags.get("route") == "ferry" else tags.get("highway", "")
    legal = tuple(item for item in tags.items() if item[0].partition(":")[0] in _LEGAL_KEYS)
    levels, hindrance, can_cycle, remarks = _rights(kind, legal)
    _note_once(report, remarks)
    forward, backward = (min(each) < BARRED for each in zip(*levels, strict=True))
    if kind in CLASS_SPEEDS and not (forward or backward):
        report.note("Roads skipped, because they are closed to cars and taxis")
    is_obstacle = _is_on_the_ground(tags) and any(
        tags.get(key) in values for key, values in _OBSTACLES.items()
    )
    if not (forward or backward or hindrance is not None or any(can_cycle) or is_obstacle):
        return None
    return Use(
        levels,
        (
            speed_kmh(tags, kind, "forward", report) if forward else 0.0,
            speed_kmh(tags, kind, "backward", report) if backward else 0.0,
        ),
        crossing_seconds(tags) if kind == "ferry" else 0,
        _is_on_the_ground(tags) and not (kind in _NO_STOPPING or _is_fast(tags, kind)),
        hindrance,
        can_cycle,
        is_obstacle,
        kind,
        (tags.get("name") or tags.get("ref", ""))[:100],
    )


def barrier_levels(tags: Tags, report: Report) -> Levels:
    """For cars and for taxis, at a node that has a `barrier` tag."""
    usual, own = OPEN if tags["barrier"] in _PASSABLE else BARRED, Report()
    levels = []
    for keys in VEHICLE_KEYS:
        level = level_of(tags, keys, own)
        # A private bollard is still a bollard, and a locked gate opens to nobody who is just sent.
        is_shut = usual == BARRED or tags.get("locked") == "yes"
        levels.append(BARRED if is_shut and level in (None, PRIVATE) else level or OPEN)
    _note_once(report, own)
    return tuple(levels)


def barrier_hindrance(tags: Tags) -> int | None:
    """None if it stops all walkers."""
    level = level_of(tags, FOOT_KEYS, Report())
    if level == BARRED or (level is None and tags.get("barrier") in _WALLS):
        return None
    has_step = tags.get("barrier") in _NO_WHEELCHAIRS or tags.get("kerb") == "raised"
    return GATED * (level == PRIVATE) | STEPS * _stops_wheelchairs(tags, has_step)


@lru_cache(maxsize=4096)
def _rights(
    kind: str, legal: tuple[tuple[str, str], ...]
) -> tuple[tuple[Levels, ...], int | None, tuple[bool, bool], Report]:
    """Most ways are tagged like many others."""
    tags, report = dict(legal), Report()
    levels = tuple(_levels(tags, kind, keys, report) for keys in VEHICLE_KEYS)
    return levels, _hindrance(tags, kind, report), _can_cycle(tags, kind, report), report


def _note_once(report: Report, own: Report) -> None:
    """The same tag is read for each class and direction."""
    for remark, examples in own.examples.items():
        report.note(remark, next(iter(examples), ""))


def _levels(tags: Tags, kind: str, keys: Keys, report: Report) -> Levels:
    if not (kind in CLASS_SPEEDS or kind in INVITED_SPEEDS) or tags.get("area") == "yes":
        return _NEITHER_WAY
    service = tags.get("service")
    if kind in INVITED_SPEEDS or service == "emergency_access":
        # A bare `access=yes` on a ferry or a track says nothing about cars.
        plain = {key: value for key, value in tags.items() if not key.endswith(":conditional")}
        if level_of(plain, keys[:-1], report) not in (OPEN, LOCAL):
            return _NEITHER_WAY
    least = LOCAL if service in _NO_THROUGH_SERVICES else OPEN
    is_open = _oneway(tags, kind, keys, report)
    return tuple(
        max(least, level_of(tags, keys, report, direction) or OPEN)
        if is_open[at] or _has_own_lane(tags, keys, direction)
        else BARRED
        for at, direction in enumerate(("forward", "backward"))
    )


def _has_own_lane(tags: Tags, keys: Keys, direction: str) -> bool:
    """Against the flow of a one-way street."""
    return any(
        tags.get(f"{key}:{direction}") in ("yes", "designated")
        or tags.get(f"lanes:{key}:{direction}", "0") != "0"
        for key in keys
        if key in ("taxi", "psv")
    )


def _oneway(tags: Tags, kind: str, keys: Keys, report: Report) -> tuple[bool, bool]:
    """Whether it is open forward at all times, and backward."""
    circular = tags.get("junction") in ("roundabout", "circular")
    values: list[str] = []
    for key in (*(f"oneway:{each}" for each in keys[:-1]), "oneway"):
        values += conditional_values(tags, key)
        if key in tags:
            break
    if values or tags.get(key) == "reversible":
        report.note("Conditional one-way streets, driven only in a direction that is always open")
    values.append(tags.get(key, "yes" if circular or kind in _FAST_ROADS else "no"))
    return (
        {"-1", "reverse", "reversible"}.isdisjoint(values),
        {"yes", "true", "1", "reversible"}.isdisjoint(values),
    )


def _can_cycle(tags: Tags, kind: str, report: Report) -> tuple[bool, bool]:
    is_fast = _is_fast(tags, kind)
    if (kind in CLASS_SPEEDS or kind in _CYCLEWAYS) and not is_fast:
        is_open = (level_of(tags, BICYCLE_KEYS, report) or OPEN) <= LOCAL
    else:
        is_invited = level_of(tags, ("bicycle",), report) in (OPEN, LOCAL)
        is_open = (is_fast or kind in _FOOTWAYS) and is_invited
    if not is_open or tags.get("cycleway", "").startswith("opposite"):
        return is_open, is_open
    return _oneway(tags, kind, ("bicycle", "access"), report)


def _hindrance(tags: Tags, kind: str, report: Report) -> int | None:
    if kind not in CLASS_SPEEDS and kind not in _FOOTWAYS:
        return None
    if _is_fast(tags, kind) and level_of(tags, ("foot",), report) not in (OPEN, LOCAL):
        return None
    if (level := level_of(tags, FOOT_KEYS, report)) == BARRED:
        return None
    has_steps = kind == "steps" and tags.get("ramp:wheelchair") != "yes"
    return GATED * (level == PRIVATE) | STEPS * _stops_wheelchairs(tags, has_steps)


def _stops_wheelchairs(tags: Tags, by_default: bool) -> bool:
    said = tags.get("wheelchair")
    return said == "no" or (by_default and said not in ("yes", "designated"))


def _is_fast(tags: Tags, kind: str) -> bool:
    return kind in _FAST_ROADS or tags.get("motorroad") == "yes"


def _is_on_the_ground(tags: Tags) -> bool:
    return tags.get("tunnel", "no") == tags.get("bridge", "no") == "no"
