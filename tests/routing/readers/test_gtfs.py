import shutil
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest

from routing.errors import InputError
from routing.graph.geometry import Place
from routing.graph.modes import FOOT, Mode
from routing.readers.gtfs.assembly import read_feed, timetable_of
from routing.readers.maps import read_map
from routing.readers.report import Report
from routing.times import moment, tenths
from routing.transit.legs import Point
from routing.transit.planner import Planner
from tests.support.city import city_xml, place
from tests.support.gtfs import write_feed
from tests.support.shared import shared

TODAY = date(2030, 5, 14)
STOP_TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"
TRANSFERS = "from_stop_id,to_stop_id,transfer_type,min_transfer_time"


@pytest.fixture
def travel(tmp_path):
    """The vehicles from one letter to another, with no walk at the ends."""
    (tmp_path / "map.osm").write_text(city_xml())
    foot = Mode(read_map(tmp_path / "map.osm")[0], FOOT)

    def travel(feeds, ends, start, zone="UTC"):
        feeds = feeds if isinstance(feeds, list) else [feeds]
        planner = Planner(timetable_of([read_feed(each, TODAY, Report()) for each in feeds]), foot)
        origin, destination = (Point(Place(**place(name))) for name in ends)
        start = datetime.fromisoformat(f"2030-{start}").replace(tzinfo=ZoneInfo(zone))
        legs = planner.plan(origin, planner.goal(origin.place, destination, 4.5, 50), tenths(start))
        return ", ".join(
            f"{leg.line} {leg.start.name[-1]} {local(leg.departs, zone)} "
            f"{leg.end.name[-1]} {local(leg.arrives, zone)}"
            for leg in legs
            if leg.mode != FOOT
        )

    return travel


def local(time, zone):
    return f"{moment(time).astimezone(ZoneInfo(zone)):%H:%M}"


def test_yesterdays_late_bus_is_found(tmp_path, travel):
    only_monday = ["service_id,date,exception_type", "s,20300513,1"]
    feed = write_feed(
        tmp_path / "f", "N A 25:30 C 25:40", calendar=None, calendar_dates=only_monday
    )
    assert travel(feed, "AC", "05-14 01:00") == "N A 01:30 C 01:40"
    assert travel(feed, "AC", "05-14 02:00") == ""


def test_a_holiday_removes_a_day(tmp_path, travel):
    holiday = ["service_id,date,exception_type", "s,20300514,2"]
    feed = write_feed(tmp_path / "f", "1 A 9:00 C 9:10", calendar_dates=holiday)
    assert travel(feed, "AC", "05-14 08:00") == ""
    assert travel(feed, "AC", "05-15 08:00") == "1 A 09:00 C 09:10"


@pytest.mark.parametrize(("day", "early"), [("03-31", "00:30"), ("10-27", "02:30")])
def test_times_count_from_noon_less_twelve_hours(tmp_path, travel, day, early):
    zone = "Europe/Zurich"
    feed = write_feed(tmp_path / "f", "1 A 1:30 C 1:30", "2 D 9:00 E 9:10", zone=zone)
    assert travel(feed, "AC", f"{day} 00:00", zone) == f"1 A {early} C {early}"
    assert travel(feed, "DE", f"{day} 08:00", zone) == "2 D 09:00 E 09:10"


def test_frequencies(tmp_path, travel):
    every = ["trip_id,start_time,end_time,headway_secs", "t0,8:00:00,9:00:00,1200"]
    feed = write_feed(tmp_path / "f", "1 A 0:00 C 0:05", frequencies=every)
    assert travel(feed, "AC", "05-14 08:21") == "1 A 08:40 C 08:45"
    assert travel(feed, "AC", "05-14 08:41") == "1 A 08:00 C 08:05"  # Tomorrow's.


def test_blank_times_go_by_distance(tmp_path, travel):
    # B is a quarter of the way.
    feed = write_feed(tmp_path / "f", "1 A 8:00 B ? E 8:20")
    assert travel(feed, "BE", "05-14 08:00") == "1 B 08:05 E 08:20"


def test_pickup_and_drop_off_rules(tmp_path, travel):
    rows = [
        "t0,8:00,8:00,A,1,0,0",
        "t0,8:05,8:05,C,2,1,0",
        "t0,8:10,8:10,E,3,0,1",
        "t0,8:15,8:15,G,4,,",
    ]
    calls = [f"{STOP_TIMES},pickup_type,drop_off_type", *rows]
    feed = write_feed(tmp_path / "f", "1 A 8:00 G 8:15", stop_times=calls)
    served = [ends for ends in ("AC", "AE", "CG", "EG") if travel(feed, ends, "05-14 07:00")]
    assert served == ["AC", "EG"]


@pytest.mark.parametrize(
    ("transfer", "onward"),
    [("A,A,0,", "2 C 08:06 H 08:20"), ("C,C,2,120", "2 C 08:30 H 08:44"), ("C,C,3,", None)],
)
def test_transfers(tmp_path, travel, transfer, onward):
    trips = "1 A 8:00 C 8:05", "2 C 8:06 H 8:20", "2 C 8:30 H 8:44"
    feed = write_feed(tmp_path / "f", *trips, transfers=[TRANSFERS, transfer])
    assert travel(feed, "AH", "05-14 07:50") == (f"1 A 08:00 C 08:05, {onward}" if onward else "")


def test_a_station_joins_its_stops(tmp_path, travel):
    def row(name, kind, parent):
        return ",".join(map(str, (name, name, *place(name[0]).values(), kind, parent)))

    stops = ["stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station", row("Cs", 1, "")]
    stops += [row(name, 0, "Cs" if name in "CE" else "") for name in "ACEH"]
    trips = "1 A 8:00 C 8:05", "2 E 8:10 H 8:20", "2 E 8:30 H 8:40"
    # On foot the 1,200 m take 16 minutes, unless the feed knows better.
    feed = write_feed(tmp_path / "f", *trips, stops=stops)
    assert travel(feed, "AH", "05-14 07:50").endswith("E 08:30 H 08:40")
    feed = write_feed(tmp_path / "g", *trips, stops=stops, transfers=[TRANSFERS, "Cs,Cs,2,60"])
    assert travel(feed, "AH", "05-14 07:50").endswith("E 08:10 H 08:20")


def test_two_feeds_keep_their_own_ids_and_clocks(tmp_path, travel):
    first = write_feed(tmp_path / "f", "1 A 8:00 C 8:05")
    second = write_feed(tmp_path / "g", "1 C 10:10 H 10:20", zone="Europe/Zurich")
    zipped = tmp_path / shutil.make_archive(second, "zip", second)
    assert travel([first, zipped], "AH", "05-14 07:50") == "1 A 08:00 C 08:05, 1 C 08:10 H 08:20"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"stops": None}, "f lacks stops.txt"),
        ({"calendar": None}, "lacks both calendar.txt and calendar_dates.txt"),
        (
            {"stop_times": [STOP_TIMES, "t0,8:00,8:00,Z,1"]},
            r"stop_times.txt.*line 2.*'Z' is not in stops",
        ),
        ({"stop_times": [STOP_TIMES, "t9,8:00,8:00,A,1"]}, r"line 2.*'t9' is not in trips.txt"),
        ({"stop_times": [STOP_TIMES, "t0,8 am,8:00,A,1"]}, r"line 2.*arrival_time.*is not a time"),
        ({"trips": ["route_id,service_id,trip_id", "7,s,t0"]}, r"trips.txt.*line 2.*not in routes"),
        ({"agency": ["agency_name,agency_timezone", "X,Mars"]}, r"agency.txt.*not a time zone"),
    ],
)
def test_a_broken_feed_names_the_file_and_line(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        read_feed(write_feed(tmp_path / "f", "1 A 8:00 C 8:05", **tables), TODAY, Report())


def test_trips_that_can_be_skipped_are_counted(tmp_path):
    feed = write_feed(tmp_path / "f", "1 A 8:00 C 8:05", "1 A 8:00", "1 A 9:00 C 8:00")
    assert len(read_feed(feed, TODAY, report := Report()).runs) == 1
    assert dict(report.counts) == {
        "Trips skipped, because they have fewer than two stops": 1,
        "Trips skipped, because their times run backwards": 1,
    }


@pytest.mark.parametrize(
    "name",
    [
        *(f"gtfs/{each}" for each in ("amazon-shuttle", "ber_gtfs", "caltrain-nested")),
        *(f"gtfs/{each}" for each in ("region-nord", "sample-feed-bom", "spo")),
        *(
            "cities/porto/gtfs_stcp",
            "cities/porto-alegre/poa_eptc",
            "cities/porto-alegre/poa_trensurb",
        ),
    ],
)
def test_real_feeds_load(name):
    feed = read_feed(shared(f"data/{name}.zip"), TODAY, Report())
    patterns = timetable_of([feed]).patterns
    assert len(patterns.service) == len(feed.runs) > 5
    assert (patterns.arrival <= patterns.departure).all()


def test_flexible_trips_are_skipped_and_the_fixed_ones_read(tmp_path):
    header = f"{STOP_TIMES},location_id,start_pickup_drop_off_window"
    fixed = ["t0,8:00,8:00,A,1,,", "t0,8:05,8:05,C,2,,"]
    flexible = ["t1,9:00,9:00,A,1,,", "t1,,,,2,zone,9:00", "t2,,,A,1,,9:00", "t2,,,C,2,,9:00"]
    feed = write_feed(tmp_path / "f", *"111", stop_times=[header, *fixed, *flexible])
    assert len(read_feed(feed, TODAY, report := Report()).runs) == 1
    assert dict(report.counts) == {"Flexible trips skipped, because they run on demand": 2}
    feed = write_feed(tmp_path / "g", *"111", stop_times=[header, *flexible])
    with pytest.raises(InputError, match="only flexible trips"):
        read_feed(feed, TODAY, Report())


def test_a_feed_in_utf_16_is_read_and_named(tmp_path):
    stops = (feed := write_feed(tmp_path / "f", "1 A 8:00 C 8:05")) / "stops.txt"
    stops.write_bytes(stops.read_text().encode("utf-16-le"))
    assert read_feed(feed, TODAY, report := Report()).stops["A"].name == "Stop A"
    assert "UTF-16" in report.lines()[0]
