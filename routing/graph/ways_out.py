"""Where the paths from a place that is away from any road come out on one."""

from heapq import heappop, heappush

import numpy as np

from routing.graph.kernel import Floats
from routing.graph.lines import Feet, Lines
from routing.graph.roads import STEPS, Roads

# The map does not say what lies off its paths, so a metre there counts as this many along one.
_OFF_PATH = 15.0
_LONGEST_WALK_M = 3000.0
_PAVEMENT_M = 12.0  # A path this near to a road can be left for it.


class WaysOut:
    """Whoever is at a place may use its private paths and gates."""

    def __init__(self, roads: Roads, kerbs: Lines) -> None:
        self._ways, self._kerbs = (ways := roads.walkways), kerbs
        every, has_steps = np.ones(len(ways.hindrance), bool), ways.hindrance & STEPS > 0
        self._paths = Lines(
            ways.graph, (ways.lat, ways.lon), ways.shapes, every, has_steps, roads.hazards.obstacles
        )
        self._is_on_road = np.zeros(len(ways.lat) + 1, bool)
        self._is_on_road[ways.at_road_node[roads.nodes.can_stop]] = True

    def exits(
        self, places: Floats, straight_m: Floats, is_step_free: bool
    ) -> dict[int, tuple[Feet, float]]:
        """The kerb and the walk to it, for the places where that beats going straight to a road."""
        if not self._paths:
            return {}
        starts, found = self._paths.nearest(places), {}
        spare = np.minimum(_OFF_PATH * (straight_m - starts.metres_off), _LONGEST_WALK_M)
        for at in np.flatnonzero((spare > _OFF_PATH) & (straight_m < _LONGEST_WALK_M)).tolist():
            passed = self._walk(starts.only(np.array([at])), spare[at], is_step_free)
            kerbs = self._kerbs.straight_to(passed[:, :2])
            metres = np.where(
                kerbs.metres_off <= _PAVEMENT_M, passed[:, 2] + kerbs.metres_off, np.inf
            )
            if metres.min() < np.inf:
                best = np.array([metres.argmin()])
                found[at] = kerbs.only(best), float(starts.metres_off[at] + metres.min())
        return found

    def _walk(self, start: Feet, limit: float, is_step_free: bool) -> Floats:
        """Rows of latitude, longitude and metres, up to the first node of a road."""
        ways, graph, edge = self._ways, self._ways.graph, start.edge[0]
        length, share = float(graph.metres[edge]), float(start.share[0])
        heap = sorted(
            [(share * length, self._paths.tail[edge]), ((1 - share) * length, graph.head[edge])]
        )
        if is_step_free and ways.hindrance[edge] & STEPS:
            heap.pop()
        passed, seen = [(start.lat[0], start.lon[0], 0.0)], set()
        while heap and heap[0][0] <= limit:
            metres, node = heappop(heap)
            if node in seen:
                continue
            seen.add(node)
            passed.append((ways.lat[node], ways.lon[node], metres))
            if self._is_on_road[node]:
                break
            for onward in range(graph.first_out[node], graph.first_out[node + 1]):
                if not (is_step_free and ways.hindrance[onward] & STEPS):
                    heappush(heap, (metres + float(graph.metres[onward]), graph.head[onward]))
        return np.array(passed)
