"""Send idle taxis toward expected demand, by a transportation model between zones.

A zone's k-th taxi is worth the chance that at least k are needed there soon, by the forecast. A
move is made only if it is worth more than its driving.
"""

from collections.abc import Sequence
from math import cos, radians
from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc

from dispatch.engine.insertion.outlook import LASTS, Shortage, outlook_of, return_times
from dispatch.engine.plans.trip import DROPOFF, NEVER, Trip
from dispatch.planning.forecast import AHEAD, NO_HISTORY, Usual, expected
from dispatch.planning.programs import Program
from routing.graph.kernel import Flags, Floats, Ints
from routing.graph.matrix import travel_matrix
from routing.graph.network import RoadNetwork
from routing.graph.queries import travel_times
from routing.graph.units import MINUTE

_HORIZON = 10 * MINUTE
_TAXIS_A_REQUEST = 0.45  # The others share a ride.
_WORTH = 90 * MINUTE  # Of a taxi that is sure to be needed at once, in empty driving.
_REACH = 0.5  # Within this share of the longest wait, a taxi serves a zone from where it is.
_MAX_ZONES, _LEAST_ZONE_M = 120, 300
_METRES_A_DEGREE = 111_195
_PROOF = 30  # Fewer requests unserved, or taxis needed, are no proof of a shortage.
# With a greater share of the taxis standing there is no shortage, and no rationing.
_MAX_SPARE, _MAX_SPARE_TO_RATION = 0.2, 0.1
_RATIONED = 0.45  # Of the share that went unserved lately. Below 1, so that rationing dies out.


class Demand(NamedTuple):
    """The requests of the last MEMORY, oldest first."""

    origins: Ints
    destinations: Ints
    unserved: Flags  # For lack of a taxi.
    span: int  # How long they have been watched.
    max_wait: int  # On the road clock.
    usual: Usual = NO_HISTORY


class Rebalancing(NamedTuple):
    targets: dict[int, int]  # By trip, the node to head for. The other idle taxis stay.
    idle: int
    driving: int
    # The share of the taxis that the zones will soon need which they have.
    covered_before: float
    covered_after: float
    shortage: Shortage | None


def rebalance(
    network: RoadNetwork, trips: Sequence[Trip], demand: Demand, now: int, seconds: float = 30
) -> Rebalancing:
    """The trips begin where their taxis now are."""
    idle, free = _supply(trips, now)
    origins = np.concatenate([demand.origins, demand.usual.nodes])
    if not (trips and (len(demand.origins) or demand.usual.soon.any())):
        return Rebalancing({}, len(idle), 0, 0, 0, None)
    places = np.array(list(idle.values()), np.int64)
    nodes = np.concatenate([origins, places, np.array(free, np.int64)])
    zone, centres = _zones(network, nodes, len(origins))
    asked, standing, coming = np.split(zone, np.cumsum([len(origins), len(idle)]))
    idle_in, coming_to = (np.bincount(each, minlength=len(centres)) for each in (standing, coming))
    needed = _TAXIS_A_REQUEST * _rates(demand, asked, len(centres)) * _HORIZON
    beyond = travel_matrix(network.spaces, centres, centres) - _REACH * demand.max_wait
    flows, prices = _flows(np.maximum(0, beyond), needed, idle_in, coming_to, seconds)
    flows *= beyond > 0

    times, ids = travel_matrix(network.spaces, places, centres), list(idle)
    targets, driving = {}, 0
    for source, target in zip(*np.nonzero(flows), strict=True):
        own = np.flatnonzero(standing == source)
        for taxi in own[np.argsort(times[own, target], kind="stable")[: flows[source, target]]]:
            targets[ids[taxi]], standing[taxi] = int(centres[target]), -1
            driving += int(times[taxi, target])
    supply = idle_in + coming_to
    after = supply + flows.sum(axis=0) - flows.sum(axis=1)
    covered = (float(np.minimum(each, needed).sum() / needed.sum()) for each in (supply, after))
    spare = (len(idle) - len(targets)) / len(trips)
    shortage = None
    if spare < _MAX_SPARE and max(demand.unserved.sum(), needed.sum()) >= _PROOF:
        shortage = _shortage(network, demand, centres[needed > 0], prices[needed > 0], spare, now)
    return Rebalancing(
        targets,
        len(idle),
        round(driving * network.pace(now)),
        next(covered),
        next(covered),
        shortage,
    )


def _rates(demand: Demand, zones: Ints, count: int) -> Floats:
    """`zones` are those of today's origins, and then of the usual ones."""
    usual, span = demand.usual, max(demand.span, _HORIZON / 2)
    today, earlier = np.split(zones, [len(demand.origins)])
    counted = (today, None), (earlier, usual.lately), (earlier, usual.soon)
    asked, lately, soon = (np.bincount(at, by, count).astype(float) for at, by in counted)
    return expected(asked, lately, soon * span / AHEAD, usual.days) / span


def _shortage(
    network: RoadNetwork, demand: Demand, centres: Ints, prices: Floats, spare: float, now: int
) -> Shortage:
    """Rides are rationed only if many go unserved while hardly any taxi stands."""
    handicaps = np.rint(prices.max() - prices).astype(np.int64).tolist()
    shortage = Shortage(centres.tolist(), handicaps, NEVER, now + LASTS)
    if demand.unserved.sum() < _PROOF or spare >= _MAX_SPARE_TO_RATION:
        return shortage
    returns = outlook_of(network.spaces, shortage).returns
    direct = travel_times(network.spaces, demand.origins, demand.destinations)
    back = [return_times(network.spaces, returns, each) for each in demand[:2]]
    lately = demand.unserved[-max(_PROOF, len(demand.unserved) // 10) :].mean()
    if not (share := _RATIONED * lately * min(1, 2 * (1 - spare / _MAX_SPARE_TO_RATION))):
        return shortage
    # What a ride and the way back would take of a taxi that two riders share.
    burdens = (direct + back[1] - back[0]) / 2
    return shortage._replace(max_burden=int(np.quantile(burdens, 1 - share)))


def _supply(trips: Sequence[Trip], now: int) -> tuple[dict[int, int], list[int]]:
    """Where the idle taxis are, by trip, and where others will soon be free."""
    idle, free = {}, []
    for trip in trips:
        kinds, nodes, times = (trip.stops[name].tolist() for name in ("kind", "node", "time"))
        busy = max((at for at, kind in enumerate(kinds) if kind == DROPOFF), default=0)
        is_on_duty = trip.stops["latest"][busy + 1] > now + 2 * _HORIZON
        if is_on_duty and not busy and times[0] <= now + MINUTE:
            idle[trip.id] = nodes[0]
        elif is_on_duty and times[busy] <= now + _HORIZON:
            free.append(nodes[busy])
    return idle, free


def _zones(network: RoadNetwork, nodes: Ints, origins: int) -> tuple[Ints, Ints]:
    """The cell of a grid that each node is in, and a central node of each cell.

    That is one of the first `origins` nodes if it can be, so that a taxi may stop there.
    """
    lat, lon = network.roads.nodes.lat[nodes], network.roads.nodes.lon[nodes]
    north, east = lat * _METRES_A_DEGREE, lon * _METRES_A_DEGREE * cos(radians(round(lat[0])))
    size, count = _LEAST_ZONE_M / 1.25, _MAX_ZONES + 1
    while count > _MAX_ZONES:
        size *= 1.25
        zone = np.unique(north // size * 2**20 + east // size, return_inverse=True)[1]
        count = zone.max() + 1
    is_origin = np.arange(len(nodes)) < origins
    weight = np.where(is_origin, 1, 1e-6)
    up, across = (
        axis - (np.bincount(zone, weight * axis) / np.bincount(zone, weight))[zone]
        for axis in (north, east)
    )
    order = np.lexsort((np.hypot(up, across), ~is_origin, zone))
    return zone, nodes[order[np.searchsorted(zone[order], np.arange(count))]]


def _flows(
    cost: Floats, needed: Floats, idle: Ints, coming: Ints, seconds: float
) -> tuple[Ints, Floats]:
    """How many idle taxis of each zone serve each zone, and what one more is worth in each."""
    program, count = Program(), len(needed)
    arriving = program.rows(count, low=0)
    ranks = np.arange(int(needed.max() + 3 * needed.max() ** 0.5) + 1)
    # At four moments up to the horizon, so that a taxi which is needed sooner is worth more.
    chance = np.mean([pdtrc(ranks, needed[:, None] * part / 4) for part in range(1, 5)], axis=0)
    zone, rank = np.nonzero(chance > 0.05)
    needs = program.columns(len(zone), _WORTH * chance[zone, rank], is_whole=False)
    program.add(arriving[zone], needs, -1)
    arcs = []
    # A taxi that is still busy cannot be sent, so it serves only what is in its reach.
    for supply, limit in ((idle, _WORTH * chance[:, 0]), (coming, 1)):
        source, target = np.nonzero((cost < limit) & (supply[:, None] > 0) & (needed > 0))
        flow = program.columns(len(source), -cost[source, target], high=np.inf, is_whole=False)
        program.add(program.rows(count, high=supply)[source], flow)
        program.add(arriving[target], flow)
        arcs.append((source, target, flow))
    flows = np.zeros((count, count), np.int64)
    values, _, prices = program.maximise(seconds)
    if values is None:
        return flows, np.zeros(count)
    source, target, flow = arcs[0]
    flows[source, target] = np.rint(values[flow])  # A vertex of a flow model is whole.
    return flows, prices[arriving]
