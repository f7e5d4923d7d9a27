"""`report.html`: a run's figures as charts and a map, in one file that needs no network."""

from datetime import tzinfo
from typing import Any

import numpy as np
from django.template.loader import render_to_string

from dispatch.engine.plans.refusals import SENTENCES
from dispatch.simulation.charts import Chart, histogram, pickup_map, stacked_bars
from dispatch.simulation.figures import Figures
from dispatch.simulation.run import Run
from routing.graph.kernel import Flags, Floats, Ints
from routing.graph.units import HOUR, MINUTE
from routing.times import moment

_MAX_BARS = 60
_STEPS = [minutes * MINUTE for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 360, 720, 1440)]


def render_report(run: Run, figures: Figures, summary: dict[str, Any]) -> str:
    journeys, zone = run.requests.journeys, run.requests.zone
    is_served = np.array([each.id in run.rides for each in journeys], bool)
    asked = np.array([each.depart_after or each.arrive_by for each in journeys], np.int64)
    on_map = np.array([run.refused.get(each.id) != "far_from_road" for each in journeys], bool)
    origins = np.array([each.origin for each in journeys], np.int64)
    charts = [
        _served_chart(asked, is_served, zone),
        _occupancy_chart(figures, zone),
        histogram(
            "Waits", "Rides, by minutes from the wished time to the pickup", figures.waits / MINUTE
        ),
        histogram(
            "Detours",
            "Rides, by percent of their time beyond the direct drive",
            100 * figures.detours,
        ),
    ]
    context = {
        "scenario": run.scenario,
        "tiles": _tiles(figures, summary),
        "charts": charts,
        "map": pickup_map(run.network.roads, origins[on_map], is_served[on_map]),
        "is_osm": len(run.network.roads.labels.text) > 1,
        "refusals": [
            (code, f"{count:,}", SENTENCES[code]) for code, count in summary["refusals"].items()
        ],
        "skipped": run.report.lines(),
        "settings": sorted({**run.scenario.rules, **run.scenario.policy}.items()),
    }
    return render_to_string("simulation/report.html", context)


def _tiles(figures: Figures, summary: dict[str, Any]) -> list[tuple[str, str, str]]:
    saved = 100 * (1 - figures.driving / figures.driving_alone) if figures.driving_alone else 0
    first_fit, on_time = summary.get("vehicles_first_fit"), summary.get("on_time_pct")
    punctuality = [] if on_time is None else [("On time", f"{on_time:.1f}%", "of those served")]
    return [
        (
            "Served",
            f"{summary['served_pct']:.1f}%",
            f"{summary['served']:,} of {summary['requests']:,} requests",
        ),
        *punctuality,
        (
            "Vehicles used",
            f"{summary['vehicles']:,}",
            f"first-fit needs {first_fit:,}" if first_fit else "",
        ),
        ("Mean wait", f"{summary['mean_wait_s'] / 60:.1f} min", "from the wished time"),
        ("Mean detour", f"{summary['mean_detour_pct']:.1f}%", "of the direct drive"),
        (
            "Driving saved",
            f"{saved:.1f}%",
            f"{summary['driven_h']:,.1f} h, against {figures.driving_alone / HOUR:,.1f} h alone",
        ),
        (
            "Matching time",
            f"{summary['match_ms']['mean']:.2f} ms",
            f"p99 {summary['match_ms']['p99']:.2f} ms",
        ),
    ]


def _served_chart(asked: Ints, is_served: Flags, zone: tzinfo) -> Chart:
    edges, labels = _periods(asked, zone)
    series = {"served": is_served, "refused": ~is_served}
    counts: dict[str, Ints | Floats] = {
        name: np.histogram(asked[own], edges)[0] for name, own in series.items()
    }
    return stacked_bars("Requests", "By the wished time", labels, counts)


def _occupancy_chart(figures: Figures, zone: tzinfo) -> Chart:
    edges, labels = _periods(np.concatenate([figures.leg_start, figures.leg_end]), zone)

    def vehicles(legs: Flags) -> Floats:
        driven = _time_since(figures.leg_start[legs], edges) - _time_since(
            figures.leg_end[legs], edges
        )
        mean: Floats = np.diff(driven) / np.diff(edges)
        return mean

    riders = np.minimum(figures.leg_riders, 3)
    names = {"3 or more riders": 3, "2 riders": 2, "1 rider": 1, "none": 0}
    series: dict[str, Ints | Floats] = {
        name: vehicles(riders == count) for name, count in names.items()
    }
    return stacked_bars("Occupancy", "Vehicles on the move, by riders aboard", labels, series)


def _time_since(times: Ints, edges: Ints) -> Ints:
    """At each edge, the sum over the earlier times of how long ago they were."""
    times = np.sort(times) - edges[0]
    passed = np.searchsorted(times, edges - edges[0])
    total: Ints = passed * (edges - edges[0]) - np.concatenate([[0], np.cumsum(times)])[passed]
    return total


def _periods(times: Ints, zone: tzinfo) -> tuple[Ints, list[str]]:
    first, last = (int(times.min()), int(times.max())) if len(times) else (0, 0)
    least = (last - first) // _MAX_BARS + 1
    step = next((each for each in _STEPS if each >= least), -(-least // _STEPS[-1]) * _STEPS[-1])
    edges = np.arange(first // step, last // step + 2) * step
    pattern = "%H:%M" if last - first < 30 * HOUR else "%d %b %H:%M"
    return edges, [moment(edge).astimezone(zone).strftime(pattern) for edge in edges[:-1]]
