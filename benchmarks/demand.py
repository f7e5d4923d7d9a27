"""Generated journeys on any network."""

import numpy as np

from routing.graph.geometry import Place, metres_between
from routing.graph.kernel import Ints
from routing.graph.network import RoadNetwork
from routing.graph.units import HOUR

_METRES_A_DEGREE = 111_195
MORNING = 19_049_724_000  # 2030-05-14 at 07:00 UTC.


def usual_km(network: RoadNetwork, most: float) -> float:
    """A mean trip length that suits the network's size."""
    nodes = network.roads.nodes
    corners = np.quantile([nodes.lat, nodes.lon], [0.02, 0.98], axis=1)
    return min(most, round(float(metres_between(*corners[0], *corners[1])) / 3000, 1))


def journeys(
    network: RoadNetwork, count: int, mean_km: float, hours: float, seed: int
) -> tuple[Ints, Ints, Ints]:
    """Origins, destinations and departures.

    As in Plate's experiments, origins are spread evenly over the nodes, and the distances are
    memoryless. A destination is drawn again if it is far from every road.
    """
    random, nodes = np.random.default_rng(seed), network.roads.nodes
    origins = random.choice(np.flatnonzero(nodes.can_stop), count)
    destinations, lengths = origins.copy(), random.exponential(1000 * mean_km, count)
    while len(left := np.flatnonzero(destinations == origins)):
        lat, lon = nodes.lat[origins[left]], nodes.lon[origins[left]]
        angle, degrees = random.uniform(0, 2 * np.pi, len(left)), lengths[left] / _METRES_A_DEGREE
        north, east = degrees * np.sin(angle), degrees * np.cos(angle) / np.cos(np.radians(lat))
        found, off = network.stopping_places.nearest_to_each(
            list(map(Place, lat + north, lon + east))
        )
        destinations[left] = np.where(off < 100 + lengths[left] / 5, found, origins[left])
        lengths[left] = random.exponential(1000 * mean_km, len(left))
    return origins, destinations, MORNING + random.integers(int(hours * HOUR), size=count)
