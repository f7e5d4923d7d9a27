"""From a place to the road that serves it, and to the node that stands for that stretch of road."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from routing.graph.geometry import Place
from routing.graph.kernel import Flags, Floats, Ints
from routing.graph.lines import BESIDE_M, Feet, Lines
from routing.graph.roads import BARRED, PRIVATE, Roads
from routing.graph.snapping import Snapper
from routing.graph.ways_out import WaysOut

_AT_CORNER_M = 20.0  # Walking this far beats a drive round the block.
_ON_THE_SPOT_M = 0.5
_PAVEMENT_M = 5.0  # From the middle of a street. It runs on across the mouth of a drive.


class Kerb(NamedTuple):
    node: int  # From which drives are timed.
    place: Place  # Where the vehicle stops.
    edge: int  # Which that lies on, or -1 if the node itself is meant.
    metres_off: float  # Straight to the nearest road that could be used.
    walk_m: float


class RoadSnapper(Snapper):
    """Finds the road first, and then its node. An edge list has only its nodes to go by."""

    def __init__(self, roads: Roads, is_for_people: bool) -> None:
        nodes = roads.nodes
        self._roads, self._is_for_people = roads, is_for_people
        self._allowed = nodes.can_stop if is_for_people else nodes.is_connected
        super().__init__(nodes.lat, nodes.lon, self._allowed)
        self._remembered = lru_cache(maxsize=8192)(self._kerb)

    @cached_property
    def lines(self) -> Lines:
        roads, graph, allowed = self._roads, self._roads.graph, self._allowed
        ends = np.array([graph.tail, graph.head])
        usable = roads.nodes.is_connected[ends].all(axis=0) & allowed[ends].any(axis=0)
        usable &= roads.rules.own != BARRED
        second_best: Flags = roads.rules.own == PRIVATE
        if roads.has_kerbs:
            usable &= roads.kerbs.along | (not self._is_for_people)
            second_best |= ~roads.kerbs.along
            if self._is_for_people:  # Beside both an alley and a street, one waits at the street.
                second_best |= (roads.labels.text == "service")[roads.labels.kind]
        on_foot = (roads.hazards.obstacles, _PAVEMENT_M) if self._is_for_people else (None, 0.0)
        return Lines(graph, roads.nodes[1:3], roads.segments, usable, second_best, *on_foot)

    def kerb(self, place: Place, is_step_free: bool = False) -> Kerb:
        return self._remembered(place, is_step_free)

    def _kerbs(self, places: list[Place], is_step_free: bool) -> list[Kerb]:
        rows = np.array(places, float).reshape(-1, 2)
        feet = self.lines.nearest(rows)
        metres_off, walk = feet.metres_off.copy(), feet.metres_off.copy()
        if self._is_for_people and (away := np.flatnonzero(metres_off > BESIDE_M)).size:
            exits = self._ways_out.exits(rows[away], metres_off[away], is_step_free)
            for at, (foot, metres) in ((away[row], each) for row, each in exits.items()):
                for column, value in zip(feet, foot, strict=True):
                    column[at] = value[0]
                walk[at] = metres
        nodes, along = self.nodes_at(feet)
        is_moved = self._is_passed_by(feet.edge, nodes) & (along <= _AT_CORNER_M)
        is_at_node, spots = is_moved | (along < _ON_THE_SPOT_M), self._roads.nodes
        lat, lon = np.where(is_at_node, [spots.lat[nodes], spots.lon[nodes]], [feet.lat, feet.lon])
        return list(
            map(
                Kerb,
                nodes.tolist(),
                map(Place, lat.round(7).tolist(), lon.round(7).tolist()),
                np.where(along < _ON_THE_SPOT_M, -1, feet.edge).tolist(),
                metres_off.tolist(),
                (walk + is_moved * along).tolist(),
            )
        )

    def nearest(self, place: Place) -> tuple[int, float]:
        if not self._roads.has_kerbs:
            return super().nearest(place)
        return (kerb := self.kerb(place)).node, kerb.metres_off

    def nearest_to_each(self, places: list[Place]) -> tuple[Ints, Floats]:
        if not self._roads.has_kerbs:
            return super().nearest_to_each(places)
        kerbs = self._kerbs(places, False)
        nodes = np.array([each.node for each in kerbs], np.int64)
        return nodes, np.array([each.metres_off for each in kerbs])

    def nodes_at(self, feet: Feet) -> tuple[Ints, Floats]:
        """The end of each edge that stands for its point, and how far that is."""
        roads, kerbs = self._roads, self._roads.kerbs
        ends = np.array([self.lines.tail[feet.edge], roads.graph.head[feet.edge]])
        along = np.array([feet.share, 1 - feet.share]) * np.maximum(
            roads.graph.metres[feet.edge], 1
        )
        misfit = np.where(self._allowed[ends], along, np.inf)
        if roads.has_kerbs:
            misfit += 1000 * (self._is_passed_by(feet.edge, ends) & (along > _AT_CORNER_M))
        chosen = misfit.argmin(axis=0), np.arange(len(feet.edge))
        original = kerbs.original[ends[chosen]]
        return np.where(self._allowed[original], original, ends[chosen]), along[chosen]

    def _is_passed_by(self, edges: Ints, nodes: Ints) -> Flags:
        """A drive to a junction need not pass along a one-way street that ends there."""
        kerbs = self._roads.kerbs
        is_passed_by: Flags = kerbs.is_one_way[edges] & kerbs.is_junction[nodes]
        return is_passed_by

    @cached_property
    def _ways_out(self) -> WaysOut:
        return WaysOut(self._roads, self.lines)

    def _kerb(self, place: Place, is_step_free: bool) -> Kerb:
        if self._roads.has_kerbs:
            return self._kerbs([place], is_step_free)[0]
        node, metres = super().nearest(place)
        return Kerb(node, self._place(node), -1, metres, metres)

    def _place(self, node: int) -> Place:
        nodes = self._roads.nodes
        return Place(round(float(nodes.lat[node]), 7), round(float(nodes.lon[node]), 7))
