"""Run one benchmark. Each is a function that yields the rows of a table."""

import os
import sys
from pathlib import Path
from pkgutil import resolve_name

import django

BENCHMARKS = {
    "carpool": "benchmarks.replays:carpool",
    "taxi": "benchmarks.replays:taxi",
    "day": "benchmarks.replays:day",
    "fleet-size": "benchmarks.replays:fleet_size",
    "sharing": "benchmarks.sharing:sharing",
    "meeting": "benchmarks.meeting:speed",
    "meeting-methods": "benchmarks.meeting:methods",
    "taxi-walks": "benchmarks.meeting:taxi_walks",
    "transit": "benchmarks.replays:transit",
    "batch": "benchmarks.jobs:batch",
    "jobs": "benchmarks.jobs:each_job",
    "other-days": "benchmarks.jobs:other_days",
    "dashboard": "benchmarks.dashboard:dashboard",
    "darp": "benchmarks.darp:darp",
    "traffic": "benchmarks.traffic:traffic",
}
DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

Row = dict[str, object]


def run(name: str) -> None:
    print(f"\n## {name}\n")
    if not DATA.is_dir():
        print(f"Skipped: it needs the data in {DATA}.")
        return
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    django.setup()
    columns: list[str] = []
    for row in resolve_name(BENCHMARKS[name])():
        if list(row) != columns:
            print("\n" * bool(columns) + _line(list(row)), _line(["---"] * len(row)), sep="\n")
            columns = list(row)
        print(_line([f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row.values()]))
        sys.stdout.flush()


def _line(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    run(sys.argv[1])
