"""What the hour of the day costs a match, and what punctuality costs a service."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from time import thread_time

import numpy as np

from benchmarks.replays import measure
from benchmarks.running import Row
from benchmarks.workloads import Workload, carpools, taxis
from dispatch.engine.matcher import Matcher
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import retime
from dispatch.engine.plans.trip import TAXI
from routing.graph.network import RoadNetwork
from routing.graph.rhythm import STEADY, WEEK_HOURS

_REQUESTS, _IN_TURN = 10_000, 100


def pace() -> Iterator[Row]:
    """The pace changes every hour, but so little that both matchers have the same work."""
    rhythm = STEADY._replace(pace=1 + (1 + np.arange(WEEK_HOURS) % 2) / 500)
    for workload in (taxis(), carpools()):
        networks = workload.network, replace(workload.network, rhythm=rhythm)
        steady, paced = _seconds_in_turn(workload, networks)
        yield {
            "Scenario": workload.name,
            "Without": f"{1000 * steady:.3f} ms",
            "With a pace": f"{1000 * paced:.3f} ms",
            "Ratio": f"{paced / steady:.2f}",
        }


def punctuality() -> Iterator[Row]:
    for share in ("off", 0.75, 0.9, 0.95):
        summary = measure("manhattan-peak/delays.toml", f"rules.punctuality={share}").summary
        yield {
            "Punctuality": share,
            "Served": f"{summary['served_pct']:.1f}%",
            "On time": f"{summary['on_time_pct']:.1f}%",
            "Rescued": summary.get("rescued", 0),
            "Driving a ride": f"{3600 * summary['driven_h'] / summary['served']:.0f} s",
        }


def _seconds_in_turn(workload: Workload, networks: tuple[RoadNetwork, ...]) -> list[float]:
    """A request's mean on each network. They take turns, so the machine is the same to all."""
    matchers = [
        Matcher(each, workload.mode, keeps_to_plan=workload.mode == TAXI) for each in networks
    ]
    for matcher in matchers:
        for trip in workload.trips:
            matcher.put(retime(matcher.network, trip))
    requests, seconds = workload.requests[:_REQUESTS], [0.0] * len(matchers)
    for first in range(0, len(requests), _IN_TURN):
        for at, matcher in enumerate(matchers):
            began = thread_time()
            for each in requests[first : first + _IN_TURN]:
                with suppress(Refusal):
                    matcher.put(
                        matcher.best_insertion(each, workload.policy, workload.now(each)).trip
                    )
            seconds[at] += (thread_time() - began) * bool(first)  # The first turn loads kernels.
    return [each / (len(requests) - _IN_TURN) for each in seconds]
