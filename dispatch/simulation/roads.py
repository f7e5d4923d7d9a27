"""A scenario's network, timed as an area's would be."""

from typing import NamedTuple
from zoneinfo import ZoneInfo

from dispatch.simulation.scenario import Scenario
from routing.graph.network import RoadNetwork
from routing.graph.units import Progress
from routing.readers.maps import read_map
from routing.readers.past_trips import read_past_trips
from routing.readers.report import Report
from routing.readers.sources import local_path
from routing.speeds.clock import clock_of
from routing.speeds.learning import learn
from routing.speeds.model import chosen_model, timed_network
from routing.speeds.spread import Spread


class TimedRoads(NamedTuple):
    network: RoadNetwork
    spread: Spread
    lines: list[str]  # What came of learning from the scenario's `trips`.


def roads_for(scenario: Scenario, progress: Progress) -> TimedRoads:
    with local_path(scenario.network, progress) as path:
        roads = read_map(path, progress)[0]
    model, zone = chosen_model(roads, scenario.speeds), scenario.zone or ZoneInfo("UTC")
    network = timed_network(roads, model, zone, progress)
    if "trips" not in scenario.tables:
        return TimedRoads(network, model.spread, [])
    report, clock = Report(), clock_of(roads, zone)
    trips = read_past_trips(scenario.tables["trips"], clock, report, scenario.spelling).trips
    lesson = learn(network, model, zone, trips, report, progress)
    lines = [*report.lines(), *lesson.lines()]
    if lesson.model is None:
        lines.append("That is no better, so the run does not use it.")
        return TimedRoads(network, model.spread, lines)
    return TimedRoads(
        timed_network(roads, lesson.model, zone, progress), lesson.model.spread, lines
    )
