"""The arrays of one search for meeting points."""

from typing import NamedTuple

from dispatch.engine.plans.costs import Bargain
from routing.graph.hub_tables import HubTable
from routing.graph.kernel import Records, record

# A place that the rider can get to from the origin, or from which to get to the destination.
SPOT = record(
    node="i8",
    time="i8",
    metres="i8",
    cost="i8",
    beyond="i8",  # The least time between here and the rider's other end, with a ride.
)

# A trip's leg for the pickup and its leg for the drop-off, which may be the same.
SLOT = record(
    first="i8",  # The trip's first leg in the index.
    trip="i8",
    boarding="i8",  # Among the legs that are left.
    alighting="i8",
    stage="i8",  # How far a match here would get: see `dispatch.engine.insertion.search`.
    start="i8",  # The node from which the first of the two legs leaves.
    end="i8",  # The node that the second reaches, or -1 if that stop floats.
    replaced="i8",  # The weight of the legs that the match would replace.
    whole="i8",  # The weight of the trip.
    per_tenth="i8",  # These three are the driver's terms.
    per_metre="i8",
    least_gain="i8",
    offset="i8",  # A match's score is its loss plus this.
    bound="i8",  # No match here scores less.
)

# A spot that a leg can afford to pass.
PASSING = record(
    spot="i8",
    node="i8",
    inbound="i8",  # The weight from the leg's first stop.
    outbound="i8",  # The weight to its second.
    time="i8",  # At a pickup the earliest, and at a drop-off the latest.
    loss="i8",  # The part of the loss that does not depend on the other spot.
    bound="i8",
)

CHOICE = record(slot="i8", pickup="i8", dropoff="i8", loss="i8", price="i8")


class Window(NamedTuple):
    """The rider's limits, from door to door."""

    earliest: int
    leave_by: int
    pickup_by: int
    arrive_by: int
    max_travel: int
    max_aboard: int


class Meeting(NamedTuple):
    window: Window
    bargain: Bargain
    pickups: Records  # Spots.
    dropoffs: Records
    # The rest is scratch.
    boarding: Records  # The passings of the slot that is being tried.
    alighting: Records
    queue: Records  # A heap of the alightings, by bound.
    legs: Records
    table: HubTable
    other_table: HubTable
    choice: Records
