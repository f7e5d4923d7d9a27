"""What a person asks for, and the limits that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

from dispatch.engine.plans.costs import FREE, cost
from dispatch.engine.plans.features import needs_step_free
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import DROPOFF, NEVER, NO_LIMIT, PICKUP, TAXI, Stop
from routing.graph.kerbs import Kerb
from routing.graph.modes import FOOT, mode_for
from routing.graph.network import RoadNetwork
from routing.graph.roads import WALK_KMH
from routing.graph.units import MINUTE, UNREACHABLE, Rates


class Access(NamedTuple):
    """How a rider gets to a meeting point, and onward."""

    mode: str = FOOT
    kmh: float = WALK_KMH
    max_metres: float | None = None  # At each end.
    cost_per_minute: float = 0  # On foot or by bicycle.


@dataclass(frozen=True, slots=True)
class Journey:
    """A rider's or a private driver's. A limit that is None is off."""

    id: int
    origin: int
    destination: int
    depart_after: int | None  # Only a journey with `arrive_by` may lack it.
    depart_before: int | None = None
    arrive_by: int | None = None
    max_wait: int | None = None
    detour: float | None = None
    max_ride: int | None = None
    max_early: int | None = None  # How long before a lone `arrive_by` a carpool may arrive.
    stop_time: int = 0
    seats: int = 1  # A rider takes them, and a driver offers them.
    features: int = 0  # A rider needs them, and a driver has them.
    alone: bool = False
    rates: Rates = FREE  # Of going by their own car.
    min_saving: float = 0  # As a share of what that costs.
    access: Access = Access()  # noqa: RUF009 - It is a tuple.
    patience: int = 0  # How long a driver will wait, or a rider may be waited for.
    kerbs: tuple[Kerb, Kerb] | tuple[None, None] = (None, None)  # Of the places that were asked.

    @property
    def own_mode(self) -> str:
        """The graph on which the rider gets to a meeting point."""
        return mode_for(self.access.mode, needs_step_free(self.features))


class Limits(NamedTuple):
    earliest: int  # To leave.
    leave_by: int
    arrive_by: int
    max_ride: int
    direct: int  # The quickest drive, at the journey's hour.
    travel: int  # The same in the search spaces.


def wished_departure(network: RoadNetwork, journey: Journey, travel: int | None = None) -> int:
    """The hour of a journey. With a lone `arrive_by`, that is when a direct drive would leave."""
    if journey.depart_after is not None:
        return journey.depart_after
    return network.departure(journey.origin, journey.destination, journey.arrive_by or 0, travel)


def cost_alone(network: RoadNetwork, journey: Journey) -> int:
    drive = network.drive(journey.origin, journey.destination, wished_departure(network, journey))
    return cost(journey.rates, *drive)


def limits_of(network: RoadNetwork, journey: Journey, mode: int, is_driver: bool = False) -> Limits:
    """The promise that a journey gets from a trip of this mode."""
    network, ends = driven_by(network, mode), (journey.origin, journey.destination)
    if (travel := network.travel_time(*ends)) >= UNREACHABLE:
        raise Refusal("no_route")
    leaves = wished_departure(network, journey, travel)
    direct = network.arrival(*ends, leaves, travel) - leaves
    # In millionths, so that 20% of 100 s is 20 s and never a tenth less.
    detour = NEVER if journey.detour is None else direct * round(journey.detour * 1e6) // 10**6
    wait = _or_never(journey.max_wait)
    max_ride, leave_by = _or_never(journey.max_ride), _or_never(journey.depart_before)
    boarding = 0 if is_driver else journey.stop_time
    if journey.depart_before is not None:
        # A direct ride is never too long, at whichever hour of the window it leaves.
        slowest = network.longest_drive(*ends, min(leaves, leave_by), leave_by + boarding)
        max_ride = min(max_ride, boarding + max(direct + detour, slowest))

    if journey.depart_after is None:
        arrive_by = _or_never(journey.arrive_by)
        early = wait + detour
        if mode != TAXI and not is_driver:
            early = max(early, _or_never(journey.max_early))
        earliest = max(-NEVER, min(leaves, leave_by) - max(early, boarding))
    else:
        earliest = journey.depart_after
        if journey.arrive_by is not None:
            arrive_by = journey.arrive_by
        elif journey.depart_before is not None:
            arrive_by = min(NEVER, leave_by + max_ride)
        else:
            arrive_by = min(NEVER, earliest + wait + direct + detour)
            if boarding:
                arrive_by = max(arrive_by, network.arrival(*ends, earliest + boarding, travel))
        if mode == TAXI and journey.depart_before is None:
            leave_by = min(NEVER, earliest + wait)

    if leaves + direct > arrive_by or direct > max_ride:
        sentence = (
            f"The direct drive takes {direct / MINUTE:.1f} minutes, which is more than allowed."
        )
        raise Refusal("window_too_short", sentence)
    if arrive_by < NEVER:
        leave_by = min(leave_by, network.departure(*ends, arrive_by, travel))
    return Limits(earliest, leave_by, arrive_by, min(max_ride, NO_LIMIT), direct, travel)


def rider_stops(journey: Journey, limits: Limits) -> list[Stop]:
    """A rider's delay is a later arrival, or with a lone `arrive_by` an earlier departure."""
    aims_to_leave, chairs = journey.depart_after is not None, int(needs_step_free(journey.features))
    pickup = Stop(
        PICKUP,
        journey.origin,
        journey.id,
        earliest=limits.earliest,
        latest=limits.leave_by,
        service=journey.stop_time,
        seats=journey.seats,
        patience=journey.patience,
        weight=0 if aims_to_leave else -1,
        alone=journey.alone,
        chairs=chairs,
    )
    dropoff = Stop(
        DROPOFF,
        journey.destination,
        journey.id,
        latest=limits.arrive_by,
        max_ride=limits.max_ride,
        service=journey.stop_time,
        seats=journey.seats,
        weight=1 if aims_to_leave else 0,
        alone=journey.alone,
        chairs=chairs,
    )
    return [pickup, dropoff]


def _or_never(limit: int | None) -> int:
    return NEVER if limit is None else limit
