"""What the compiled baselines share. They use Jitney's schedule check, and none of its buckets."""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from benchmarks.running import Row
from benchmarks.workloads import Answer, Outcome, Workload
from dispatch.engine.insertion.search import MATCHED, Query, Search
from dispatch.engine.insertion.trial import Placing, try_placing
from dispatch.engine.matcher import Matcher
from dispatch.engine.plans.journey import Journey
from routing.graph.kernel import Ints, Record, kernel
from routing.graph.units import UNREACHABLE

TO_PICKUP, FROM_PICKUP, TO_DROPOFF, FROM_DROPOFF = range(4)


def first_legs(matcher: Matcher) -> Ints:
    """Where the stops of each trip begin, in the order of the trips' ids."""
    owners = matcher.index.owners[np.flatnonzero(matcher.index.is_live)]
    first: Ints = owners["first"][np.unique(owners["trip"], return_index=True)[1]]
    return first


def answer(
    workload: Workload, matcher: Matcher, request: Journey, find: Callable[[Search, Query], None]
) -> Answer:
    search, query = matcher.begin(request, workload.policy, workload.now(request), ())
    began = perf_counter()
    find(search, query)
    seconds, outcome = perf_counter() - began, search.outcome[0]
    return int(outcome["cost"]) if outcome["stage"] == MATCHED else None, seconds


def compared(workload: Workload, name: str, outcome: Outcome) -> Row:
    theirs = 1000 * float(np.mean(outcome.rival_seconds))
    return {
        "Scenario": workload.name,
        "Answers that agree": len(outcome.rival_seconds),
        "Jitney": f"{outcome.mean_ms:.3f} ms",
        name: f"{theirs:.2f} ms",
        "Ratio": f"{theirs / outcome.mean_ms:.1f}",
    }


@kernel
def try_all(search: Search, query: Query, owner: Record, count: int, times: Ints) -> None:
    """Every pair of legs of `search.present`. `times` has these four for each leg."""
    for boarding in range(count - 1):
        if times[boarding, TO_PICKUP] == UNREACHABLE:
            continue
        for alighting in range(boarding, count - 1):
            from_pickup = query.direct if alighting == boarding else times[boarding, FROM_PICKUP]
            to_dropoff = query.direct if alighting == boarding else times[alighting, TO_DROPOFF]
            four = (
                times[boarding, TO_PICKUP],
                from_pickup,
                to_dropoff,
                times[alighting, FROM_DROPOFF],
            )
            if max(four) < UNREACHABLE:
                try_placing(search, query, owner, count, Placing(0, boarding, alighting, *four))
