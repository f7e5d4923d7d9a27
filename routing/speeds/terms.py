"""What an edge's time is made of: a first guess, times one factor for each term that it has.

A term's key names a place or a kind of road, never a node, so it means the same on a newer map.
"""

from typing import NamedTuple
from zlib import crc32

import numpy as np
from scipy.sparse import csr_matrix

from routing.graph.kernel import Floats, Ints
from routing.graph.roads import Roads
from routing.graph.units import SECOND
from routing.speeds.surroundings import Surroundings, grid_of, surroundings_of
from routing.speeds.typical import EdgeTimes, typical_times

_FASTEST_KMH = 130.0
# Empty roads are driven somewhat over their limits, many of which are guesses from the road's kind.
# An edge list's times may be those of a busy hour.
_OVER_LIMIT, _OVER_GIVEN = 1.2, 4.0
_MAX_SLOW_DOWN = 10.0
_MIXER = np.int64(0x2545F4914F6CDD1D)


class _Family(NamedTuple):
    """Each edge has one term of each family. Keys are stored, so a name must stay as it is."""

    name: str
    leeway: float  # How far the logarithm of such a factor is expected to lie from zero.
    parts: tuple[Ints, ...] = ()  # Edges that agree in these share the term.
    exposure: Floats | float = 1.0  # The power to which an edge takes the factor.


class Terms(NamedTuple):
    guess: Floats  # By edge, in tenths of a second.
    floor: Floats
    exposure: csr_matrix  # Edges by terms.
    keys: Ints  # By term, ascending.
    leeway: Floats

    def times(self, effects: Floats) -> Floats:
        """`effects` are the logarithms of the terms' factors."""
        logs = np.minimum(self.exposure @ effects, np.log(_MAX_SLOW_DOWN))
        times: Floats = np.maximum(self.floor, self.guess * np.exp(logs))
        return times


def is_edge_list(roads: Roads) -> bool:
    """Its times are given, where a map has only limits."""
    return list(roads.labels.text) == [""]


def terms_of(roads: Roads) -> Terms:
    around, as_read = surroundings_of(roads), roads.survey.limit_time.astype(float)
    if is_edge_list(roads):
        guess, speed_up = EdgeTimes(as_read, 0 * as_read, 0 * as_read), _OVER_GIVEN
    else:
        guess, speed_up = typical_times(roads, around), _OVER_LIMIT
    flat_out = roads.graph.metres / _FASTEST_KMH * 3.6 * SECOND
    floor = np.ceil(np.clip(flat_out, as_read / speed_up, as_read))

    edges, families = len(as_read), _families(roads, around, guess)
    each_key = np.stack([_keys(family, edges) for family in families], axis=1).ravel()
    keys, first, term = np.unique(each_key, return_index=True, return_inverse=True)
    powers = np.stack([np.broadcast_to(family.exposure, edges) for family in families], axis=1)
    rows = np.arange(edges + 1) * len(families)
    exposure = csr_matrix((powers.ravel(), term, rows), shape=(edges, len(keys)))
    exposure.eliminate_zeros()
    leeway = np.array([family.leeway for family in families])[first % len(families)]
    return Terms(guess.total, floor, exposure, keys, leeway)


def _families(roads: Roads, around: Surroundings, guess: EdgeTimes) -> list[_Family]:
    graph, nodes, labels = roads.graph, roads.nodes, roads.labels
    lat, lon = nodes.lat[[graph.tail, graph.head]], nodes.lon[[graph.tail, graph.head]]
    middle = grid_of(lat.mean(axis=0), lon.mean(axis=0))
    bearing = np.arctan2((lon[1] - lon[0]) * np.cos(np.radians(lat[0])), lat[1] - lat[0])
    heading = np.rint(bearing / (np.pi / 4)).astype(np.int64) % 8
    words = np.array([crc32(each.encode()) for each in labels.text.tolist()], np.int64)
    kind, street, total = words[labels.kind], words[labels.street], np.maximum(guess.total, 1)
    kmh = np.clip(graph.metres * 3.6 * SECOND / np.maximum(roads.survey.limit_time, 1), 5, 130)
    return [
        _Family("everywhere", 0.3),
        _Family("built-up", 0.2, exposure=around.built_up),
        _Family("junctions", 0.5, exposure=guess.at_junction / total),
        _Family("signals", 0.5, exposure=guess.at_signal / total),
        _Family("fast roads", 0.1, exposure=np.log(kmh / 40)),
        _Family("kind", 0.15, (kind,)),
        _Family("district", 0.1, (middle.cells(2000),)),
        _Family("quarter", 0.1, (middle.cells(500),)),
        _Family("street", 0.2, (street, kind, middle.cells(2000), heading)),
        _Family("stretch", 0.2, (kind, middle.cells(500), heading)),
        _Family("spot", 0.35, (kind, middle.cells(125), heading)),
    ]


def _keys(family: _Family, edges: int) -> Ints:
    keys = np.full(edges, crc32(family.name.encode()), np.int64)
    for part in family.parts:
        keys = keys * _MIXER + part
    return keys
