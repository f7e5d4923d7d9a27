"""Sharing against no sharing, after Varone and Janilionis, on a quarter of Manhattan's peak."""

import tempfile
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.replays import INSERTION_ALONE, measure
from benchmarks.running import Row
from benchmarks.sources import data
from routing.readers.decoding import decode

_COLUMNS: dict[str, Callable[[dict[str, Any]], float]] = {
    "Served (%)": lambda summary: summary["served_pct"],
    "Mean wait (min)": lambda summary: summary["mean_wait_s"] / 60,
    "Mean detour (%)": lambda summary: summary["mean_detour_pct"],
    "Driving a ride (min)": lambda summary: 60 * summary["driven_h"] / summary["served"],
}


def sharing() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        settings = [*INSERTION_ALONE]
        for key, name in {"requests": "requests.csv.gz", "taxis": "taxis.csv"}.items():
            packed = data(f"scenarios/manhattan-peak/{name}").read_bytes()
            header, *rows = decode(name, packed).splitlines()
            Path(folder, key).write_text("\n".join([header, *rows[::4]]))
            settings.append(f"{key}={folder}/{key}")
        for stretch, minutes in product((1.8, 1.5, 1.2), (30, 20, 10)):
            rules = f"rules.detour={stretch - 1:.1f}", f"rules.max_wait_s={60 * minutes}"
            shared, alone = (
                measure("manhattan-peak/scenario.toml", *settings, *rules, policy).summary
                for policy in ("policy.sharing=true", "policy.sharing=false")
            )
            pairs = {name: f"{of(shared):.1f} / {of(alone):.1f}" for name, of in _COLUMNS.items()}
            yield {"λ": stretch, "Longest wait (min)": minutes, **pairs}
