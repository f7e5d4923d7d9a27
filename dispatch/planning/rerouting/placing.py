"""Put one rider back where that adds least."""

from typing import NamedTuple

from dispatch.engine.index.leg_bounds import bound_legs
from dispatch.engine.insertion.outlook import DELAY_PERCENT, final_return, return_time
from dispatch.engine.plans.drives import all_held_up
from dispatch.engine.plans.margins import is_safe
from dispatch.engine.plans.schedule import is_well_ordered, schedule
from dispatch.engine.plans.seating import fits
from dispatch.engine.plans.trip import BREAK, NEVER, NOBODY
from dispatch.planning.chance import uniform
from dispatch.planning.rerouting.state import NOWHERE, Fleet, cost_in, time_between
from routing.graph.clock import Clock, after
from routing.graph.kernel import Record, Records, kernel

_BLINK = 0.02  # The chance of passing a position over, so that not every repair is the same.
_NO_PICKUP = -1


class Position(NamedTuple):
    cost: int
    vehicle: int
    boarding: int  # The leg that takes the pickup.
    alighting: int


@kernel
def best_position(fleet: Fleet, rider: int, limit: int) -> Position:
    """Its vehicle is NOWHERE if each costs `limit` or more."""
    best, own = Position(limit, NOWHERE, 0, 0), fleet.riders[rider]
    if not own.is_free:
        vehicle = fleet.now.vehicles[own.home]
        for leg in range(vehicle.frozen, vehicle.count - 1):
            best = _tried(fleet, rider, Position(0, own.home, _NO_PICKUP, leg), best)
        return best
    for at in range(fleet.first_candidate[rider], fleet.first_candidate[rider + 1]):
        best = _best_in(fleet, rider, fleet.candidates[at], best)
    return best


@kernel
def take_position(fleet: Fleet, rider: int, position: Position) -> None:
    vehicle, stops = fleet.now.vehicles[position.vehicle], fleet.now.stops[position.vehicle]
    vehicle.count = _splice(fleet, rider, position)
    for at in range(vehicle.count):
        stops[at] = fleet.trial[at]
    reckon(fleet, position.vehicle)


@kernel
def reckon(fleet: Fleet, number: int) -> None:
    """Bring a route's times, cost and bounds up to date."""
    vehicle, stops = fleet.now.vehicles[number], fleet.now.stops[number]
    vehicle.cost = _drive(fleet, stops, vehicle.count)
    vehicle.is_feasible = _is_allowed(fleet, vehicle, stops, vehicle.count)
    vehicle.delay_cost = _delay_cost(fleet, stops, vehicle.count)
    vehicle.cost += vehicle.delay_cost
    bound_route(fleet, number)


@kernel
def bound_route(fleet: Fleet, vehicle: int) -> None:
    bound_legs(
        fleet.roads.clock,
        fleet.now.stops[vehicle][: fleet.now.vehicles[vehicle].count],
        fleet.legs[vehicle],
    )


@kernel
def _drive(fleet: Fleet, stops: Records, count: int) -> int:
    """Set each stop's travel time. Returns their sum, with the way back to demand."""
    driving = 0
    for at in range(1, count):
        before, stop = stops[at - 1], stops[at]
        if stop.floats:
            stop.node = before.node
        stop.travel = time_between(fleet.roads, before.node, stop.node)
        driving += stop.travel
    return driving + final_return(fleet.roads.spaces, fleet.returns, stops, count)


@kernel
def _delay_cost(fleet: Fleet, stops: Records, count: int) -> int:
    delay = 0
    for at in range(1, count - 1 if len(fleet.returns) else 0):
        if stops[at].weight:
            delay += max(
                0, stops[at].weight * stops[at].time - fleet.riders[stops[at].request].ideal
            )
    return delay * DELAY_PERCENT // 100 + all_held_up(fleet.roads.clock, stops, count)


@kernel
def is_feasible(
    clock: Clock, stops: Records, count: int, seats: int, layouts: int, mode: int
) -> bool:
    return (
        fits(stops, count, seats, layouts, mode)
        and is_well_ordered(stops, count)
        and schedule(clock, stops, count, mode)
    )


@kernel
def _is_allowed(fleet: Fleet, vehicle: Record, stops: Records, count: int) -> bool:
    clock = fleet.roads.clock
    if not is_feasible(clock, stops, count, vehicle.seats, vehicle.layouts, fleet.mode):
        return False
    return is_safe(clock, fleet.margin, stops, count, NOBODY)


@kernel
def _best_in(fleet: Fleet, rider: int, number: int, best: Position) -> Position:
    """Only what passes the bounds of the legs, and could be the best, is scheduled."""
    vehicle, stops, legs = fleet.now.vehicles[number], fleet.now.stops[number], fleet.legs[number]
    roads, pickup, dropoff = fleet.roads, fleet.ends[rider, 0], fleet.ends[rider, 1]
    clock = roads.clock
    fixed_cost, direct = cost_in(fleet, rider, number), fleet.riders[rider].direct
    if vehicle.count + 2 > len(stops):
        return best
    for boarding in range(vehicle.frozen, vehicle.count - 1):
        before, following = stops[boarding], stops[boarding + 1]
        if legs[boarding].opens > pickup.latest + pickup.excused:
            break
        if legs[boarding].closes < pickup.earliest:
            continue
        to_pickup = time_between(roads, before.node, pickup.node)
        picked_up = max(_next(clock, legs[boarding].opens, before, to_pickup), pickup.earliest)
        if picked_up > pickup.latest + pickup.excused:
            break
        added = fixed_cost + to_pickup - following.travel
        last, reached, aboard = pickup, picked_up, 0
        for alighting in range(boarding, vehicle.count - 1):
            to_dropoff, replaced = direct, 0
            if alighting > boarding:
                stop = stops[alighting]
                if stop.kind == BREAK:
                    break
                drive = stop.travel
                if alighting == boarding + 1:
                    drive = time_between(roads, pickup.node, stop.node)
                    added += drive
                aboard += _gap(last, drive)
                last, reached = stop, max(_next(clock, reached, last, drive), legs[alighting].opens)
                if reached > legs[alighting - 1].closes:
                    break
                to_dropoff = time_between(roads, stop.node, dropoff.node)
                replaced = stops[alighting + 1].travel
            dropped_off = max(_next(clock, reached, last, to_dropoff), dropoff.earliest)
            ride = aboard + _gap(last, to_dropoff)
            if max(dropped_off - dropoff.latest, ride - dropoff.max_ride) > dropoff.excused:
                break
            then = stops[alighting + 1]
            onward = 0 if then.floats else time_between(roads, dropoff.node, then.node)
            # A drop-off before a break moves the break, and may shorten the leg after it.
            cost = -NEVER if then.kind == BREAK else added + to_dropoff + onward - replaced
            if then.floats and len(fleet.returns):
                cost += return_time(roads.spaces, fleet.returns, dropoff.node)
                cost -= return_time(roads.spaces, fleet.returns, then.node)
            if (
                cost < best.cost
                and _next(clock, dropped_off, dropoff, onward) <= legs[alighting].closes
            ):
                best = _tried(fleet, rider, Position(fixed_cost, number, boarding, alighting), best)
    return best


@kernel
def _gap(stop: Record, drive: int) -> int:
    """At least this long after a stop, the next one begins."""
    return int(stop.service + drive) if drive else 0


@kernel
def _next(clock: Clock, time: int, stop: Record, drive: int) -> int:
    """The earliest start of the next stop, if this one begins at a time."""
    return after(clock, time + stop.service, drive) if drive else time


@kernel
def _tried(fleet: Fleet, rider: int, position: Position, best: Position) -> Position:
    """The better of the two. The cost of `position` is yet without its driving."""
    if uniform(fleet.chance) < _BLINK:
        return best
    vehicle, count = fleet.now.vehicles[position.vehicle], _splice(fleet, rider, position)
    cost = position.cost + _drive(fleet, fleet.trial, count) - vehicle.cost
    if cost + vehicle.delay_cost >= best.cost or not _is_allowed(
        fleet, vehicle, fleet.trial, count
    ):
        return best
    cost += _delay_cost(fleet, fleet.trial, count)
    return (
        Position(cost, position.vehicle, position.boarding, position.alighting)
        if cost < best.cost
        else best
    )


@kernel
def _splice(fleet: Fleet, rider: int, position: Position) -> int:
    """Write the route with the rider's stops into `fleet.trial`, and return its size."""
    vehicle, stops = fleet.now.vehicles[position.vehicle], fleet.now.stops[position.vehicle]
    count = 0
    for at in range(vehicle.count):
        fleet.trial[count] = stops[at]
        count += 1
        for end in range(2):
            if at == (position.alighting if end else position.boarding):
                fleet.trial[count] = fleet.ends[rider, end]
                fleet.trial[count].service = max(fleet.trial[count].service, vehicle.stop_time)
                count += 1
    return count
