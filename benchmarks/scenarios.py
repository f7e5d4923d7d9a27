"""The comparisons' scenarios: the real ones, or stand-ins on the given network or the town."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from time import perf_counter

from django.conf import settings

from benchmarks.demand import journeys, usual_km
from benchmarks.sources import data, given_network, uses_data
from dispatch.demo.town import town_xml
from dispatch.engine.warming import warm_search
from routing.graph.network import RoadNetwork, build_network
from routing.readers.maps import read_map
from routing.times import moment

JOURNEY_COLUMNS = "id,origin_lat,origin_lon,destination_lat,destination_lon,depart_after,seats"


@cache
def network_at(path: str) -> tuple[RoadNetwork, float]:
    """With the seconds that it took to build."""
    warm_search()
    roads = read_map(Path(path))[0]
    began = perf_counter()
    return build_network(roads), perf_counter() - began


def region_map() -> str:
    return str(data("networks/new-york-region")) if uses_data() else own_map()


def carpool_scenario() -> Path:
    if uses_data():
        return data("scenarios/new-york-carpool/scenario.toml")
    network = network_at(own_map())[0]
    count, km = min(50_000, max(2000, len(network.spaces.rank) // 5)), usual_km(network, 10)
    return _scenario(
        "carpool",
        "max_wait_s = 0\ndetour = 0.5",
        offers=_journey_rows(network, count, km, 3, seed=1, seats=3),
        requests=_journey_rows(network, count, km, 3, seed=2, seats=1),
    )


def taxi_scenario() -> Path:
    if uses_data():
        return data("scenarios/manhattan-peak/scenario.toml")
    network = network_at(own_map())[0]
    count, km = min(1500, max(100, len(network.spaces.rank) // 3)), usual_km(network, 3)
    places = map(network.place, journeys(network, count, km, 1, seed=1)[0])
    return _scenario(
        "taxi",
        "max_wait_s = 300\ndetour = 0.2",
        taxis=["id,lat,lon", *(f"{at},{lat},{lon}" for at, (lat, lon) in enumerate(places))],
        requests=_journey_rows(network, 12 * count, km, 1, seed=2, seats=1),
    )


def journey_row(
    network: RoadNetwork, number: int, ends: Iterable[int], time: int, seats: int
) -> str:
    places = (degrees for node in ends for degrees in network.place(node))
    return ",".join(map(str, [number, *places, moment(time).isoformat(), seats]))


def _journey_rows(
    network: RoadNetwork, count: int, km: float, hours: float, seed: int, seats: int
) -> list[str]:
    rows = enumerate(zip(*journeys(network, count, km, hours, seed), strict=True))
    made = (journey_row(network, at, ends, int(time), seats) for at, (*ends, time) in rows)
    return [JOURNEY_COLUMNS, *made]


def _scenario(service: str, rules: str, **tables: list[str]) -> Path:
    (folder := Path(settings.JITNEY_HOME, "generated")).mkdir(exist_ok=True)
    lines = [f"service = '{service}'", f"network = '{own_map()}'"]
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(rows))
        lines.append(f"{name} = '{name}.csv'")
    (path := folder / f"{service}.toml").write_text("\n".join([*lines, "[rules]", rules]))
    return path


@cache
def own_map() -> str:
    if not given_network():
        Path(settings.JITNEY_HOME, "town.osm").write_bytes(town_xml())
    return given_network() or str(settings.JITNEY_HOME / "town.osm")
