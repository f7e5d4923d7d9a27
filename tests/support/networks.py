import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from routing.graph.network import build_network
from routing.graph.roads import plain_roads
from routing.graph.units import UNREACHABLE


def network_from(count, edges):
    """Edges are tail, head, tenths of a second and metres."""
    tail, head, time, metres = np.array(edges, np.int64).T
    ids = np.arange(count)
    return build_network(
        plain_roads(ids, 10 + 0.0 * ids, 20 + 0.005 * ids, tail, head, time, 1.0 * metres)
    )


def random_network(random, count, connected=True, times=(100, 1500), metres=900):
    """No edge has a twin in the other direction, so a time read the wrong way round is wrong."""
    ends = [(random.randrange(count), random.randrange(count)) for _ in range(2 * count)]
    if connected:
        ring = random.sample(range(count), count)
        ends += zip(ring, ring[1:] + ring[:1], strict=True)
    return network_from(
        count, [(*each, random.randint(*times), random.randint(0, metres)) for each in ends]
    )


def scipy_times(graph, sources=None, weights=None):
    """Quickest times by SciPy's Dijkstra, with inf where there is no path."""
    weights = graph.travel_time.astype(float) if weights is None else weights
    # SciPy would add up parallel edges, so only the lightest is given to it.
    order = np.lexsort((weights, graph.head, graph.tail))
    order = order[graph.travel_time[order] < UNREACHABLE]
    _, first = np.unique(
        graph.tail[order].astype(np.int64) * graph.node_count + graph.head[order], return_index=True
    )
    kept = order[first]
    matrix = csr_matrix(
        (weights[kept], (graph.tail[kept], graph.head[kept])), (graph.node_count,) * 2
    )
    return dijkstra(matrix, indices=sources)
