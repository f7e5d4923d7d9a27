"""Believable times from a map alone. The figures are round on purpose: trips refine them."""

from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Floats
from routing.graph.roads import Roads
from routing.graph.units import SECOND
from routing.speeds.surroundings import Surroundings

STANDING_S = 60.0  # At both ends of a trip together.

# What parked cars, crossings and turning traffic add to the time at the limit, in a city.
_FRICTION = {"motorway": 0.0, "trunk": 0.0, "primary": 0.1, "secondary": 0.1, "ferry": 0.0}
_STREET_FRICTION, _COUNTRY_FRICTION = 0.25, 0.03
_FREE_OF_JUNCTIONS = ("motorway", "trunk", "ferry")
_JUNCTION_S, _SIGNAL_S = 1.0, 6.0

# How busy the roads are in each hour from midnight, out of 10.
_WORKDAY = [1, 1, 0, 0, 0, 0, 1, 4, 9, 9, 8, 8, 8, 8, 8, 8, 8, 10, 10, 7, 4, 3, 3, 2]
_SATURDAY = [3, 2, 2, 1, 0, 0, 0, 1, 2, 3, 4, 5, 6, 6, 6, 6, 6, 6, 6, 5, 4, 4, 4, 3]
_SUNDAY = [3, 2, 2, 1, 0, 0, 0, 0, 1, 2, 3, 3, 4, 4, 4, 4, 4, 4, 4, 3, 3, 2, 2, 1]
BUSYNESS = np.array(_WORKDAY * 5 + _SATURDAY + _SUNDAY) / 10
# What the busiest hour adds, on a map of open country and on one of a city with its outskirts.
_COUNTRY_PEAK, _CITY_PEAK = 0.05, 0.6
_CITY_BUILT_UP = 0.45


class EdgeTimes(NamedTuple):
    """In the week's quickest hour, in tenths of a second."""

    rolling: Floats
    at_junction: Floats
    at_signal: Floats

    @property
    def total(self) -> Floats:
        return self.rolling + self.at_junction + self.at_signal


def typical_times(roads: Roads, around: Surroundings) -> EdgeTimes:
    kinds, kind = roads.labels.text.tolist(), roads.labels.kind
    in_city = np.array([_FRICTION.get(each, _STREET_FRICTION) for each in kinds])[kind]
    friction = _COUNTRY_FRICTION + in_city * around.built_up
    gives_way = around.ends_at_junction & ~np.isin(kinds, _FREE_OF_JUNCTIONS)[kind]
    return EdgeTimes(
        roads.survey.limit_time * (1 + friction),
        gives_way * float(_JUNCTION_S * SECOND),
        roads.survey.has_signal * float(_SIGNAL_S * SECOND),
    )


def typical_paces(roads: Roads, around: Surroundings) -> Floats:
    """All roads share one pace, so it swings only as much as the map as a whole is a city."""
    built_up = np.average(around.built_up, weights=roads.graph.metres + 1)
    share = min(1.0, float(built_up) / _CITY_BUILT_UP) ** 2
    paces: Floats = 1 + (_COUNTRY_PEAK + (_CITY_PEAK - _COUNTRY_PEAK) * share) * BUSYNESS
    return paces
