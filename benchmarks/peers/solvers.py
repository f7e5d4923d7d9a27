"""Plans at equal time against PyVRP and VROOM, each on one core.

Neither has a longest ride, so only windows and seats apply. Jitney's validator judges all three.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from time import perf_counter

import numpy as np

from benchmarks.instances import Instance, Routes, read_cordeau, seconds
from benchmarks.running import Row
from benchmarks.sources import data, peer, uses_data
from benchmarks.workloads import Workload, taxis
from dispatch.engine.plans.trip import DROPOFF, END, PICKUP, START, Stop
from dispatch.planning.rerouting.search import steps_for_each
from routing.graph.matrix import travel_matrix
from routing.graph.units import HOUR, MINUTE, SECOND

_SECONDS = 5


def plans() -> Iterator[Row]:
    peer("pyvrp"), peer("vroom")
    workload = taxis()
    instances = {f"{count} taxi rides": _rides(workload, count) for count in (100, 200, 400)}
    for name in ("a4-48", "a6-72", "a8-96") if uses_data() else ():
        instances[name] = read_cordeau(data(f"darp/{name}.txt"), 1000).without_ride_limits()
    instances["100 taxi rides"].solve(steps_for_each(1))
    for name, instance in instances.items():
        if (own := instance.length_of(instance.solve(seconds(_SECONDS)))) is None:
            raise AssertionError(f"The plan for {name} leaves somebody out, or has faults.")
        row: Row = {"Instance": name, "Jitney's driving": f"{own:,.1f}"}
        for solver, solve in {"PyVRP": _pyvrp, "VROOM": _vroom}.items():
            began = perf_counter()
            routes, took = solve(instance), perf_counter() - began
            found = instance.length_of(routes)
            row[solver] = f"{found / own - 1:+.2%}" if found else "No full plan"
            row[f"{solver}'s time"] = f"{took:.1f} s"
        yield row


def _rides(workload: Workload, count: int) -> Instance:
    """Some of the taxi requests, spread over two hours, with ten minutes to wait. In minutes."""
    chosen = workload.requests[:: len(workload.requests) // count][:count]
    origins, destinations = [each.origin for each in chosen], [each.destination for each in chosen]
    nodes = np.array([origins[0], *origins, *destinations])
    times = travel_matrix(workload.network.spaces, nodes, nodes)
    requests = []
    for i in range(1, count + 1):
        opens = int(times[0].max()) + 2 * HOUR * i // count
        pickup = Stop(PICKUP, i, i, 0, opens, opens + 10 * MINUTE, service=30 * SECOND, seats=1)
        latest = pickup.latest + MINUTE + times.item(i, count + i) * 3 // 2
        requests.append([pickup, pickup._replace(kind=DROPOFF, node=count + i, latest=latest)])
    depot = (Stop(kind, 0, earliest=0, latest=24 * HOUR) for kind in (START, END))
    return Instance(times, times / MINUTE, 8 + count // 10, 4, next(depot), next(depot), requests)


def _pyvrp(instance: Instance) -> Routes:
    pyvrp, count = peer("pyvrp"), len(instance.requests)
    shipments = []
    for first, last in instance.requests:
        steps = *_window(first), first.service, *_window(last), last.service
        shipments.append(pyvrp.Shipment(first.node, last.node, *steps, [first.seats]))
    fleet = pyvrp.VehicleType(instance.vehicles, [instance.seats], tw_late=instance.end.latest)
    places, times = [pyvrp.Location(0, 0)] * len(instance.times), [instance.times.astype(np.int64)]
    problem = pyvrp.ProblemData(places, [], [pyvrp.Depot(0)], [fleet], times, times, [], shipments)
    best = pyvrp.solve(problem, peer("pyvrp.stop").MaxRuntime(_SECONDS), collect_stats=False).best
    return [
        [1 + each.idx + count * each.is_delivery() for each in route if each.is_shipment()]
        for route in best.routes()
    ]


def _vroom(instance: Instance) -> Routes:
    """It has a fixed amount of work at each level, so it may stop early at its highest."""
    vroom = peer("vroom")
    problem, hours = vroom.Input(), vroom.TimeWindow(0, instance.end.latest)
    problem.set_durations_matrix("car", instance.times.astype(np.uint32))
    for number in range(instance.vehicles):
        problem.add_vehicle(vroom.Vehicle(number, 0, 0, "car", [instance.seats], time_window=hours))
    for ends in instance.requests:
        steps = []
        for stop in ends:
            windows = [vroom.TimeWindow(*_window(stop))]
            steps.append(vroom.ShipmentStep(stop.node, stop.node, 0, stop.service, windows))
        problem.add_shipment(*steps, vroom.Amount([ends[0].seats]))
    routes = defaultdict(list)
    for step in problem.solve(5, 1, timedelta(seconds=_SECONDS)).routes.itertuples():
        if step.location_index:
            routes[step.vehicle_id].append(step.location_index)
    return list(routes.values())


def _window(stop: Stop) -> tuple[int, int]:
    return max(0, stop.earliest), stop.latest
