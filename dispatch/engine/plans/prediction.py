"""Where a vehicle is between GPS fixes, after section 2 of Varone and Janilionis."""

from typing import NamedTuple

import numpy as np

from dispatch.engine.plans.drives import leaves_for
from dispatch.engine.plans.replanning import as_of, seen_at
from dispatch.engine.plans.trip import NOBODY, Trip
from routing.graph.clock import after
from routing.graph.geometry import Place, metres_between
from routing.graph.locating import segments_near
from routing.graph.network import RoadNetwork

_STANDING_MPS = 1.0
_AT_STOP_M = 50.0
# A road that points the opposite way counts as this much further off, and the planned road nearer.
_WRONG_WAY_M = 60.0
_ON_ROUTE_M = 20.0


class Fix(NamedTuple):
    place: Place
    time: int
    speed: float | None = None  # Metres a second.
    heading: float | None = None  # Degrees clockwise from north.


def tracked(network: RoadNetwork, trip: Trip, fix: Fix, now: int, tolerance: int) -> Trip | None:
    """The trip from where a fix puts its vehicle, or None if the plan is still good enough."""
    planned = as_of(network, trip, now)
    here, following = planned.stop_list()[:2]
    left = leaves_for(network.clock, trip.stops, 1)
    route = network.route(trip.stops["node"][0], following.node, left)[0]
    if following.request != NOBODY and _is_at(network, fix, following.node):
        node, time = following.node, fix.time
    else:
        node, time, edge = _node_ahead(network, fix, route.tolist())
        leaves = leaves_for(network.clock, planned.stops, 1)
        is_due = network.tick(leaves) <= network.tick(here.time + here.service)
        if edge is not None and not (following.travel and is_due):
            node, time = _toward_junction(network, edge, time, now)
    actual = as_of(network, seen_at(network, planned, node, time), now)
    there, next_stop = actual.stop_list()[:2]
    off_plan = min(
        network.travel_time(here.node, there.node), network.travel_time(there.node, here.node)
    )
    is_same = len(actual.stops) == len(planned.stops) and off_plan <= tolerance
    return None if is_same and abs(next_stop.time - following.time) <= tolerance else actual


def _is_at(network: RoadNetwork, fix: Fix, node: int) -> bool:
    return bool(metres_between(*fix.place, *network.place(node)) <= _AT_STOP_M)


def _node_ahead(network: RoadNetwork, fix: Fix, route: list[int]) -> tuple[int, int, int | None]:
    """The node that the vehicle reaches next, when, and by which edge if its direction is known."""
    graph = network.roads.graph
    near = segments_near(network, fix.place)
    is_moving = fix.heading is not None and (fix.speed is None or fix.speed >= _STANDING_MPS)
    on_route = np.isin(near.edge, route)
    misfit = near.metres_off - _ON_ROUTE_M * on_route
    if is_moving and fix.heading is not None:
        misfit += _WRONG_WAY_M * (1 - np.cos(np.radians(near.heading - fix.heading))) / 2
    usable = network.roads.nodes.is_connected[graph.head[near.edge]]
    best = int(np.where(usable, misfit, np.inf).argmin())
    if not (is_moving or on_route[best]):
        return network.any_road.nearest(fix.place)[0], fix.time, None
    edge = int(near.edge[best])
    time = after(network.clock, fix.time, round(near.share_left[best] * graph.travel_time[edge]))
    return int(graph.head[edge]), time, edge if is_moving else None


def _toward_junction(network: RoadNetwork, edge: int, time: int, now: int) -> tuple[int, int]:
    """With no route, follow the road for as long as it leaves no choice and time has passed."""
    graph, connected = network.roads.graph, network.roads.nodes.is_connected
    behind = int(np.searchsorted(graph.first_out, edge, side="right")) - 1
    node = int(graph.head[edge])
    while time < now:
        onward = [
            each
            for each in range(graph.first_out[node], graph.first_out[node + 1])
            if graph.head[each] != behind and connected[graph.head[each]]
        ]
        if len(onward) != 1:
            break
        time = after(network.clock, time, max(1, int(graph.travel_time[onward[0]])))
        behind, node = node, int(graph.head[onward[0]])
    return node, time
