"""A scenario's tables of requests, offers and taxis, read into the engine's values."""

from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dispatch.engine.insertion.outlook import LASTS
from dispatch.engine.plans.costs import rates_of
from dispatch.engine.plans.features import FEATURES, feature_bits
from dispatch.engine.plans.journey import Access, Journey
from dispatch.engine.plans.new_trips import offer_trip, shift_trip
from dispatch.engine.plans.places import snap
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.seating import MAX_CHAIRS, packed_layouts
from dispatch.engine.plans.trip import NEVER, Trip
from dispatch.planning.batch.pairs import DRIVER, RIDER, ROLES, User
from dispatch.simulation import new_york
from dispatch.simulation.scenario import JOURNEY_RULES, Parser, Scenario
from routing.graph.geometry import Place
from routing.graph.kernel import Flags, Ints
from routing.graph.modes import BICYCLE, FOOT, has_mode
from routing.graph.network import RoadNetwork
from routing.graph.roads import CYCLE_KMH, WALK_KMH
from routing.graph.units import Rates
from routing.readers.cells import flag, latitude, longitude, one_of, some_of, time_in, whole_number
from routing.readers.columns.layout import Layout
from routing.readers.columns.vocabulary import ENDS, FITTINGS
from routing.readers.report import Report
from routing.readers.tables import Table, read_table
from routing.rules.subjects import RULES
from routing.times import duration, tenths

DEFAULT_TAXI_SEATS = 4
_feature_names = some_of(*FEATURES)
_ACCESS_RULES = ("access", "max_walk_m", "access_cost_per_minute", "walk_kmh", "cycle_kmh")
_JOURNEY = ("id", *ENDS, "depart_after", "depart_before", "arrive_by", *JOURNEY_RULES, "sharing")
_SHIFT = ("shift_start", "break_start", "break_end", "shift_end")
_LAYOUTS = {
    each.kind: each
    for each in (
        Layout("requests", (*_JOURNEY, "needs", "announced_at"), ENDS),
        Layout("offers", (*_JOURNEY, "features"), ENDS),
        Layout("users", (*_JOURNEY, "needs", "features", "role", "announced_at"), ENDS),
        Layout(
            "taxis",
            ("id", "lat", "lon", *FITTINGS, *_SHIFT, "end_lat", "end_lon"),
            ("id", "lat", "lon"),
        ),
        Layout("meeting_points", ("lat", "lon", "id", "name"), ("lat", "lon")),
    )
}


@dataclass
class Requests:
    """A request's id in the engine is its position here."""

    names: list[str]
    journeys: list[Journey]
    announced_at: list[int | None]
    refused: dict[int, str]  # Those whose places are of no use, with the reason.
    places: list[tuple[Place, Place]]
    transfer_s: dict[int, float]
    zone: tzinfo  # For the times that are written.


@dataclass
class Vehicles:
    names: list[str]
    trips: list[Trip]


def read_requests(scenario: Scenario, network: RoadNetwork, report: Report) -> Requests:
    table = _table(scenario, "users" if scenario.service == "batch" else "requests", report)
    zone: tzinfo | None = scenario.zone
    if new_york.is_trip_record(table):
        table, zone = new_york.as_requests(table, report), zone or new_york.ZONE
    defaults = {**scenario.rules, "sharing": scenario.policy.get("sharing", True)}
    if scenario.service == "fleet-size":
        defaults.pop("seats", None)  # There the rule is about the taxis.
    journeys, refused, places = _journeys(table, network, defaults, zone or UTC, "needs")
    time = time_in(zone or UTC)
    announced = [tenths(each) for each in table.optional_column("announced_at", time)]
    own = table.optional_column("transfer_s", JOURNEY_RULES["transfer_s"])
    transfer_s = {
        row: defaults.get("transfer_s") if each is None else each for row, each in enumerate(own)
    }
    if zone is None and journeys:
        first = table.optional_cell(0, "depart_after", time) or table.cell(0, "arrive_by", time)
        zone = first.tzinfo
    named = {row: each for row, each in transfer_s.items() if each is not None}
    return Requests(table.ids(), journeys, announced, refused, places, named, zone or UTC)


def read_origins(scenario: Scenario, network: RoadNetwork, path: Path, report: Report) -> Ints:
    """A time and a node for each request of another day that wanted a taxi at once, on the map."""
    table = read_table(path, scenario.spelling, report, _LAYOUTS["requests"])
    zone: tzinfo = scenario.zone or UTC
    if new_york.is_trip_record(table):
        table, zone = new_york.as_requests(table, report), scenario.zone or new_york.ZONE
    table.require("depart_after")
    opens, known = (
        np.array([tenths(each) or 0 for each in table.optional_column(name, time_in(zone))], int)
        for name in ("depart_after", "announced_at")
    )
    places = map(Place, table.column("origin_lat", latitude), table.column("origin_lon", longitude))
    nodes, metres = network.stopping_places.nearest_to_each(list(places))
    known = np.where(known, known, opens)
    is_used = (opens > 0) & (opens <= known + LASTS) & (metres <= scenario.rule("max_snap_m"))
    return np.column_stack([known[is_used], nodes[is_used]])


def read_meeting_points(scenario: Scenario, network: RoadNetwork, report: Report) -> Flags | None:
    """Which nodes riders may be met at, if the scenario names any."""
    if "meeting_points" not in scenario.tables:
        return None
    table = _table(scenario, "meeting_points", report)
    places = list(map(Place, table.column("lat", latitude), table.column("lon", longitude)))
    nodes, metres = network.stopping_places.nearest_to_each(places)
    is_far = metres > scenario.rule("max_snap_m")
    report.note("Meeting points skipped as far_from_road", count=int(is_far.sum()))
    return np.isin(np.arange(network.roads.graph.node_count), nodes[~is_far])


def read_offers(scenario: Scenario, network: RoadNetwork, report: Report) -> Vehicles:
    table = _table(scenario, "offers", report)
    # The rule `stop_s` reaches every stop through its rider.
    defaults = {"driver_wait_s": scenario.rule("driver_wait_s"), **scenario.rules, "stop_s": 0}
    journeys, refused, _ = _journeys(table, network, defaults, scenario.zone or UTC, "features")
    vehicles = Vehicles(table.ids(), [])
    for journey in journeys:
        try:
            if journey.id not in refused:
                vehicles.trips.append(offer_trip(network, journey))
        except Refusal as refusal:
            refused[journey.id] = refusal.code
    for row, code in refused.items():
        report.note(f"Offers skipped as {code}", f"line {table.lines[row]}")
    return vehicles


def read_users(scenario: Scenario, network: RoadNetwork, requests: Requests) -> list[User]:
    """The rows of `requests` again, each in its role. A shifter takes one seat as a rider."""
    table, rules = _table(scenario, "users", Report()), {**scenario.rules, "stop_s": 0}
    offers = _journeys(table, network, rules, scenario.zone or UTC, "features")[0]
    roles = table.column("role", one_of(*ROLES))
    return [
        User(None, None)
        if offer.id in requests.refused
        else User(
            None if role == RIDER else offer,
            None if role == DRIVER else request if role == RIDER else replace(request, seats=1),
        )
        for role, offer, request in zip(roles, offers, requests.journeys, strict=True)
    ]


def read_taxis(
    scenario: Scenario, network: RoadNetwork, run_starts: int, report: Report
) -> Vehicles:
    """A `fleet` that is larger than the table goes through its rows again."""
    table, vehicles = _table(scenario, "taxis", report), Vehicles([], [])
    ids = table.ids()
    for number in range(scenario.policy.get("fleet", len(ids)) if ids else 0):
        copy, row = divmod(number, len(ids))
        vehicles.names.append(f"{ids[row]} ({copy + 1})" if copy else ids[row])
        try:
            vehicles.trips.append(_shift(scenario, network, table, row, number, run_starts))
        except Refusal as refusal:
            report.note(f"Taxis skipped as {refusal.code}", f"line {table.lines[row]}")
    return vehicles


def _table(scenario: Scenario, key: str, report: Report) -> Table:
    return read_table(scenario.tables[key], scenario.spelling, report, _LAYOUTS[key])


def _journeys(
    table: Table, network: RoadNetwork, defaults: dict[str, Any], zone: tzinfo, features: str
) -> tuple[list[Journey], dict[int, str], list[tuple[Place, Place]]]:
    table.require("id")
    if "arrive_by" not in table.header:
        table.require("depart_after")
    times = dict.fromkeys(("depart_after", "depart_before", "arrive_by"), time_in(zone))
    parsers: dict[str, Parser] = {**JOURNEY_RULES, **times, features: _features, "sharing": flag}
    columns: dict[str, list[Any]] = {
        name: table.optional_column(name, parse)
        for name, parse in parsers.items()
        if name in table.header
    }
    origins, destinations = (
        list(
            map(Place, table.column(f"{end}_lat", latitude), table.column(f"{end}_lon", longitude))
        )
        for end in ("origin", "destination")
    )
    sources, off_source = network.stopping_places.nearest_to_each(origins)
    targets, off_target = network.stopping_places.nearest_to_each(destinations)
    limit = defaults.get("max_snap_m", RULES["max_snap_m"].default)
    refused = dict.fromkeys((sources == targets).nonzero()[0].tolist(), "too_short")
    refused |= dict.fromkeys(
        ((off_source > limit) | (off_target > limit)).nonzero()[0].tolist(), "far_from_road"
    )

    journeys = []
    for row, (source, target) in enumerate(map(network.facing, sources.tolist(), targets.tolist())):
        given = defaults | {name: own[row] for name, own in columns.items() if own[row] is not None}
        _require_order(table, row, given, "depart_after", "depart_before")
        _require_order(table, row, given, "depart_after", "arrive_by")
        if not (given.get("depart_after") or given.get("arrive_by")):
            raise table.fault(row, "depart_after is empty, and there is no arrive_by.")
        access = _access(*map(given.get, _ACCESS_RULES))
        if not has_mode(network.roads, access.mode):
            raise table.fault(
                row, f"access is {access.mode}, but the network has no ways for that."
            )
        journeys.append(
            Journey(
                row,
                source,
                target,
                tenths(given.get("depart_after")),
                tenths(given.get("depart_before")),
                tenths(given.get("arrive_by")),
                duration(given.get("max_wait_s")),
                given.get("detour"),
                duration(given.get("max_ride_s")),
                duration(given.get("max_early_s")),
                duration(given.get("stop_s", 0)),
                given.get("seats", 1),
                given.get(features, 0),
                not given.get("sharing", True),
                _rates(given.get("cost_per_minute"), given.get("cost_per_km")),
                given.get("min_saving", 0),
                access,
                duration(given.get("driver_wait_s", 0)) if features == "features" else 0,
            )
        )
    return journeys, refused, list(zip(origins, destinations, strict=True))


@cache
def _rates(per_minute: float | None, per_km: float | None) -> Rates:
    """With neither, a cost is a number of minutes."""
    return (
        rates_of(1, 0)
        if per_minute is None and per_km is None
        else rates_of(per_minute or 0, per_km or 0)
    )


@cache
def _access(
    mode: str | None,
    metres: float | None,
    cost: float | None,
    walk_kmh: float | None,
    cycle_kmh: float | None,
) -> Access:
    kmh = (cycle_kmh or CYCLE_KMH) if mode == BICYCLE else (walk_kmh or WALK_KMH)
    return Access(mode or FOOT, kmh, metres, cost or 0)


def _shift(
    scenario: Scenario, network: RoadNetwork, table: Table, row: int, number: int, run_starts: int
) -> Trip:
    times = {name: table.optional_cell(row, name, time_in(scenario.zone or UTC)) for name in _SHIFT}
    for position, first in enumerate(_SHIFT):
        for then in _SHIFT[position + 1 :]:
            _require_order(table, row, times, first, then)
    starts, rests, resumes, ends = (tenths(times[name]) for name in _SHIFT)
    if (rests is None) != (resumes is None):
        raise table.fault(row, "a break needs both break_start and break_end.")

    def node(prefix: str) -> int:
        place = Place(
            table.cell(row, f"{prefix}lat", latitude), table.cell(row, f"{prefix}lon", longitude)
        )
        return snap(network.any_road, place, "taxi", scenario.rule("max_snap_m"))

    has_end_place = table.optional_cell(row, "end_lat", latitude) is not None
    if has_end_place and ends is None:
        raise table.fault(row, "an end place needs a shift_end.")
    seats = table.optional_cell(row, "seats", JOURNEY_RULES["seats"]) or DEFAULT_TAXI_SEATS
    places = table.optional_cell(row, "wheelchair_places", whole_number(0, MAX_CHAIRS))
    features = table.optional_cell(row, "features", _features) or 0
    return shift_trip(
        network,
        number,
        node(""),
        seats=seats,
        features=features | feature_bits(["wheelchair"] if places else []),
        layouts=packed_layouts([(seats, places)] if places else []),
        starts=starts or min(run_starts, rests or NEVER, ends or NEVER),
        ends=ends or NEVER,
        end_node=node("end_") if has_end_place else None,
        breaks=[(rests, resumes)] if rests and resumes else [],
    )


def _require_order(table: Table, row: int, times: dict[str, Any], first: str, then: str) -> None:
    if times.get(first) and times.get(then) and times[then] < times[first]:
        raise table.fault(row, f"{then} is before {first}.")


def _features(text: str) -> int:
    return feature_bits(_feature_names(text))
