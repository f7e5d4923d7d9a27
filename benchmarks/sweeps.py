"""Plate's sweeps: one parameter varies, and the others keep his pre-set values."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.demand import journeys, usual_km
from benchmarks.measures import in_dijkstras, peak_memory
from benchmarks.running import Row
from benchmarks.scenarios import network_at, region_map
from benchmarks.workloads import Outcome, Workload
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.new_trips import offer_trip
from dispatch.engine.plans.trip import CARPOOL
from routing.graph.network import RoadNetwork
from routing.graph.units import MINUTE

_REQUESTS, _HOURS = 10_000, 3


@dataclass(frozen=True)
class _Setting:
    network: RoadNetwork
    km: float
    offers: int = 50_000
    detour: float = 0.5
    seats: int = 3
    slot_minutes: int = 15

    def play(self) -> Outcome:
        trips = [offer_trip(self.network, each) for each in self._made(self.offers, self.seats, 1)]
        workload = Workload("", self.network, CARPOOL, trips, list(self._made(_REQUESTS, 1, 2)))
        return workload.play(slot_width=self.slot_minutes * MINUTE)

    def _made(self, count: int, seats: int, seed: int) -> Iterator[Journey]:
        columns = (each.tolist() for each in journeys(self.network, count, self.km, _HOURS, seed))
        for number, (origin, destination, time) in enumerate(zip(*columns, strict=True)):
            yield Journey(
                number, origin, destination, time, max_wait=0, detour=self.detour, seats=seats
            )


def offers() -> Iterator[Row]:
    usual = _usual()
    first = usual.play()
    for count in (1000, 10_000, 50_000, 100_000, 200_000, 400_000):
        outcome = first if count == usual.offers else replace(usual, offers=count).play()
        yield {
            "Offers": count,
            **_figures(outcome),
            "Against 50,000": f"{outcome.mean_ms / first.mean_ms:.2f}",
            "Peak memory": peak_memory() if count >= usual.offers else "",
        }


def sweeps() -> Iterator[Row]:
    usual = _usual()
    first = usual.play()
    yield {"Varied": f"Nothing: trips of {usual.km:g} km", **_figures(first)}
    settings = {
        **{
            f"Trips of {usual.km * k:g} km": replace(usual, km=usual.km * k) for k in (0.25, 0.5, 2)
        },
        **{f"Detour {each}": replace(usual, detour=each) for each in (0.25, 1, 2)},
        **{f"Seats: {each}": replace(usual, seats=each) for each in (1, 2, 4)},
        **{f"Slots of {each} min": replace(usual, slot_minutes=each) for each in (5, 60, 1440)},
    }
    for label, setting in settings.items():
        outcome = setting.play()
        if setting.slot_minutes != usual.slot_minutes and outcome.served != first.served:
            raise AssertionError("The width of a slot has changed the answers.")
        yield {"Varied": label, **_figures(outcome)}


def _usual() -> _Setting:
    network = network_at(region_map())[0]
    return _Setting(network, usual_km(network, 10))


def _figures(outcome: Outcome) -> Row:
    return {
        "Served": f"{outcome.served / _REQUESTS:.1%}",
        "Mean": f"{outcome.mean_ms:.2f} ms",
        "p99": f"{1000 * np.quantile(outcome.seconds, 0.99):.2f} ms",
        "Dijkstras": in_dijkstras(outcome.mean_ms, outcome.yardstick.milliseconds),
    }
