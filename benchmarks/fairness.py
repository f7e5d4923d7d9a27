"""A day of taxis with no rationing: how many are served, and whether long rides fare as well."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.replays import measure
from benchmarks.running import Row
from benchmarks.sources import data
from routing.graph.queries import travel_times
from routing.readers.decoding import decode

_FEWER = 0.09


def fair() -> Iterator[Row]:
    """The second day is the first's eve, thinned by lot. Its own rows of `history` are skipped."""
    yield (first := _day("10 March"))
    packed = data("scenarios/manhattan-history/2026-03-09.csv.gz").read_bytes()
    header, *rows = decode("", packed).splitlines()
    count = round((1 - _FEWER) * int(str(first["Requests"])))
    kept = np.sort(np.random.default_rng(0).choice(len(rows), count, replace=False))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "day.csv").write_text("\n".join([header, *(rows[at] for at in kept)]))
        yield _day("9 March, with 9% fewer rides", f"requests={folder}/day.csv")


def _day(label: str, *settings: str) -> Row:
    run, summary, *_ = measure("manhattan-day/fair.toml", *settings)
    ends = np.array([(each.origin, each.destination) for each in run.requests.journeys])
    direct = travel_times(run.network.spaces, *ends.T.copy())
    is_served = np.isin(np.arange(len(direct)), list(run.rides))
    return {
        "Day": label,
        "Requests": len(direct),
        "Served": f"{is_served.mean():.2%}",
        "Of the longest tenth": f"{is_served[direct >= np.quantile(direct, 0.9)].mean():.2%}",
        "Driving a ride": f"{3600 * summary['driven_h'] / summary['served']:.0f} s",
        "Mean wait": f"{summary['mean_wait_s']:.0f} s",
    }
