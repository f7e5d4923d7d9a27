"""What a run amounts to."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from dispatch.engine.plans.costs import UNIT
from dispatch.engine.plans.trip import DROPOFF, END, PICKUP, START
from dispatch.simulation.run import Run
from routing.graph.clock import real_times, road_times
from routing.graph.kernel import Flags, Floats, Ints
from routing.graph.queries import travel_times
from routing.graph.units import HOUR, MINUTE, SECOND


@dataclass(frozen=True)
class Figures:
    """Times are in tenths of a second."""

    waits: Ints
    detours: Floats  # Time from door to door beyond the direct drive, as a share of it.
    leg_start: Ints
    leg_end: Ints
    leg_riders: Ints
    driving_alone: int  # If everyone who was served, and their private drivers, had driven alone.

    @property
    def driving(self) -> int:
        return int((self.leg_end - self.leg_start).sum())


def figures_of(run: Run) -> Figures:
    spaces, journeys = run.network.spaces, run.requests.journeys
    served = [
        (journeys[request], ride)
        for request, ride in run.rides.items()
        if request not in run.drivers
    ]
    ends = np.array([(each.origin, each.destination) for each, _ in served], np.int64).reshape(
        -1, 2
    )
    clock, leaves = run.network.clock, np.array([ride.leaves for _, ride in served], np.int64)
    arrives = road_times(clock, leaves) + travel_times(spaces, *ends.T.copy())
    direct = real_times(clock, arrives, leaves) - leaves
    aboard = np.array([ride.arrives - ride.leaves for _, ride in served], np.int64)
    waits = [
        ride.leaves - each.depart_after for each, ride in served if each.depart_after is not None
    ]

    visits = [visit for vehicle in run.visits.values() for visit in vehicle]
    kind, node, request, time = np.array(visits, np.int64).reshape(-1, 4).T.copy()
    party = np.array([each.seats for each in journeys] + [0])[request]
    riders = np.cumsum(party * (kind == PICKUP) - party * (kind == DROPOFF))
    is_leg = kind[1:] != START
    travel, leg_end = travel_times(spaces, node[:-1][is_leg], node[1:][is_leg]), time[1:][is_leg]
    leg_start = real_times(clock, road_times(clock, leg_end) - travel + 1, leg_end) - 1
    commutes = [
        (each[0].node, each[-1].node, each[0].time)
        for each in run.visits.values()
        if each[-1].kind == END
    ]
    own_driving = sum(way.before + way.after for way in run.own_ways.values() if way.drives)
    # Riders of public transport would not have driven.
    spared = 0 if run.scenario.service == "transit" else int(direct.sum()) - own_driving
    return Figures(
        np.array(waits, np.int64),
        (aboard - direct) / np.maximum(direct, 1),
        np.minimum(leg_start, leg_end),
        leg_end,
        riders[:-1][is_leg],
        spared + sum(run.network.drive(*each)[0] for each in commutes) if visits else 0,
    )


def summary_of(run: Run, figures: Figures) -> dict[str, Any]:
    requests, served = len(run.requests.names), len(run.rides)
    match_ms = np.array(run.match_ns or [0]) / 1e6
    return {
        "service": run.scenario.service,
        "requests": requests,
        "served": served,
        "served_pct": round(100 * served / max(1, requests), 2),
        **_punctuality(run),
        "mean_wait_s": round(_mean(figures.waits) / SECOND, 1),
        "mean_detour_pct": round(100 * _mean(figures.detours), 1),
        "driven_h": round(figures.driving / HOUR, 3),
        "driving_saved_h": round((figures.driving_alone - figures.driving) / HOUR, 3),
        "vehicles": len(run.visits),
        **run.counts,
        **_service_figures(run),
        "match_ms": {
            "mean": round(float(match_ms.mean()), 4),
            "p50": round(float(np.percentile(match_ms, 50)), 4),
            "p99": round(float(np.percentile(match_ms, 99)), 4),
        },
        "refusals": dict(Counter(run.refused.values()).most_common()),
        "skipped": dict(run.report.counts),
    }


def _punctuality(run: Run) -> dict[str, float]:
    late = np.array([*run.lateness.values()])
    return {"on_time_pct": round(100 * _mean(late <= MINUTE), 2)} if len(late) else {}


def _service_figures(run: Run) -> dict[str, float]:
    if run.scenario.service == "meeting-points":
        return {"saving": round(sum(run.savings.values()) / UNIT, 4)}
    if run.scenario.service == "transit":
        gains = [
            run.transit_arrivals[request] - ride.arrives for request, ride in run.rides.items()
        ]
        return {"mean_gain_s": round(_mean(np.array(gains)) / SECOND, 1)}
    walks = [way.before + way.after for way in run.own_ways.values() if way.before + way.after]
    return (
        {"walked": len(walks), "mean_walk_s": round(_mean(np.array(walks)) / SECOND, 1)}
        if walks
        else {}
    )


def _mean(values: Ints | Floats | Flags) -> float:
    return float(values.mean()) if len(values) else 0.0
