"""Run a scenario through the engine."""

from dispatch.engine.plans.trip import DROPOFF, PICKUP
from dispatch.simulation import batch, carpools, taxis
from dispatch.simulation.demand import read_requests
from dispatch.simulation.run import Run
from dispatch.simulation.scenario import Scenario
from routing.graph.network import RoadNetwork
from routing.graph.units import Progress, no_progress
from routing.readers.report import Report
from routing.speeds.spread import USUAL_SPREAD, Spread

_SERVICES = {
    "carpool": carpools.carpool,
    "meeting-points": carpools.meeting_points,
    "transit": carpools.transit,
    "batch": batch.batch,
    "taxi": taxis.taxi,
    "fleet-size": taxis.fleet_size,
}


def replay(
    scenario: Scenario,
    network: RoadNetwork,
    progress: Progress = no_progress,
    spread: Spread = USUAL_SPREAD,
) -> Run:
    report = Report()
    if scenario.service in ("taxi", "fleet-size"):
        network = network.for_taxis
    requests = read_requests(scenario, network, report)
    run = Run(scenario, network, requests, report, progress, spread, refused=dict(requests.refused))
    _SERVICES[scenario.service](run)
    for vehicle, visits in run.visits.items():
        boarded = {visit.request: visit.time for visit in visits if visit.kind == PICKUP}
        for visit in visits:
            if visit.kind == DROPOFF:
                run.note_ride(visit.request, vehicle, boarded[visit.request], visit.time)
    return run
