"""Trips that were driven: which of them can be believed, and what a network expects of them."""

from typing import NamedTuple

import numpy as np

from routing.graph.geometry import Place
from routing.graph.kernel import Flags, Floats, Ints
from routing.graph.network import RoadNetwork
from routing.graph.units import SECOND, UNREACHABLE
from routing.readers.past_trips import PastTrips

# Further from a stopping place, too much of a trip was driven on roads that the map lacks.
LEARNING_SNAP_M = 250
_SHORTEST_M = 100
_SLOWEST_KMH, _FASTEST_KMH = 1.5, 160.0


class Drives(NamedTuple):
    """Trips between the nodes of one map."""

    source: Ints
    target: Ints
    departed: Ints
    real_s: Floats

    @property
    def size(self) -> int:
        return len(self.source)

    def only(self, kept: Flags | Ints | slice) -> "Drives":
        return Drives._make(column[kept] for column in self)


def snapped(network: RoadNetwork, trips: PastTrips) -> tuple[Drives, Floats]:
    """With the metres from each trip's worse end to its node."""
    ends = [Place(*each) for each in trips.places.reshape(-1, 2).tolist()]
    nodes, metres = network.stopping_places.nearest_to_each(ends)
    faced = np.array([network.facing(*each) for each in nodes.reshape(-1, 2).tolist()], np.int64)
    sources, targets = faced.reshape(-1, 2).T
    drives = Drives(sources, targets, trips.departed, trips.real_s)
    return drives, np.maximum(metres[::2], metres[1::2])


def believable(network: RoadNetwork, trips: PastTrips) -> tuple[Drives, dict[str, list[str]]]:
    """The good trips, oldest first, and the names of the others by their first fault."""
    drives, metres_off = snapped(network, trips)
    ends = zip(drives.source, drives.target, strict=True)
    metres = np.array([network.time_and_metres(*each)[1] for each in ends])
    faults = {
        "they have no arrival": np.isnan(drives.real_s),
        "they are off the map": metres_off > LEARNING_SNAP_M,
        "they end before they begin": drives.real_s < 0,
        "they end where they begin": metres < _SHORTEST_M,
        "they are impossibly fast": metres * 3.6 > _FASTEST_KMH * drives.real_s,
        "they are too slow to be one drive": metres * 3.6 < _SLOWEST_KMH * drives.real_s,
    }
    is_good, skipped = np.ones(drives.size, bool), {}
    for cause, has_fault in faults.items():
        skipped[cause] = [trips.names[at] for at in np.flatnonzero(has_fault & is_good)]
        is_good &= ~has_fault
    good = drives.only(is_good)
    return good.only(np.argsort(good.departed, kind="stable")), skipped


def expected_s(network: RoadNetwork, standing_s: float, drives: Drives) -> Floats:
    """From door to door, with half of the standing before the drive. NaN where no road leads."""
    leaves = drives.departed + round(standing_s * SECOND / 2)
    asked = zip(drives.source.tolist(), drives.target.tolist(), leaves.tolist(), strict=True)
    time = np.array([network.drive(*each)[0] for each in asked], float)
    return np.where(time < UNREACHABLE, time / SECOND + standing_s, np.nan)


class Accuracy(NamedTuple):
    median_error: float  # As a share of the real time.
    real_over_expected: float  # The median.
    mean_log_error: float

    def beats(self, other: "Accuracy") -> bool:
        """In the usual trip and over all of them, so that luck in one figure decides nothing."""
        return self.median_error < other.median_error and self.mean_log_error < other.mean_log_error

    def __str__(self) -> str:
        return (
            f"median error {self.median_error:.1%}, "
            f"real over expected {self.real_over_expected:.2f}"
        )


def accuracy_of(expected: Floats, real: Floats) -> Accuracy:
    ratio = real / np.maximum(expected, 1 / SECOND)
    return Accuracy(
        float(np.median(abs(1 / ratio - 1))),
        float(np.median(ratio)),
        float(abs(np.log(ratio)).mean()),
    )
