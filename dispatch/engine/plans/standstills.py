"""A taxi that should be moving but stands is expected to stand for as long again.

Its plan then begins in the future, so ETAs, matching and rescue all reckon with that.
"""

from typing import NamedTuple

from dispatch.engine.plans.drives import reaches, waits
from dispatch.engine.plans.trip import NOBODY, PICKUP, Trip
from routing.graph.geometry import Place, metres_between
from routing.graph.network import RoadNetwork
from routing.graph.units import MINUTE

_GRACE = 2 * MINUTE  # Longer than a red light.
_LONGEST = 30 * MINUTE
_DRIFT_M = 50.0  # The fixes of a parked taxi wander.
_AT_STOP_M = 100.0


class Standstill(NamedTuple):
    """It begins at a position that puts a plan out, and lasts until the taxi moves or reports."""

    lat: float
    lon: float
    since: int | None = None  # From when it should have moved. None while it need not.
    earlier: int = 0  # How long it stood here on earlier rides.
    until: int = 0  # It is not expected to leave before.


def watched(
    network: RoadNetwork, plan: Trip, known: Standstill | None, place: Place, time: int
) -> Standstill | None:
    """What is left of a standstill when the taxi is seen at this place."""
    if not known or metres_between(known.lat, known.lon, *place) > _DRIFT_M:
        return None
    if (grace := _grace(network, plan, place)) is None:
        if known.since is not None and known.until > known.since:
            return known._replace(since=None, earlier=known.earlier + time - known.since)
        return known._replace(since=None)
    since = time if known.since is None else known.since
    if time - since < grace:
        return known._replace(since=since)
    return known._replace(since=since, until=time + min(known.earlier + time - since, _LONGEST))


def begun(network: RoadNetwork, plan: Trip, place: Place, time: int) -> Standstill | None:
    return None if _grace(network, plan, place) is None else Standstill(*place, time)


def _grace(network: RoadNetwork, plan: Trip, place: Place) -> int | None:
    """How long the taxi may stand here. None if it is idle, rests, or waits for a rider."""
    here, following = plan.stop_list()[:2]
    arrives = reaches(network.clock, plan.stops, 1, here.time + here.service)
    if here.locked or following.request == NOBODY or waits(network.clock, arrives, following.time):
        return None
    if not following.locked and metres_between(*place, *network.place(following.node)) > _AT_STOP_M:
        return _GRACE + here.service
    return None if following.kind == PICKUP else _GRACE + following.service
