"""Meeting points: speed, Aissat and Oulamara's two tables, and what walking saves taxis."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from time import perf_counter
from typing import NamedTuple

import numpy as np

from benchmarks.replays import INSERTION_ALONE, measure
from benchmarks.running import Row
from benchmarks.scenarios import network_at
from benchmarks.sources import data
from dispatch.engine.matcher import Matcher
from dispatch.engine.meeting.finder import EXACT, METHODS, MeetingFinder, MeetingPolicy
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL
from dispatch.engine.warming import warm_meeting
from dispatch.simulation.demand import read_offers, read_requests
from dispatch.simulation.scenario import read_scenario
from routing.readers.report import Report

_MANHATTAN = "manhattan-meeting/scenario.toml"


class _Answer(NamedTuple):
    saving: int
    offer: int


def speed() -> Iterator[Row]:
    yield measure(_MANHATTAN).speed()
    yield measure("new-york-carpool/meeting.toml").speed()


def methods() -> Iterator[Row]:
    """Table 1 gives each method the exact method's offer. In Table 2 it chooses among all."""
    for method in METHODS:
        warm_meeting(method)
    for table, detour in product((1, 2), (0.1, 0.2)):
        finder, requests = _market(detour)
        exact = _answers(finder, EXACT, [(each, None) for each in requests])[0]
        asked: list[tuple[Journey, int | None]] = [
            (each, exact[each.id].offer if table == 1 else None)
            for each in requests
            if table == 2 or each.id in exact
        ]
        for method in METHODS:
            found, mean_ms = _answers(finder, method, asked)
            pairs = [(answer, exact[number]) for number, answer in found.items()]
            gaps = [1 - own.saving / best.saving for own, best in pairs if best.saving]
            yield {
                "Table": table,
                "Detour": detour,
                "Method": method,
                "Gap": f"{np.mean(gaps):.2%}",
                "Matches": f"{len(found) / len(exact):.1%}",
                "Same offer": f"{np.mean([own.offer == best.offer for own, best in pairs]):.1%}",
                "Time": f"{mean_ms:.2f} ms",
            }


def taxi_walks() -> Iterator[Row]:
    for metres in (0, 150, 300):
        settings = *INSERTION_ALONE, f"rules.max_walk_m={metres}"
        summary = measure("manhattan-peak/scenario.toml", *settings).summary
        yield {
            "Longest walk": f"{metres} m",
            "Served": f"{summary['served_pct']:.1f}%",
            "Driven": f"{summary['driven_h']:,.0f} h",
            "Driving a ride": f"{3600 * summary['driven_h'] / summary['served']:.0f} s",
            "Riders who walk": f"{summary.get('walked', 0) / summary['served']:.0%}",
            "Their mean walk": f"{summary.get('mean_walk_s', 0):.0f} s",
            "Mean": f"{summary['match_ms']['mean']:.2f} ms",
        }


def _market(detour: float) -> tuple[MeetingFinder, list[Journey]]:
    scenario = read_scenario(data(f"scenarios/{_MANHATTAN}"), [f"rules.detour={detour}"])
    network = network_at(scenario.network)[0]
    matcher = Matcher(network, CARPOOL)
    for trip in read_offers(scenario, network, Report()).trips:
        matcher.put(trip)
    return MeetingFinder(matcher), read_requests(scenario, network, Report()).journeys


def _answers(
    finder: MeetingFinder, method: str, asked: list[tuple[Journey, int | None]]
) -> tuple[dict[int, _Answer], float]:
    """By request, and the mean milliseconds."""
    found, began = {}, perf_counter()
    for request, offer in asked:
        with suppress(Refusal):
            match = finder.best_match(request, MeetingPolicy(method), offer=offer)
            found[request.id] = _Answer(match.deal.saving, match.insertion.trip.id)
    return found, 1000 * (perf_counter() - began) / len(asked)
