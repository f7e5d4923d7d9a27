"""The yardstick for time, and peak memory."""

import resource
import sys
from statistics import median
from time import perf_counter

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from routing.graph.csr import Graph

_SAMPLES = 41


def dijkstra_ms(graph: Graph) -> float:
    """The median time of one one-to-all search by SciPy."""
    shape = graph.node_count, graph.node_count
    matrix = csr_matrix((graph.travel_time.astype(float), (graph.tail, graph.head)), shape)
    times = []
    for source in np.random.default_rng(0).integers(graph.node_count, size=_SAMPLES):
        began = perf_counter()
        dijkstra(matrix, indices=source)
        times.append(1000 * (perf_counter() - began))
    return median(times)


def peak_memory() -> str:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{peak * (1 if sys.platform == 'darwin' else 1024) / 1e9:.2f} GB"


def in_dijkstras(milliseconds: float, yardstick_ms: float) -> str:
    ratio = milliseconds / yardstick_ms
    return f"{ratio:.2f}" if ratio > 0.1 else f"1/{1 / ratio:.0f}"
