"""The yardstick for time, and peak memory."""

import os
import resource
import subprocess
import sys
from statistics import median
from time import perf_counter

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from routing.graph.csr import Graph

_STEPS, _SEARCHES = 20, 4


class Yardstick:
    """The median time of a one-to-all search by SciPy.

    A shared machine changes its pace, so searches are spread through the run that they measure.
    """

    def __init__(self, graph: Graph) -> None:
        shape = graph.node_count, graph.node_count
        self._matrix = csr_matrix(
            (graph.travel_time.astype(float), (graph.tail, graph.head)), shape
        )
        self._random, self._times, self._share = np.random.default_rng(0), list[float](), -1
        self.sample(0, 1)

    def sample(self, done: int, total: int) -> None:
        if self._share == (share := _STEPS * done // max(1, total)):
            return
        self._share, times = share, []
        for source in self._random.integers(self._matrix.shape[0], size=_SEARCHES):
            began = perf_counter()
            dijkstra(self._matrix, indices=source)
            times.append(1000 * (perf_counter() - began))
        self._times += times[1:]  # The first finds the caches cold.

    @property
    def milliseconds(self) -> float:
        return median(self._times)


def peak_memory() -> str:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{peak * (1 if sys.platform == 'darwin' else 1024) / 1e9:.2f} GB"


def present_memory() -> str:
    kilobytes = subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())])
    return f"{int(kilobytes) * 1024 / 1e6:.0f} MB"


def in_dijkstras(milliseconds: float, yardstick_ms: float) -> str:
    ratio = milliseconds / yardstick_ms
    return f"{ratio:.2f}" if ratio > 0.1 else f"1/{1 / ratio:.0f}"
