"""Travel times against RoutingKit's customisable contraction hierarchy."""

from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.running import Row
from benchmarks.scenarios import network_at, region_map
from benchmarks.sources import peer
from routing.graph import queries
from routing.graph.kernel import Ints
from routing.graph.matrix import travel_matrix

_PAIRS = 20_000
_TABLES = (1, 100), (1, 10_000), (1000, 1000)
_CELLS = 1_000_000  # Of each shape, over all its rounds.


def travel_times() -> Iterator[Row]:
    """Each on one core. Every round has other nodes, so neither finds them in a cache."""
    kit, network = peer("routingkit_cch"), network_at(region_map())[0]
    graph, nodes = network.roads.graph, network.roads.nodes
    ends = graph.tail.tolist(), graph.head.tolist()
    order = kit.compute_order_inertial(
        graph.node_count, *ends, nodes.lat.tolist(), nodes.lon.tolist()
    )
    metric = kit.CCHMetric(kit.CCH(order, *ends, True), graph.travel_time.tolist())
    query, pinned = kit.CCHQuery(metric), kit.CCHOneToMany(metric, [0])
    draw: Callable[[int], Any] = partial(
        np.random.default_rng(0).choice, np.flatnonzero(nodes.is_connected)
    )

    def pairs(sources: list[int], targets: list[int]) -> list[int]:
        return [query.run(*pair).distance for pair in zip(sources, targets, strict=True)]

    def table(sources: list[int], targets: list[int]) -> list[list[int]]:
        pinned.repin_targets(targets)
        return [pinned.distances_from(source) for source in sources]

    rounds = [(draw(_PAIRS), draw(_PAIRS)) for _ in range(3)]
    yield _row("One to one", rounds, partial(queries.travel_times, network.spaces), pairs)
    for rows, columns in _TABLES:
        count = min(300, max(3, _CELLS // (rows * columns)))
        rounds = [(draw(rows), draw(columns)) for _ in range(count)]
        yield _row(
            f"{rows:,} to {columns:,}", rounds, partial(travel_matrix, network.spaces), table
        )


def _row(
    label: str,
    rounds: list[tuple[Ints, Ints]],
    own: Callable[[Ints, Ints], Ints],
    other: Callable[[list[int], list[int]], Any],
) -> Row:
    own(*rounds[0])
    ours = theirs = 0.0
    count = 0
    for sources, targets in rounds[1:]:
        lists = sources.tolist(), targets.tolist()
        began = perf_counter()
        found = own(sources, targets)
        between = perf_counter()
        expected = other(*lists)
        ours, theirs = ours + between - began, theirs + perf_counter() - between
        count += found.size
        if found.tolist() != expected:
            raise AssertionError(f"{label}: the travel times differ.")
    return {
        "Queries": label,
        "Jitney, each": f"{1e6 * ours / count:.3f} µs",
        "routingkit-cch": f"{1e6 * theirs / count:.3f} µs",
        "Ratio": f"{theirs / ours:.1f}",
    }
