"""Put one rider back where that adds least."""

from typing import NamedTuple

from dispatch.engine.insertion.outlook import return_time
from dispatch.engine.plans.trip import BREAK
from dispatch.planning.chance import uniform
from dispatch.planning.rerouting.bounds import bound_route, gap, last_start, next_start
from dispatch.planning.rerouting.routes import delay_cost, drive, is_allowed
from dispatch.planning.rerouting.state import NOWHERE, Fleet, copy_route, cost_in, time_between
from routing.graph.kernel import kernel

_BLINK = 0.02  # The chance of passing a position over, so that not every repair is the same.
_NO_PICKUP = -1


class Position(NamedTuple):
    cost: int
    vehicle: int
    boarding: int  # The leg that takes the pickup.
    alighting: int


@kernel
def best_position(fleet: Fleet, rider: int, limit: int) -> Position:
    """Its vehicle is NOWHERE if each costs `limit` or more. Its route is in `fleet.chosen`.

    The cheapest that passes the bounds of the legs mostly holds, and then no other is scheduled.
    """
    best, own = Position(limit, NOWHERE, 0, 0), fleet.riders[rider]
    if not own.is_free:
        vehicle = fleet.now.vehicles[own.home]
        for leg in range(vehicle.frozen, vehicle.count - 1):
            best = _tried(fleet, rider, Position(0, own.home, _NO_PICKUP, leg), best)
        return best
    for hopes in (True, False):
        found, first = best, fleet.first_candidate[rider]
        # Where the rider was, there is likely a good position, which rules out most others.
        for at in range(first - (own.last != NOWHERE), fleet.first_candidate[rider + 1]):
            if at < first or fleet.candidates[at] != own.last:
                number = own.last if at < first else fleet.candidates[at]
                found = _best_in(fleet, rider, number, found, hopes)
        if not hopes or found.vehicle == NOWHERE:
            return found
        best = _tried(fleet, rider, found, best)
        if best.cost <= found.cost:
            break
    return best


@kernel
def take_position(fleet: Fleet, number: int) -> None:
    """That which `best_position` has just found."""
    copy_route(fleet.chosen, 0, fleet.now, number)
    fleet.now.vehicles[number].is_feasible = True
    bound_route(fleet, number)


@kernel
def _best_in(fleet: Fleet, rider: int, number: int, best: Position, hopes: bool) -> Position:
    """One that `hopes` takes the bounds on trust, and counts only the driving."""
    vehicle, stops = fleet.now.vehicles[number], fleet.now.stops[number]
    roads, pickup, dropoff = fleet.roads, fleet.ends[rider, 0], fleet.ends[rider, 1]
    bounds, clock, room = fleet.now.bounds[number], roads.clock, vehicle.places - pickup.seats
    fixed_cost, direct = cost_in(fleet, rider, number), fleet.riders[rider].direct
    last_pickup, longest = pickup.latest + pickup.excused, dropoff.max_ride + dropoff.excused
    legs = vehicle.count - 1 if vehicle.count + 2 <= len(stops) else 0
    for boarding in range(vehicle.frozen, legs):
        if bounds[boarding + 1].closes < pickup.earliest:
            continue
        if bounds[boarding].opens > last_pickup:
            break
        before, following = stops[boarding], stops[boarding + 1]
        to_pickup = time_between(roads, before.node, pickup.node)
        from_pickup = 0 if following.floats else time_between(roads, pickup.node, following.node)
        added = fixed_cost + to_pickup - following.travel
        if added + from_pickup >= best.cost and not following.floats:
            continue
        reached = max(next_start(clock, bounds[boarding].opens, before, to_pickup), pickup.earliest)
        closes = min(
            last_pickup, last_start(clock, bounds[boarding + 1].closes, pickup, from_pickup)
        )
        longer = gap(before, to_pickup) - gap(before, following.travel)
        if reached > closes or longer + gap(pickup, from_pickup) > bounds[boarding].slack:
            continue
        last, aboard, due = pickup, 0, min(dropoff.latest + dropoff.excused, closes + longest)
        for alighting in range(boarding, legs):
            to_dropoff, replaced, then = direct, 0, stops[alighting + 1]
            if bounds[alighting].people > room:
                break
            if alighting > boarding:
                stop, leg = stops[alighting], stops[alighting].travel
                if alighting == boarding + 1:
                    leg, added = from_pickup, added + from_pickup
                aboard += gap(last, leg)
                reached = max(next_start(clock, reached, last, leg), bounds[alighting].opens)
                if reached > bounds[alighting].closes or stop.kind == BREAK:
                    break
                last, replaced, longer = stop, then.travel, -gap(stop, then.travel)
                to_dropoff = time_between(roads, stop.node, dropoff.node)
            dropped_off = max(next_start(clock, reached, last, to_dropoff), dropoff.earliest)
            if dropped_off > due or aboard + gap(last, to_dropoff) > longest:
                break
            onward = 0 if then.floats else time_between(roads, dropoff.node, then.node)
            cost = added + to_dropoff + onward - replaced
            if then.floats:
                cost += _float_change(fleet, number, alighting + 1, dropoff.node)
            if (
                cost < best.cost
                and longer + gap(last, to_dropoff) + gap(dropoff, onward) <= bounds[alighting].slack
                and next_start(clock, dropped_off, dropoff, onward) <= bounds[alighting + 1].closes
                and uniform(fleet.chance) > _BLINK
            ):
                position = Position(cost, number, boarding, alighting)
                best = position if hopes else _tried(fleet, rider, position, best)
    return best


@kernel
def _float_change(fleet: Fleet, number: int, at: int, node: int) -> int:
    """What the drive after a stop that floats gains, if that stop moves to a node."""
    roads, stops = fleet.roads, fleet.now.stops[number]
    for later in range(at + 1, fleet.now.vehicles[number].count):
        if not stops[later].floats:
            return int(time_between(roads, node, stops[later].node) - stops[later].travel)
    before = return_time(roads.spaces, fleet.returns, stops[at].node)
    return return_time(roads.spaces, fleet.returns, node) - before


@kernel
def _tried(fleet: Fleet, rider: int, position: Position, best: Position) -> Position:
    """The better of the two, by its true cost."""
    vehicle, count = fleet.now.vehicles[position.vehicle], _splice(fleet, rider, position)
    driving = drive(fleet, fleet.trial, count)
    cost = cost_in(fleet, rider, position.vehicle) + driving - vehicle.cost
    if cost + vehicle.delay_cost >= best.cost or not is_allowed(fleet, vehicle, fleet.trial, count):
        return best
    delay = delay_cost(fleet, vehicle, fleet.trial, count)
    if cost + delay >= best.cost:
        return best
    chosen, stops = fleet.chosen.vehicles[0], fleet.chosen.stops[0]
    chosen.count, chosen.cost, chosen.delay_cost = count, driving + delay, delay
    for at in range(count):
        stops[at] = fleet.trial[at]
    return Position(cost + delay, position.vehicle, position.boarding, position.alighting)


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
