"""The engine on the simulator's scenarios."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measures import Yardstick, in_dijkstras, peak_memory
from benchmarks.running import Row
from benchmarks.scenarios import carpool_scenario, network_at, taxi_scenario
from benchmarks.sources import data, uses_data
from dispatch.simulation.figures import figures_of, summary_of
from dispatch.simulation.replay import replay
from dispatch.simulation.run import Run
from dispatch.simulation.scenario import read_scenario
from routing.graph.units import MINUTE
from routing.readers.decoding import decode

INSERTION_ALONE = "policy.rebalance=false", "policy.reoptimise=false"


class Measured(NamedTuple):
    run: Run
    summary: dict[str, Any]
    dijkstra_ms: float
    build_s: float

    def speed(self) -> Row:
        times = self.summary["match_ms"]
        return {
            "Scenario": self.run.scenario.name,
            "Served": f"{self.summary['served']:,} ({self.summary['served_pct']:.1f}%)",
            "Mean": f"{times['mean']:.3f} ms",
            "p99": f"{times['p99']:.2f} ms",
            "Dijkstra": f"{self.dijkstra_ms:.2f} ms",
            "Dijkstras a request": in_dijkstras(times["mean"], self.dijkstra_ms),
            "Peak memory": peak_memory(),
        }


def measure(file: str | Path, *settings: str) -> Measured:
    """A text names one of the real scenarios."""
    scenario = read_scenario(data(f"scenarios/{file}") if isinstance(file, str) else file, settings)
    network, build_s = network_at(scenario.network)
    yardstick = Yardstick(network.roads.graph)

    def progress(step: str, done: int, total: int) -> None:
        if step == "Requests":
            yardstick.sample(done, total)

    run = replay(scenario, network, progress)
    return Measured(run, summary_of(run, figures_of(run)), yardstick.milliseconds, build_s)


def carpool() -> Iterator[Row]:
    region = measure(carpool_scenario())
    yield region.speed()
    yield {
        "Nodes": region.run.network.roads.graph.node_count,
        "Build": f"{region.build_s:.1f} s",
        "Dijkstras": round(1000 * region.build_s / region.dijkstra_ms),
    }


def taxi() -> Iterator[Row]:
    """With the real data, also in the same hour of the other days."""
    yield measure(taxi_scenario(), *INSERTION_ALONE).speed()
    for path in sorted(data("scenarios/manhattan-history").iterdir()) if uses_data() else ():
        header, *rows = decode("", path.read_bytes()).splitlines()
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "hour").write_text(
                "\n".join([header, *(row for row in rows if "T18:" in row)])
            )
            other = measure(taxi_scenario(), *INSERTION_ALONE, f"requests={folder}/hour")
        yield other.speed() | {"Scenario": path.name.split(".")[0]}


def day() -> Iterator[Row]:
    measured = measure("manhattan-day/scenario.toml", *INSERTION_ALONE)
    yield measured.speed()
    parts = np.array_split(np.array(measured.run.match_ns) / 1e6, 6)
    yield {
        "Sixth of the day's requests": "Mean",
        **{str(number): f"{part.mean():.3f} ms" for number, part in enumerate(parts, 1)},
    }


def fleet_size() -> Iterator[Row]:
    summary = measure("manhattan-day/fleet-size.toml").summary
    yield {
        "Requests": summary["served"],
        "Chains": summary["chains"],
        "Taxis by first-fit": summary["vehicles_first_fit"],
        "Taxis by path cover": summary["vehicles"],
        "Mean": f"{summary['match_ms']['mean']:.2f} ms",
        "Peak memory": peak_memory(),
    }


def transit() -> Iterator[Row]:
    """The bus feed has runs from noon to four only, so the morning is also moved there."""
    name = "porto-alegre/transit.toml"
    with tempfile.TemporaryDirectory() as folder:
        for key in ("offers", "requests"):
            text = decode(key, data(f"scenarios/porto-alegre/{key}.csv.gz").read_bytes())
            later = re.sub(r"T(\d\d):", lambda hour: f"T{int(hour[1]) + 6}:", text)
            Path(folder, key).write_text(later)
        moved = measure(name, f"offers={folder}/offers", f"requests={folder}/requests")
    for label, measured in {"As given": measure(name), "Six hours later": moved}.items():
        run = measured.run
        gains = [run.transit_arrivals[number] - ride.arrives for number, ride in run.rides.items()]
        by_transit = [
            arrival - (run.requests.journeys[number].depart_after or 0)
            for number, arrival in run.transit_arrivals.items()
        ]
        yield {
            **measured.speed(),
            "Scenario": label,
            "Median without cars": f"{np.median(by_transit) / MINUTE:.0f} min",
            "Mean gain": f"{np.mean(gains) / MINUTE:.1f} min",
        }
