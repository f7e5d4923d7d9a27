from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from routing.readers.maps import read_map
from routing.readers.past_trips import read_past_trips
from routing.readers.report import Report
from routing.speeds.clock import clock_of
from routing.speeds.model import chosen_model, timed_network
from routing.speeds.trips import accuracy_of, believable, expected_s
from routing.times import tenths
from tests.support.osm import at, osm_xml
from tests.support.past_trips import MONDAY, town_xml
from tests.support.shared import shared

UTC = ZoneInfo("Etc/UTC")


def roads_of(folder, xml):
    (folder / "map.osm").write_text(xml)
    return read_map(folder / "map.osm")[0]


def seconds(roads, choice, metres, hour, zone=UTC):
    """Eastward from the corner, so many hours after Monday began in UTC."""
    network = timed_network(roads, chosen_model(roads, choice), zone)
    ends = (network.stopping_places.nearest(at(east))[0] for east in (0, metres))
    return network.drive(*ends, tenths(MONDAY + timedelta(hours=hour)))[0] / 10


def test_limits_are_the_same_all_day(tmp_path):
    roads = roads_of(tmp_path, town_xml(has_signals=True))
    assert {seconds(roads, "limits", 1500, hour) for hour in (3, 17)} == {150}


def test_a_town_is_slower_than_its_limits_and_has_a_rush_hour(tmp_path):
    roads = roads_of(tmp_path, town_xml())
    night, sunday, rush = (seconds(roads, "typical", 1500, hour) for hour in (3, 6 * 24 + 17, 17))
    assert 160 < night < sunday < rush < 300


def test_each_signal_costs_time(tmp_path):
    # Ten signals of 6 s, in the quickest hour.
    plain, signalled = (roads_of(tmp_path, town_xml(has_signals=each)) for each in (False, True))
    assert seconds(signalled, "typical", 1500, 3) - seconds(
        plain, "typical", 1500, 3
    ) == pytest.approx(60)


def test_a_country_road_stays_near_its_limit(tmp_path):
    # 20 km at 80 km/h is 900 s.
    way = [1, 2], {"highway": "secondary", "maxspeed": "80"}
    roads = roads_of(tmp_path, osm_xml({1: (0, 0), 2: (20_000, 0)}, [way]))
    assert (
        900 <= seconds(roads, "typical", 20_000, 3) <= seconds(roads, "typical", 20_000, 17) < 1000
    )


def test_the_rush_hour_is_local(tmp_path):
    roads = roads_of(tmp_path, town_xml())
    in_tokyo = seconds(roads, "typical", 1500, 17 - 9, ZoneInfo("Asia/Tokyo"))
    assert in_tokyo == seconds(roads, "typical", 1500, 17) > seconds(roads, "typical", 1500, 8)


@pytest.mark.parametrize(
    ("place", "zone", "hours_ahead"),
    [
        ((41.15, -8.6), "UTC", 1),  # Porto.
        ((48.1, 11.6), "UTC", 2),  # Munich.
        ((40.75, -74), "UTC", -4),
        ((-30, -51.2), "UTC", -3),  # Porto Alegre.
        ((40.75, -74), "Asia/Singapore", 8),
    ],
)
def test_an_area_left_on_utc_follows_the_local_clock(tmp_path, place, zone, hours_ahead):
    roads = roads_of(tmp_path, town_xml())
    moved = roads._replace(nodes=roads.nodes._replace(lat=place[0], lon=place[1]))
    clock = clock_of(moved, ZoneInfo(zone))
    assert datetime(2026, 7, 1, tzinfo=clock).utcoffset() == timedelta(hours=hours_ahead)


def test_typical_speeds_are_believable_in_midtown():
    roads, zone = read_map(shared("data/osm/midtown.osm.pbf"))[0], ZoneInfo("America/New_York")
    model = chosen_model(roads, "typical")
    network = timed_network(roads, model, zone)
    table = shared("data/trips/yellow_tripdata_2015-01.csv")
    drives = believable(network, read_past_trips(table, UTC, Report()).trips)[0]
    accuracy = accuracy_of(expected_s(network, model.standing_s, drives), drives.real_s)
    assert drives.size > 200
    assert 0.8 < accuracy.real_over_expected < 1.3
