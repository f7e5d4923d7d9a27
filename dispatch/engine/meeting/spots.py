"""Where the rider can meet a vehicle, and where leave it."""

from math import inf

import numpy as np

from dispatch.engine.meeting.state import SPOT, Window
from dispatch.engine.plans.costs import UNIT
from dispatch.engine.plans.journey import Journey, Limits
from dispatch.engine.plans.trip import NEVER, NO_LIMIT, TAXI
from routing.graph.hub_tables import HubTable, least_costs
from routing.graph.kernel import Flags, Records
from routing.graph.modes import CAR, Mode
from routing.graph.search_spaces import SearchSpaces
from routing.graph.units import BY_TIME, MINUTE, SECOND, Rates


def window_of(request: Journey, limits: Limits, mode: int, now: int) -> Window:
    """`limits` are those of the request without its longest time aboard."""
    return Window(
        earliest=max(limits.earliest, now),
        leave_by=NEVER if request.depart_before is None else request.depart_before,
        pickup_by=limits.leave_by if mode == TAXI else NEVER,
        arrive_by=limits.arrive_by,
        max_travel=min(
            NEVER if limits.max_ride == NO_LIMIT else limits.max_ride,
            limits.arrive_by - max(limits.earliest, now),
        ),
        max_aboard=NO_LIMIT if request.max_ride is None else min(request.max_ride, NO_LIMIT),
    )


def access_rates(request: Journey) -> Rates:
    if request.access.mode == CAR:
        return request.rates
    return Rates(round(request.access.cost_per_minute * UNIT / MINUTE), 0)


def dearest_access(request: Journey) -> float:
    """Roughly, what getting to the furthest allowed spot costs."""
    access, rates = request.access, access_rates(request)
    if access.max_metres is None or access.mode == CAR:
        return inf if any(rates) else 0
    return rates.per_tenth * access.max_metres * 3.6 * SECOND / access.kmh


def door(node: int) -> Records:
    return np.array([(node, 0, 0, 0, 0)], SPOT)


def spots_near(
    mode: Mode,
    request: Journey,
    rates: Rates,
    max_time: int,
    max_cost: int,
    allowed: Flags,
    is_dropoff: bool,
    pace: float,
) -> Records:
    """Nearest first. The `pace` is that of the roads, for a rider who comes by car."""
    if rates.per_tenth:
        max_time = min(max_time, max_cost // rates.per_tenth)
    node, access = request.destination if is_dropoff else request.origin, request.access
    pace, max_time = pace if access.mode == CAR else 1, max(0, max_time)
    near = mode.road_nodes_around(
        node, access.kmh, int(max_time / pace), access.max_metres, is_dropoff
    )
    near = near._replace(time=np.rint(near.time * pace).astype(np.int64))
    spots = np.zeros(len(near.node), SPOT)
    spots["node"], spots["time"], spots["metres"] = near
    spots["cost"] = rates.per_tenth * near.time + rates.per_metre * near.metres
    return spots[allowed[near.node] & (spots["cost"] <= max_cost)]


def within_reach(
    spaces: SearchSpaces,
    table: HubTable,
    spots: Records,
    others: Records,
    is_dropoff: bool,
    max_time: int,
) -> Records:
    """The spots from which a ride to or from one of the others leaves the journey short enough."""
    nodes, times = others["node"].copy(), others["time"].copy()
    spots["beyond"] = least_costs(
        spaces, table, nodes, times, spots["node"].copy(), is_dropoff, BY_TIME
    )
    return spots.compress(spots["time"] + spots["beyond"] <= max_time)
