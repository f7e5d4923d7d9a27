"""Run one benchmark. Each is a function that yields the rows of a table."""

import os
import sys
from pkgutil import resolve_name

import django

from benchmarks.sources import MissingError

# These run on any network.
COMPARISONS = {
    "carpool": "benchmarks.replays:carpool",
    "taxi": "benchmarks.replays:taxi",
    "travel-times": "benchmarks.peers.cch:travel_times",
    "uroad": "benchmarks.peers.uroad:uroad",
    "four-searches": "benchmarks.peers.four_searches:four_searches",
    "ridepy": "benchmarks.peers.ridepy:ridepy",
    "plans": "benchmarks.peers.solvers:plans",
    "offers": "benchmarks.sweeps:offers",
    "sweeps": "benchmarks.sweeps:sweeps",
    "pace": "benchmarks.clocks:pace",
    "threads": "benchmarks.threads:threads",
    "whole-path": "benchmarks.live.whole_path:whole_path",
    "level": "benchmarks.live.level:level",
}
BENCHMARKS = COMPARISONS | {
    "day": "benchmarks.replays:day",
    "fleet-size": "benchmarks.replays:fleet_size",
    "sharing": "benchmarks.sharing:sharing",
    "meeting": "benchmarks.meeting:speed",
    "meeting-methods": "benchmarks.meeting:methods",
    "taxi-walks": "benchmarks.meeting:taxi_walks",
    "transit": "benchmarks.replays:transit",
    "batch": "benchmarks.jobs:batch",
    "jobs": "benchmarks.jobs:each_job",
    "fair": "benchmarks.fairness:fair",
    "readers": "benchmarks.readers:growth",
    "first-start": "benchmarks.first_start:first_start",
    "large-maps": "benchmarks.large_maps:large_maps",
    "darp": "benchmarks.darp:darp",
    "darp-2003": "benchmarks.darp:darp_2003",
    "li-lim": "benchmarks.darp:li_lim",
    "paratransit": "benchmarks.jobs:paratransit",
    "places": "benchmarks.places:places",
    "kerbs": "benchmarks.kerbs:kerbs",
    "dashboard": "benchmarks.live.dashboard:dashboard",
    "true-times": "benchmarks.true_times:true_times",
    "punctuality": "benchmarks.clocks:punctuality",
    "bulk": "benchmarks.live.bulk:bulk",
    "fortnight": "benchmarks.live.fortnight:fortnight",
    "traffic": "benchmarks.live.traffic:traffic",
}

Row = dict[str, object]


def run(name: str) -> None:
    print(f"\n## {name}\n", flush=True)
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    django.setup()
    columns: list[str] = []
    try:
        for row in resolve_name(BENCHMARKS[name])():
            if list(row) != columns:
                print("\n" * bool(columns) + _line([*row]), _line(["---"] * len(row)), sep="\n")
                columns = list(row)
            cells = [f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row.values()]
            print(_line(cells), flush=True)
    except MissingError as missing:
        print(f"Skipped: it needs {missing}.")


def _line(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    run(sys.argv[1])
