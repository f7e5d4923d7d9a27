"""Where a second core pays: on the scans of one request, as Plate has it, or on many quotes."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

from benchmarks.replays import measure
from benchmarks.running import Row
from benchmarks.scenarios import carpool_scenario
from benchmarks.workloads import Workload, carpools
from dispatch.engine.index.layout import Index
from dispatch.engine.index.scanning import FROM_DROPOFF, TO_PICKUP, Visit, scan_fixed_legs
from dispatch.engine.insertion.search import Query, Search
from dispatch.engine.matcher import Matcher
from dispatch.engine.plans.journey import Journey
from routing.graph.kernel import kernel

_REQUESTS = 10_000


def threads() -> Iterator[Row]:
    yield _scans(carpools())
    run = measure(carpool_scenario(), "policy.book=false").run
    yield {
        "Quotes": len(run.match_ns),
        "The threads' own time": f"{sum(run.match_ns) / 1e9:.1f} s",
        "Time on the clock": f"{run.serving_s:.1f} s",
        "Ratio": f"{sum(run.match_ns) / 1e9 / run.serving_s:.2f}",
    }


def _scans(workload: Workload) -> Row:
    """Requests take the two ways in turn, so that neither finds its buckets in a cache."""
    seconds: tuple[list[float], list[float]] = [], []

    def scan(matcher: Matcher, request: Journey) -> None:
        own = matcher.index
        other = own._replace(touched=own.touched.copy(), near=near, hits=own.hits.copy())
        search, query = matcher.begin(request, workload.policy, workload.now(request), ())
        is_shared, began = len(seconds[0]) > len(seconds[1]), perf_counter()
        if is_shared:
            backward = helper.submit(_scan, other, search, query, False, True)
            _scan(own, search, query, True, False)
            backward.result()
        else:
            _scan(own, search, query, True, True)
        seconds[is_shared].append(perf_counter() - began)

    near = Matcher(workload.network, workload.mode).index.near
    with ThreadPoolExecutor(1) as helper:
        workload.play(scan, _REQUESTS)
    one, two = (1e6 * sum(each[1:]) / len(each[1:]) for each in seconds)
    return {
        "The two scans": workload.name,
        "One thread": f"{one:.0f} µs",
        "Two threads": f"{two:.0f} µs",
        "Ratio": f"{one / two:.2f}",
    }


@kernel
def _scan(index: Index, search: Search, query: Query, forward: bool, backward: bool) -> None:
    start, end, spaces, stamp = search.ends[0], search.ends[1], search.spaces, query.stamp
    pickup = Visit(start.node, start.earliest, start.latest)
    dropoff = Visit(end.node, start.earliest + query.direct, end.latest)
    if backward:
        scan_fixed_legs(index, spaces, stamp, FROM_DROPOFF, dropoff, query.direct, 0)
    if forward:
        scan_fixed_legs(index, spaces, stamp, TO_PICKUP, pickup, query.direct, 0)
