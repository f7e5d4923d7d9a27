"""The clock by which an area's week runs."""

from datetime import timedelta
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

import numpy as np

from routing.graph.geometry import metres_between
from routing.graph.kernel import Floats, Ints
from routing.graph.rhythm import WEEK_HOURS
from routing.graph.roads import Roads
from routing.graph.units import HOUR
from routing.times import moment

_EPOCH_HOUR = 72  # 1970 began on a Thursday.


def clock_of(roads: Roads, zone: ZoneInfo) -> ZoneInfo:
    """UTC is the zone that nobody has set. That of the nearest listed city is the better guess."""
    if zone.key != "UTC":
        return zone
    names, lat, lon = _cities()
    middle = np.median(roads.nodes.lat), np.median(roads.nodes.lon)
    return ZoneInfo(names[metres_between(lat, lon, *middle).argmin()])


def hours_ahead(clock: ZoneInfo, time: int) -> float:
    """Of UTC."""
    return (moment(time).astimezone(clock).utcoffset() or timedelta()) / timedelta(hours=1)


def hours_of_week(clock: ZoneInfo, times: Ints) -> Floats:
    """Since Monday began."""
    ahead = np.array([hours_ahead(clock, time) for time in times.tolist()])
    hours: Floats = (times / HOUR + ahead + _EPOCH_HOUR) % WEEK_HOURS
    return hours


@cache
def _cities() -> tuple[list[str], Floats, Floats]:
    """The time zone database has one for each zone, at a place such as +3843-00908."""
    lines = files("tzdata").joinpath("zoneinfo/zone.tab").read_text("utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    halves = [(place[: len(place) // 2], place[len(place) // 2 :]) for _, place, *_ in rows]
    lat = np.array([_degrees(north[:5]) for north, _ in halves])
    lon = np.array([_degrees(east[:6]) for _, east in halves])
    return [row[2] for row in rows], lat, lon


def _degrees(text: str) -> float:
    return float(text[:-2]) + float(text[0] + text[-2:]) / 60
