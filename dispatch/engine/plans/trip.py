"""A trip is a vehicle's ordered list of stops."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dispatch.engine.plans.costs import Terms
from routing.graph.kernel import Record, Records, kernel, record
from routing.graph.units import UNREACHABLE

NEVER = 2**52  # Later than any time. Its negative is earlier than any.
NO_LIMIT = UNREACHABLE  # Longer than any ride.
MAX_PATIENCE = 2**16 - 1
NOBODY = -1  # The request of a stop that is the driver's own.

# How a trip is scheduled.
CARPOOL = 0  # The driver never waits on the way, and leaves later instead.
TAXI = 1  # Every stop is as early as it can be, and the taxi may wait.
CHAIN = 2  # Like a carpool without a driver's own journey. It never drives empty.

# The kinds of stop. A trip begins with a START while its departure may still move, and otherwise
# with a VIA: the node and time from which it is planned. It always closes with an END.
START, VIA, PICKUP, DROPOFF, BREAK, END = range(6)
KIND_NAMES = ("start", "via", "pickup", "dropoff", "break", "end")


class Stop(NamedTuple):
    """One row of a trip's stops."""

    kind: int
    node: int
    request: int = NOBODY
    time: int = 0  # When the stop begins.
    earliest: int = -NEVER
    latest: int = NEVER
    max_ride: int = NO_LIMIT  # At a DROPOFF or END: the longest time since its PICKUP or START.
    excused: int = 0  # How far events have already pushed the stop past those two limits.
    travel: int = 0  # From the stop before.
    service: int = 0  # How long the stop takes.
    seats: int = 0
    patience: int = 0  # How long a private driver may wait here, or a taxi longer than usual.
    weight: int = 0  # What a later time here adds to the sum of delays.
    floats: bool = False  # It has no place of its own, and happens wherever the vehicle is.
    alone: bool = False  # The rider shares with nobody.
    # Nothing may come before it: the vehicle is making this stop, or rests until this VIA.
    locked: bool = False
    chairs: int = 0  # How many of the party stay in a wheelchair.
    waived: int = 0  # Within a search: how far the safe time already lies past the limits.


STOP = record(
    kind="<i2",
    node="<i4",
    request="<i8",
    time="<i8",
    earliest="<i8",
    latest="<i8",
    max_ride="<i4",
    excused="<i4",
    travel="<i4",
    service="<i4",
    seats="<i2",
    patience="<u2",
    weight="i1",
    floats="?",
    alone="?",
    locked="?",
    chairs="<i2",
    waived="<i4",
)


def stop_array(stops: list[Stop]) -> Records:
    return np.array(stops, STOP)


@dataclass(frozen=True, slots=True, eq=False)
class Trip:
    id: int
    mode: int
    seats: int
    features: int  # Bits, as in `features.py`.
    stops: Records
    stop_time: int = 0  # The least that a new stop takes, whatever its rider asks.
    patience: int = 0  # The longest that its driver waits for a rider who may ask for that.
    terms: Terms = Terms()  # noqa: RUF009 - It is a tuple.
    layouts: int = 0  # As `seating.py` packs them.

    def stop_list(self) -> list[Stop]:
        return [Stop._make(row) for row in self.stops.tolist()]

    def with_stops(self, stops: list[Stop]) -> "Trip":
        return replace(self, stops=stop_array(stops))

    def stop_of(self, request: int, kind: int) -> Stop:
        return next(
            stop for stop in self.stop_list() if (stop.request, stop.kind) == (request, kind)
        )


@kernel
def is_shared(before: Record, stop: Record) -> bool:
    """Whether two stops in a row are one halt of the vehicle."""
    return bool(before.node == stop.node and before.kind != BREAK and stop.kind != BREAK)


@kernel
def boarding_of(stops: Records, first: int, at: int) -> int:
    """The position of the PICKUP or START that belongs to the stop at `at`, or -1."""
    for before in range(at - 1, first - 1, -1):
        if stops[before].request == stops[at].request and stops[before].kind in (PICKUP, START):
            return before
    return -1


@kernel
def aboard_before(stops: Records, at: int, count: int) -> int:
    """How many parties are in the vehicle as it reaches a stop."""
    aboard = 0
    for later in range(at, count):
        aboard += (stops[later].kind == DROPOFF) - (stops[later].kind == PICKUP)
    return aboard
