"""The scheduled jobs: batch carpools, and what each job adds to a day of taxis."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from benchmarks.measures import peak_memory
from benchmarks.replays import INSERTION_ALONE, measure
from benchmarks.running import Row
from routing.graph.units import SECOND

_DAY = "manhattan-day/scenario.toml"


def batch() -> Iterator[Row]:
    for users, method in [*((1000, each) for each in ("core", "m3", "m2", "m1")), (5000, "core")]:
        name, limit = f"manhattan-batch/users-{users}.toml", 600 if method != "core" else 60
        summary = measure(name, f"policy.method={method}", f"policy.time_limit_s={limit}").summary
        yield {
            "Users": users,
            "Method": method,
            **{name.capitalize(): summary[name] for name in ("pairs", "served", "bound")},
            "Pairing": f"{summary['pairs_s']:.2f} s",
            "Solving": f"{summary['solve_s']:.2f} s",
        }


def paratransit() -> Iterator[Row]:
    """A real day that was booked ahead, with all its vans and with fewer."""
    for count in (10, 7):
        summary = measure("chattanooga-day/scenario.toml", f"policy.fleet={count}").summary
        yield {
            "Vans": count,
            "Served": f"{summary['served']} of {summary['requests']}",
            "Driven": f"{summary['driven_h']:.1f} h",
            "Searching": f"{summary['optimise_s']:.0f} s",
        }


def each_job() -> Iterator[Row]:
    yield _day("Insertion alone", *INSERTION_ALONE)
    yield _day("Re-optimising", "policy.rebalance=false")
    yield _day("Rebalancing, with no rationing", "policy.reoptimise=false", "policy.ration=false")
    yield _day("Rebalancing", "policy.reoptimise=false")
    yield _day("Both, with no rationing", "policy.ration=false")
    yield _day("Both: the default")


def _day(label: str, *settings: str) -> Row:
    began = perf_counter()
    run, summary, *_ = measure(_DAY, *settings)
    span = np.ptp([each.depart_after or 0 for each in run.requests.journeys]) / SECOND
    return {
        "Day": label,
        "Served": f"{summary['served_pct']:.1f}%",
        "Driving a ride": f"{3600 * summary['driven_h'] / summary['served']:.0f} s",
        "Mean wait": f"{summary['mean_wait_s']:.0f} s",
        "Times real time": round(span / (perf_counter() - began)),
        "Peak memory": peak_memory(),
    }
