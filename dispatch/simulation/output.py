"""The files that a run writes."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from pathlib import Path
from typing import Any

from dispatch.engine.plans.costs import UNIT
from dispatch.engine.plans.trip import KIND_NAMES, NOBODY
from dispatch.simulation.figures import figures_of, summary_of
from dispatch.simulation.report import render_report
from dispatch.simulation.run import Run
from routing.times import moment

_MORE_COLUMNS = {
    "meeting-points": ("saving", "price"),
    "transit": ("transit_arrival",),
    "batch": ("role",),
}


def write_run(run: Run, folder: Path) -> dict[str, Any]:
    """Returns the summary."""
    figures = figures_of(run)
    summary = summary_of(run, figures)
    _write_csv(folder / "stops.csv", ("vehicle", "time", "node", "event", "request"), _stops(run))
    more = _MORE_COLUMNS.get(run.scenario.service, ())
    header = ("request", "status", "reason", "vehicle", "arrival", *more)
    _write_csv(folder / "requests.csv", header, _requests(run, more))
    (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    (folder / "report.html").write_text(render_report(run, figures, summary), encoding="utf-8")
    return summary


def _stops(run: Run) -> Iterator[Sequence[object]]:
    ids, names = run.network.roads.nodes.id, run.requests.names
    for vehicle, visits in run.visits.items():
        for kind, node, request, time in visits:
            name = "" if request == NOBODY else names[request]
            yield vehicle, _iso(time, run.requests.zone), ids[node], KIND_NAMES[kind], name


def _requests(run: Run, more: Sequence[str]) -> Iterator[Sequence[object]]:
    for request, name in enumerate(run.requests.names):
        cells = {
            column: f"{amounts[request] / UNIT:.4f}"
            for column, amounts in (("saving", run.savings), ("price", run.prices))
            if request in amounts
        }
        if request in run.transit_arrivals:
            cells["transit_arrival"] = _iso(run.transit_arrivals[request], run.requests.zone)
        if ride := run.rides.get(request):
            cells["role"] = "driver" if request in run.drivers else "rider"
            outcome = "matched", "", ride.vehicle, _iso(ride.arrives, run.requests.zone)
        else:
            outcome = "unmatched", run.refused[request], "", cells.get("transit_arrival", "")
        yield name, *outcome, *(cells.get(column, "") for column in more)


def _iso(time: int, zone: tzinfo) -> str:
    text = moment(time).astimezone(zone).isoformat(timespec="milliseconds")
    return text[:21] + text[23:]  # Tenths.


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)
