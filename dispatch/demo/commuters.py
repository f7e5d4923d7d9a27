"""Made-up journeys between homes and jobs, on any network."""

from functools import lru_cache

import numpy as np

from routing.graph.geometry import Place, metres_between
from routing.graph.network import RoadNetwork

# On a large map the demo keeps to the middle, where a small fleet can still pool its rides.
_RADIUS_M = 3500


class Commuters:
    """Homes are on residential streets, and jobs on larger ones, more so near the centre."""

    def __init__(self, network: RoadNetwork) -> None:
        roads, self._network = network.roads, network
        usable = np.flatnonzero(roads.nodes.can_stop)
        lat, lon = roads.nodes.lat[usable], roads.nodes.lon[usable]
        self.centre = centre = network.place(
            network.stopping_places.nearest(Place(*np.median([lat, lon], axis=1)))[0]
        )
        away = metres_between(lat, lon, *centre)
        is_near = away <= max(_RADIUS_M, np.sort(away)[:50].max())
        self._nodes, away = usable[is_near], away[is_near]
        kind = roads.labels.text[roads.labels.kind[roads.graph.first_out[self._nodes]]]
        self._homes = np.where(kind == "residential", 1, 0.1)
        self._jobs = np.where(kind == "residential", 0.05, 1) / (1 + away / 500)

    def journey(self, random: np.random.Generator) -> tuple[Place, Place]:
        """Mostly to work, and sometimes back."""
        home = random.choice(len(self._nodes), p=self._homes / self._homes.sum())
        jobs = np.where(np.arange(len(self._nodes)) == home, 0, self._jobs)
        job = random.choice(len(self._nodes), p=jobs / jobs.sum())
        first, second = (home, job) if random.random() < 0.7 else (job, home)
        return self._network.place(self._nodes[first]), self._network.place(self._nodes[second])

    def showcase(self) -> tuple[Place, Place]:
        """One long journey, which is always the same."""
        random = np.random.default_rng(0)
        return max(
            (self.journey(random) for _ in range(20)),
            key=lambda ends: float(metres_between(*ends[0], *ends[1])),
        )


@lru_cache(maxsize=2)
def commuters_on(network: RoadNetwork) -> Commuters:
    return Commuters(network)
