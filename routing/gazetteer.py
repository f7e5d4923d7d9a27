"""From the name of a street or a stop to its place."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from routing.graph.geometry import Place, metres_between
from routing.graph.kernel import Ints
from routing.graph.network import RoadNetwork

_JUNCTION = re.compile(r" (?:&|/) ")


def folded(name: str) -> str:
    """Without case and accents."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


class Gazetteer:
    """A street stands for its middle, and `A & B` for where two streets come nearest."""

    def __init__(self, network: RoadNetwork, stops: Iterable[tuple[str, Place]] = ()) -> None:
        roads, self._network, self._stops = network.roads, network, dict(stops)
        usable = roads.nodes.can_stop[roads.graph.head]
        self._street, self._node = roads.labels.street[usable], roads.graph.head[usable]
        self._streets = {str(roads.labels.text[each]): each for each in np.unique(self._street)}
        self._folded = {name: folded(name) for name in (*self._stops, *self._streets) if name}

    def search(self, text: str, limit: int = 8) -> list[tuple[str, Place]]:
        """The best matches first."""
        found = [(name, self._place(name)) for name in self._names(text, self._folded)[:limit]]
        if len(parts := _JUNCTION.split(text)) == 2 and not found:
            first, second = (self._names(part, self._streets)[:3] for part in parts)
            found = [
                (f"{a} & {b}", self._junction(a, b)) for a in first[:1] for b in second if a != b
            ]
        return found

    def _names(self, text: str, among: Iterable[str]) -> list[str]:
        query = folded(text)
        words, names = query.split(), [name for name in among if name]
        found = [
            name for name in names if words and all(word in self._folded[name] for word in words)
        ]
        return sorted(found, key=lambda name: (query not in self._folded[name], len(name), name))

    def _place(self, name: str) -> Place:
        if name in self._stops:
            return self._stops[name]
        own, nodes = self._nodes(name), self._network.roads.nodes
        lat, lon = nodes.lat[own], nodes.lon[own]
        return self._network.place(
            own[metres_between(lat, lon, np.median(lat), np.median(lon)).argmin()]
        )

    def _junction(self, first: str, second: str) -> Place:
        own, other, nodes = self._nodes(first), self._nodes(second), self._network.roads.nodes
        apart = metres_between(
            nodes.lat[own, None], nodes.lon[own, None], nodes.lat[other], nodes.lon[other]
        )
        return self._network.place(own[apart.min(axis=1).argmin()])

    def _nodes(self, street: str) -> Ints:
        nodes: Ints = np.unique(self._node[self._street == self._streets[street]])
        return nodes
