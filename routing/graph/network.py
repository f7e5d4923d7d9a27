"""A road network that is ready for queries."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from routing.graph import queries
from routing.graph.csr import ranges
from routing.graph.geometry import Place
from routing.graph.hierarchy import Hierarchy, contract
from routing.graph.kernel import Floats, Ints
from routing.graph.paths import path_edges, points_along
from routing.graph.roads import Roads
from routing.graph.search_spaces import SearchSpaces, build_search_spaces
from routing.graph.snapping import Snapper
from routing.graph.units import Progress, no_progress


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    roads: Roads
    hierarchy: Hierarchy
    spaces: SearchSpaces

    @cached_property
    def stopping_places(self) -> Snapper:
        """Snaps a person: to where a car may stop."""
        nodes = self.roads.nodes
        return Snapper(nodes.lat, nodes.lon, nodes.can_stop)

    @cached_property
    def any_road(self) -> Snapper:
        """Snaps a vehicle, which may be on a motorway, in a tunnel or on a ferry."""
        nodes = self.roads.nodes
        return Snapper(nodes.lat, nodes.lon, nodes.is_connected)

    def travel_time(self, source: int, target: int) -> int:
        return queries.travel_time(self.spaces, int(source), int(target))

    def time_and_metres(self, source: int, target: int) -> tuple[int, int]:
        return queries.time_and_metres(self.spaces, int(source), int(target))

    def path(self, source: int, target: int) -> Ints:
        """The edges of the quickest path."""
        return path_edges(self.hierarchy, self.spaces, int(source), int(target))

    def places_along(self, sources: Ints, targets: Ints, elapsed: Ints) -> Floats:
        """Rows of latitudes, longitudes and headings, after some time on each quickest path."""
        given = (np.array(each, np.int64) for each in (sources, targets, elapsed))
        ends, share = points_along(self.hierarchy, self.spaces, self.roads.graph, *given)
        lat, lon = self.roads.nodes.lat[ends], self.roads.nodes.lon[ends]
        north, east = lat[1] - lat[0], lon[1] - lon[0]
        heading = np.degrees(np.arctan2(east * np.cos(np.radians(lat[0])), north)) % 360
        return np.array([lat[0] + share * north, lon[0] + share * east, heading])

    def place(self, node: int) -> Place:
        nodes = self.roads.nodes
        return Place(round(float(nodes.lat[node]), 7), round(float(nodes.lon[node]), 7))

    def vehicle_node(self, place: Place, earlier: int) -> int:
        """Snap a place that was node `earlier` of this or another network.

        That node is kept if it fits, because the copies of a restricted junction lie on one spot.
        """
        is_connected = self.roads.nodes.is_connected
        if earlier < len(is_connected) and is_connected[earlier] and self.place(earlier) == place:
            return earlier
        return self.any_road.nearest(place)[0]

    def street(self, node: int) -> str:
        """The name of a street at a node, or nothing."""
        labels, first_out = self.roads.labels, self.roads.graph.first_out
        names = labels.text[labels.street[first_out[node] : first_out[node + 1]]]
        return next((str(name) for name in names if name), "")

    def line(self, nodes: list[int]) -> list[Place]:
        """The course of the road along the quickest paths through some nodes."""
        segments, line = self.roads.segments, [self.place(nodes[0])]
        for source, target in pairwise(nodes):
            edges = self.path(source, target)
            pieces = ranges(
                segments.first[edges], segments.first[edges + 1] - segments.first[edges]
            )
            ends = np.round([segments.end_lat[pieces], segments.end_lon[pieces]], 7)
            line += map(Place, *ends.tolist())
        return line


def build_network(
    roads: Roads, rank: Ints | None = None, progress: Progress = no_progress
) -> RoadNetwork:
    """Prepare roads for queries. `rank` reuses the order of an earlier network with these nodes."""
    hierarchy = contract(roads.graph, rank, progress)
    return RoadNetwork(roads, hierarchy, build_search_spaces(hierarchy, progress))
