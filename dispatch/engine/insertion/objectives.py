"""What makes one insertion better than another."""

from dispatch.engine.plans.trip import DROPOFF
from routing.graph.clock import Clock, road_time
from routing.graph.kernel import Records, kernel

# The sum of everyone's margins to their deadlines falls by just what the sum of their delays rises,
# so the greatest margin is also the carpool's objective, the least delay.
LEAST_DETOUR, EARLIEST_PICKUP, GREATEST_MARGIN, EARLIEST_FINISH = range(4)
OBJECTIVES = ("least-detour", "earliest-pickup", "greatest-margin", "earliest-finish")
LEAST_DELAY = GREATEST_MARGIN
EARLIEST_ARRIVAL = 4  # Of the newcomer, for a leg of a longer journey.


@kernel
def score(
    objective: int, stops: Records, count: int, pickup: int, driving: int, delay: int
) -> tuple[int, int]:
    """The cost of a scheduled insertion, and what decides between equal costs."""
    if objective == LEAST_DETOUR:
        return driving, stops[pickup].time
    if objective == EARLIEST_PICKUP:
        return stops[pickup].time, driving
    if objective == GREATEST_MARGIN:
        return delay, driving
    last = count - 1
    is_anyone = objective == EARLIEST_FINISH
    while stops[last].kind != DROPOFF or not (
        is_anyone or stops[last].request == stops[pickup].request
    ):
        last -= 1
    return stops[last].time, driving


@kernel
def must_cost_more(
    clock: Clock, objective: int, driving: int, pickup: int, dropoff: int, cost: int
) -> bool:
    """By lower bounds on the added driving, and on the two times on the road clock."""
    if objective == LEAST_DETOUR:
        return driving > cost
    if objective == GREATEST_MARGIN:
        return False
    return (pickup if objective == EARLIEST_PICKUP else dropoff) > road_time(clock, cost)


@kernel
def totals(stops: Records, count: int) -> tuple[int, int]:
    """The driving without traffic, and the sum of delays up to a constant.

    Driving is weighed on the road clock, so no plan gains by putting a leg off to a quieter hour.
    """
    driving = delay = 0
    for at in range(count):
        driving += 0 if stops[at].floats else stops[at].travel  # An empty move is optional.
        delay += stops[at].weight * stops[at].time
    return driving, delay
