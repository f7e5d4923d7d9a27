"""Open some routes near one rider: take strings of stops out, and perhaps swap two tails.

The strings follow Christiaens and Vanden Berghe's.
"""

from dispatch.engine.plans.trip import NEVER, NOBODY
from dispatch.planning.chance import below, uniform
from dispatch.planning.rerouting.journal import Journal, close_up, remove, touch
from dispatch.planning.rerouting.routes import reckon
from dispatch.planning.rerouting.state import NOWHERE, Fleet, time_between
from dispatch.planning.rerouting.tails import swap_tails
from routing.graph.kernel import kernel

_MAX_ROUTES, _MAX_STRING = 7, 3
_DRAWS = 3  # Each further route is the nearest of so many.
_SWAPS = 0.4  # The share of the steps with several routes that swap tails.


@kernel
def ruin(fleet: Fleet, journal: Journal, seed: int) -> int:
    """Returns the change in cost."""
    chance, own, change = fleet.chance, fleet.riders[seed].vehicle, 0
    end = fleet.ends[seed, below(chance, 2) if fleet.riders[seed].is_free else 1]
    earliest, latest, routes = end.earliest, end.latest, 1 + below(chance, _MAX_ROUTES)
    if own == NOWHERE:
        change = remove(fleet, journal, seed)
    else:
        stops, centre = fleet.now.stops[own], fleet.now.vehicles[own].frozen + 1
        while stops[centre].request != seed or stops[centre].kind != end.kind:
            centre += 1
        earliest = latest = stops[centre].time
        change, routes = _cut_string(fleet, journal, own, centre), routes - 1
    for _ in range(routes):
        number, centre = _neighbour(fleet, seed, end.node, earliest, latest)
        if number != NOWHERE:
            change += _cut_string(fleet, journal, number, centre)
    touched = journal.touched[: journal.tally[0].touched]
    if len(touched) > 1 and uniform(chance) < _SWAPS:
        change += swap_tails(fleet, journal, touched[0], touched[1])
    for number in touched:
        change -= fleet.now.vehicles[number].cost
        reckon(fleet, number)
        change += fleet.now.vehicles[number].cost
    return change


@kernel
def _neighbour(fleet: Fleet, seed: int, node: int, earliest: int, latest: int) -> tuple[int, int]:
    """A vehicle that could take the seed, and its stop that is nearest in place and time."""
    first, least, nearest = fleet.first_candidate[seed], NEVER, (NOWHERE, 0)
    count = fleet.first_candidate[seed + 1] - first
    for _ in range(_DRAWS if count else 0):
        number = fleet.candidates[first + below(fleet.chance, count)]
        vehicle, stops = fleet.now.vehicles[number], fleet.now.stops[number]
        for at in range(vehicle.frozen + 1, 0 if vehicle.is_touched else vehicle.count):
            apart = max(0, earliest - stops[at].time, stops[at].time - latest) // 2
            if apart < least:
                apart += time_between(fleet.roads, stops[at].node, node)
            if apart < least:
                least, nearest = apart, (number, at)
    return nearest


@kernel
def _cut_string(fleet: Fleet, journal: Journal, number: int, centre: int) -> int:
    """Take out the riders of some stops in a row, among which is the one at `centre`."""
    vehicle, stops, change = fleet.now.vehicles[number], fleet.now.stops[number], 0
    last = vehicle.count - 2
    size = min(1 + below(fleet.chance, _MAX_STRING), last - vehicle.frozen)
    touch(fleet, journal, number)
    first = min(centre - below(fleet.chance, size), last - size + 1)
    vehicle.gap = max(vehicle.frozen + 1, first)
    for at in range(vehicle.gap, vehicle.gap + size):
        rider = stops[at].request
        if rider != NOBODY and fleet.riders[rider].is_loose and fleet.riders[rider].vehicle >= 0:
            change += remove(fleet, journal, rider)
    close_up(fleet, number)
    return change
