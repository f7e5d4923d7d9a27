"""Which of many waiting requests one trip could possibly take."""

import numpy as np

from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.trip import START, Trip
from routing.graph.kernel import Flags, Ints
from routing.graph.network import RoadNetwork
from routing.graph.queries import travel_times


def could_take(
    network: RoadNetwork, trip: Trip, origins: Ints, destinations: Ints, opens: Ints, closes: Ints
) -> Flags:
    """True wherever the vehicle could serve the ride in time if it had nothing else to do."""
    network = driven_by(network, trip.mode)
    first, *_, last = trip.stop_list()
    leaves = first.earliest if first.kind == START else first.time
    pickup = np.maximum(
        opens, leaves + travel_times(network.spaces, np.full_like(origins, first.node), origins)
    )
    finish = pickup + travel_times(network.spaces, origins, destinations)
    if not last.floats:
        finish += travel_times(network.spaces, destinations, np.full_like(origins, last.node))
    fits: Flags = (pickup <= closes) & (finish <= last.latest + last.excused)
    return fits


def could_pass(network: RoadNetwork, trip: Trip, nodes: Ints, opens: Ints, closes: Ints) -> Flags:
    """True for the nodes within the trip's detour at some time in their windows."""
    return could_take(network, trip, nodes, nodes, opens, closes)
