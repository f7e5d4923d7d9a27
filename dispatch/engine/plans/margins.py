"""A margin for chance: a stop must keep its limit even at its safe time.

Each drive may overrun by a share of its time and a constant. Along a route overruns partly cancel:
they add up as if each had a correlation of a quarter with those before it, because a slow street or
a slow driver stays slow for a while. A wait takes up what has built up before it.
"""

from math import sqrt
from typing import NamedTuple

from dispatch.engine.plans.drives import reaches
from dispatch.engine.plans.trip import NO_LIMIT, NOBODY, is_shared
from routing.graph.clock import Clock
from routing.graph.kernel import Records, kernel
from routing.graph.units import SECOND


class Margin(NamedTuple):
    thousandths: int = 0
    constant: int = 0

    @classmethod
    def between(cls, factor: float, seconds: float) -> "Margin":
        """For a safe time of `factor * expected + seconds`."""
        return cls(round(1000 * (factor - 1)), round(seconds * SECOND))


NO_MARGIN = Margin()


@kernel
def overrun(margin: Margin, drive: int) -> int:
    return drive * margin.thousandths // 1000 + margin.constant if drive else 0


@kernel
def is_safe(clock: Clock, margin: Margin, stops: Records, count: int, exempt: int) -> bool:
    """No stop is less safe than it is allowed to be, but for those of the request `exempt`."""
    risk, free = 0, stops[0].time + stops[0].service
    for at in range(1, count if margin.thousandths or margin.constant else 0):
        stop = stops[at]
        risk, free = _risk_at(clock, margin, stops, at, risk, free)
        is_exempt = exempt != NOBODY and stop.request == exempt
        if stop.time + risk > stop.latest + stop.excused + stop.waived and not is_exempt:
            return False
    return True


@kernel
def waive(clock: Clock, margin: Margin, stops: Records, count: int) -> None:
    """Events may have used a margin up. Another rider may still come, if that makes it no worse."""
    risk, free = 0, stops[0].time + stops[0].service
    for at in range(1, count if margin.thousandths or margin.constant else 0):
        stop = stops[at]
        risk, free = _risk_at(clock, margin, stops, at, risk, free)
        stop.waived = min(max(0, stop.time + risk - stop.latest - stop.excused), NO_LIMIT)


@kernel
def safe_time(clock: Clock, margin: Margin, stops: Records, last: int) -> int:
    risk, free = 0, stops[0].time + stops[0].service
    for at in range(1, last + 1):
        risk, free = _risk_at(clock, margin, stops, at, risk, free)
    return int(stops[last].time + risk)


@kernel
def _risk_at(
    clock: Clock, margin: Margin, stops: Records, at: int, risk: int, free: int
) -> tuple[int, int]:
    """By how much a stop may be later than planned, and when the vehicle is free after it."""
    before, stop = stops[at - 1], stops[at]
    arrives = max(free, before.time)
    if not is_shared(before, stop):
        arrives = reaches(clock, stops, at, free)
        own = overrun(margin, arrives - free)
        risk = int(sqrt(risk * risk + own * own + risk * own // 2))
    return max(0, risk - max(0, stop.time - arrives)), max(free, stop.time + stop.service)
