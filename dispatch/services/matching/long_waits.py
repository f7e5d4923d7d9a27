"""A journey by public transport has a longest wait: before it, during it, and after it."""

from collections.abc import Iterator
from itertools import pairwise

from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.refusals import Refusal
from routing.graph.units import MINUTE
from routing.models import Area
from routing.times import duration
from routing.transit.legs import Leg

LONG_WAIT = "long_wait"


def require_short_waits(area: Area, journey: Journey, legs: list[Leg], now: int) -> None:
    if area.max_transit_wait_s is None:
        return
    limit = duration(area.max_transit_wait_s)
    for wait, where in _waits(journey, legs, now):
        if wait > limit:
            sentence = (
                f"By public transport the rider would wait {-(-wait // MINUTE)} minutes {where}, "
                f"and the longest wait is {limit // MINUTE}."
            )
            raise Refusal(LONG_WAIT, sentence)


def _waits(journey: Journey, legs: list[Leg], now: int) -> Iterator[tuple[int, str]]:
    """A rider who has named both ends of the journey is content if it is near either."""
    ends = []
    if (leaves := journey.depart_before or journey.depart_after) is not None:
        ends.append((legs[0].departs - max(leaves, now), "before setting out"))
    if journey.arrive_by is not None:
        ends.append((journey.arrive_by - legs[-1].arrives, "at the destination"))
    yield min(ends)
    for leg, following in pairwise(legs):
        yield following.departs - leg.arrives, f"at {leg.end.name or 'a stop'}"
