"""The files that a run writes."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from pathlib import Path
from typing import Any

from dispatch.engine.trip import KIND_NAMES, NOBODY
from dispatch.simulation.figures import figures_of, summary_of
from dispatch.simulation.replay import Run
from dispatch.simulation.report import render_report
from routing.times import moment


def write_run(run: Run, folder: Path) -> dict[str, Any]:
    """Returns the summary."""
    figures = figures_of(run)
    summary = summary_of(run, figures)
    _write_csv(folder / "stops.csv", ("vehicle", "time", "node", "event", "request"), _stops(run))
    _write_csv(
        folder / "requests.csv",
        ("request", "status", "reason", "vehicle", "arrival"),
        _requests(run),
    )
    (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    (folder / "report.html").write_text(render_report(run, figures, summary), encoding="utf-8")
    return summary


def _stops(run: Run) -> Iterator[Sequence[object]]:
    ids, names = run.network.roads.nodes.id, run.requests.names
    for vehicle, visits in run.visits.items():
        for kind, node, request, time in visits:
            name = "" if request == NOBODY else names[request]
            yield vehicle, _iso(time, run.requests.zone), ids[node], KIND_NAMES[kind], name


def _requests(run: Run) -> Iterator[Sequence[object]]:
    for request, name in enumerate(run.requests.names):
        if ride := run.rides.get(request):
            yield name, "matched", "", ride.vehicle, _iso(ride.arrival, run.requests.zone)
        else:
            yield name, "unmatched", run.refused[request], "", ""


def _iso(time: int, zone: tzinfo) -> str:
    text = moment(time).astimezone(zone).isoformat(timespec="milliseconds")
    return text[:21] + text[23:]  # Tenths.


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)
