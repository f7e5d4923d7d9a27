"""The cost, times and bounds of one route, by the engine's own rules."""

from dispatch.engine.insertion.outlook import final_return, room_cost
from dispatch.engine.plans.drives import all_held_up
from dispatch.engine.plans.margins import is_safe
from dispatch.engine.plans.schedule import is_well_ordered, schedule
from dispatch.engine.plans.seating import fits
from dispatch.engine.plans.trip import NOBODY
from dispatch.planning.rerouting.bounds import bound_route
from dispatch.planning.rerouting.state import Fleet, time_between
from routing.graph.clock import Clock
from routing.graph.kernel import Record, Records, kernel


@kernel
def reckon(fleet: Fleet, number: int) -> None:
    """Bring a route's times, cost and bounds up to date."""
    vehicle, stops = fleet.now.vehicles[number], fleet.now.stops[number]
    vehicle.cost = drive(fleet, stops, vehicle.count)
    vehicle.is_feasible = is_allowed(fleet, vehicle, stops, vehicle.count)
    vehicle.delay_cost = delay_cost(fleet, vehicle, stops, vehicle.count)
    vehicle.cost += vehicle.delay_cost
    bound_route(fleet, number)


@kernel
def drive(fleet: Fleet, stops: Records, count: int) -> int:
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
def delay_cost(fleet: Fleet, vehicle: Record, stops: Records, count: int) -> int:
    delay = 0
    for at in range(1, count - 1 if len(fleet.returns) else 0):
        if stops[at].weight:
            delay += max(
                0, stops[at].weight * stops[at].time - fleet.riders[stops[at].request].ideal
            )
    room = room_cost(stops, count, vehicle.seats, delay) if len(fleet.returns) else 0
    return room + all_held_up(fleet.roads.clock, stops, count)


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
def is_allowed(fleet: Fleet, vehicle: Record, stops: Records, count: int) -> bool:
    clock = fleet.roads.clock
    if not is_feasible(clock, stops, count, vehicle.seats, vehicle.layouts, fleet.mode):
        return False
    return is_safe(clock, fleet.margin, stops, count, NOBODY)
