"""Where a vehicle is between GPS fixes, after section 2 of Varone and Janilionis."""

from typing import NamedTuple

import numpy as np

from dispatch.engine.plans.drives import leaves_for
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.replanning import as_of, seen_at
from dispatch.engine.plans.trip import NOBODY, Trip
from routing.graph.clock import after
from routing.graph.geometry import Place, metres_between
from routing.graph.kernel import Ints
from routing.graph.lines import BESIDE_M, Feet
from routing.graph.network import RoadNetwork
from routing.graph.units import UNREACHABLE

_STANDING_MPS = 1.0
_AT_STOP_M = 50.0
# Each counts a road as so much further from a fix: it points the opposite way; the vehicle could
# not have got there from where it was; the vehicle stands, where none may stop.
_WRONG_WAY_M, _LEAP_M, _NO_STOPPING_M = 60.0, 25.0, 25.0
_ON_ROUTE_M = 20.0  # The planned road counts as this much nearer.
_CONSIDERED_M = _WRONG_WAY_M + _LEAP_M + _NO_STOPPING_M + _ON_ROUTE_M
_NO_LEAP_M = 300.0  # A drive may be this much longer than twice the straight line.
_STRANDED_M = 100.0


class Fix(NamedTuple):
    place: Place
    time: int
    speed: float | None = None  # Metres a second.
    heading: float | None = None  # Degrees clockwise from north.

    @property
    def is_moving(self) -> bool:
        """In a known direction."""
        return self.heading is not None and (self.speed is None or self.speed >= _STANDING_MPS)


def off_map(network: RoadNetwork, place: Place, max_snap_m: float) -> str:
    """Why no drive can be planned from a place, or nothing."""
    metres = network.any_road.nearest(place)[1]
    if metres > max_snap_m:
        return f"is {metres:,.0f} m from the nearest road of the map"
    if metres > _STRANDED_M and network.roads.has_kerbs:
        nearest = network.every_road.nearest(np.array([place]))
        ends = network.every_road.tail[nearest.edge], network.roads.graph.head[nearest.edge]
        if (
            nearest.metres_off[0] <= BESIDE_M
            and not network.roads.nodes.is_connected[[*ends]].all()
        ):
            return "is on a road that the map does not join to the others"
    return ""


def tracked(network: RoadNetwork, trip: Trip, fix: Fix, now: int, tolerance: int) -> Trip | None:
    """The trip from where a fix puts its vehicle, or None if the plan is still good enough."""
    network = driven_by(network, trip.mode)
    planned = as_of(network, trip, now)
    here, following = planned.stop_list()[:2]
    left = leaves_for(network.clock, trip.stops, 1)
    route = network.route(trip.stops["node"][0], following.node, left)[0]
    foot, is_on_route = _road_under(network, fix, here.node, route)
    if following.request != NOBODY and _is_at(network, fix, foot, following.node):
        node, time = following.node, fix.time
    else:
        node, time, edge = _node_ahead(network, fix, foot, is_on_route)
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


def _road_under(network: RoadNetwork, fix: Fix, expected: int, route: Ints) -> tuple[Feet, bool]:
    """Where on the roads the vehicle most likely is, and whether that is on its route."""
    roads, lines = network.roads, network.any_road.lines
    near = lines.near(np.array([fix.place]), _CONSIDERED_M)
    near = near.only(near.metres_off <= near.metres_off.min() + _CONSIDERED_M)
    on_route = np.isin(near.edge, route)
    misfit = near.metres_off - _ON_ROUTE_M * on_route
    if fix.is_moving and fix.heading is not None:
        misfit += _WRONG_WAY_M * (1 - np.cos(np.radians(near.heading - fix.heading))) / 2
    elif roads.has_kerbs and (fix.speed or 0) < _STANDING_MPS:
        misfit += _NO_STOPPING_M * ~roads.kerbs.along[near.edge]
    longest = _NO_LEAP_M + 2 * metres_between(*fix.place, *network.place(expected))
    heads, head = np.unique(roads.graph.head[near.edge], return_inverse=True)
    drives = [
        min(network.time_and_metres(expected, each)[1], network.time_and_metres(each, expected)[1])
        for each in heads.tolist()
    ]
    misfit += _LEAP_M * (np.array(drives)[head] > longest)
    best = np.array([misfit.argmin()])
    return near.only(best), bool(on_route[best[0]])


def _is_at(network: RoadNetwork, fix: Fix, foot: Feet, node: int) -> bool:
    """A stop's kerb may be anywhere on the stretch of road that its node stands for."""
    if metres_between(*fix.place, *network.place(node)) <= _AT_STOP_M:
        return True
    is_standing = network.roads.has_kerbs and not fix.is_moving and (fix.speed or 0) < _STANDING_MPS
    return is_standing and network.same_spot(network.any_road.nodes_at(foot)[0][0], node)


def _node_ahead(
    network: RoadNetwork, fix: Fix, foot: Feet, is_on_route: bool
) -> tuple[int, int, int | None]:
    """The node that the vehicle reaches next, when, and by which edge if its direction is known."""
    if not (fix.is_moving or is_on_route):
        return int(network.any_road.nodes_at(foot)[0][0]), fix.time, None
    edge, graph = int(foot.edge[0]), network.roads.graph
    time = after(network.clock, fix.time, round((1 - foot.share[0]) * graph.travel_time[edge]))
    return int(graph.head[edge]), time, edge if fix.is_moving else None


def _toward_junction(network: RoadNetwork, edge: int, time: int, now: int) -> tuple[int, int]:
    """With no route, follow the road for as long as it leaves no choice and time has passed."""
    graph, connected = network.roads.graph, network.roads.nodes.is_connected
    behind = int(np.searchsorted(graph.first_out, edge, side="right")) - 1
    node = int(graph.head[edge])
    while time < now:
        onward = [
            each
            for each in range(graph.first_out[node], graph.first_out[node + 1])
            if not network.same_spot(graph.head[each], behind)
            and connected[graph.head[each]]
            and graph.travel_time[each] < UNREACHABLE
        ]
        if len(onward) != 1:
            break
        time = after(network.clock, time, max(1, int(graph.travel_time[onward[0]])))
        behind, node = node, int(graph.head[onward[0]])
    return node, time
