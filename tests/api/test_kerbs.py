"""Where vehicles stop and drive, on the test city's Main Street with other roads around it."""

import pytest
from django.core.management import call_command

from dispatch.services.matching.pending import match_area
from dispatch.services.roads.traffic import apply_traffic
from routing.graph.geometry import metres_between
from tests.support.city import SPOTS, city_xml, hour, place, way, when
from tests.support.gtfs import write_feed
from tests.support.osm import at, drawing, osm_xml

MAIN = {"highway": "primary", "maxspeed": "36", "name": "Main Street"}
TAXI = {"services": ["taxi"]}


def redraw(city, *lines):
    city.import_map(osm_xml(*drawing(*lines)))


def through(names):
    return [SPOTS[name] for name in names]


def door(*point):
    return at(*point)._asdict()


def is_at(found, *point):
    return metres_between(found["lat"], found["lon"], *at(*point)) < 1


def with_taxi_street(city):
    """From B to D it is 1,200 m for taxis, and 2,400 m by P and Q for cars."""
    signed = {**MAIN, "motor_vehicle": "no", "taxi": "yes"}
    redraw(city, (through("ABPQDEFGH"), MAIN), (through("BCD"), signed))


def test_a_stop_is_shown_at_the_riders_kerb_and_the_route_leads_there(city):
    shift, owner = city.shift("A"), city.person("ann", "rider")
    ends = {"origin": door(630, -4), "destination": door(1790, 320)}
    number = owner.send("rides", ends, 202)["id"]
    city.work()
    for _ in range(2):
        match = owner.read(f"rides/{number}")["match"]
        assert is_at(match["pickup"]["place"], 630, 0)
        assert is_at(match["dropoff"]["place"], 1800, 320)
        assert (match["pickup"]["street"], match["dropoff"]["street"]) == ("Main Street", "Bypass")
        assert shift["route"]["coordinates"][-1] == [*match["dropoff"]["place"].values()][::-1]
        city.import_map(city_xml("30"))


def test_a_quote_says_what_is_left_to_walk(city, monkeypatch):
    redraw(city, (through("ABCDQP"), MAIN), ([SPOTS["C"], (1200, 450)], {"highway": "footway"}))
    monkeypatch.setitem(SPOTS, "X", (1200, 450))
    city.shift("A")
    [option] = city.quote("ann", "A", "X", **TAXI)["options"]
    assert (way(option["legs"]), option["walk_m"], option["walk_s"]) == (
        "taxi A 8:00 C 8:02",
        450,
        360,
    )


def test_a_taxi_takes_its_street_and_a_carpool_goes_round(city):
    with_taxi_street(city)
    city.shift("A")
    city.offer("A", "E")
    options = city.quote("ann", "A", "E", services=["taxi", "carpool"])["options"]
    assert [(way(each["legs"]), each["legs"][0]["metres"]) for each in options] == [
        ("taxi A 8:00 E 8:04", 2400),
        ("carpool A 8:00 E 8:06", 3600),
    ]


def test_a_taxi_keeps_to_its_own_roads_whatever_happens_to_its_trip(city):
    shift, offer = city.shift("A"), city.offer("A", "E", detour=0)
    ann = city.ride("ann", "A", "E", **TAXI, detour=1)
    with_taxi_street(city)
    assert (shift.plan(), offer.plan()) == ("A 8:00 +ann, E 8:04 -ann", "A 8:00, E 8:06")
    bob, cat = (city.ride(name, "C", "F", **TAXI) for name in ("bob", "cat"))
    cat.do("cancel")
    assert city.run("reoptimise")["status"] != "failed"
    shift.report("pickup", ann)
    city.now = when("8:02")
    shift.owner.send("positions", place("B"))
    city.wait_until("8:02")
    assert shift.plan() == "C 8:03 +bob, E 8:05 -ann, F 8:06 -bob"
    # The last 500 m to C take 100 s instead of 50, from 8:02:10.
    city.operator.send("traffic", {"area": city.area.name, "speeds": "2,10,18\n"}, 202)
    apply_traffic(city.area.pk)
    assert hour(bob["match"]["pickup"]["eta"]) == "8:03:50"


@pytest.fixture
def county(city):
    """A newer area on the same roads."""
    return city.import_map(city_xml(), "County").area


def test_a_ride_goes_to_the_area_that_can_serve_it(city, county):
    city.shift("A")
    city.shift("H", "una", {"area": "County", "features": ["wheelchair"]})
    asked = [("A", "B", {}), ("H", "G", {}), ("A", "B", {"needs": ["wheelchair"]})]
    assert [city.quote("ann", *ends, **more)["area"] for *ends, more in asked] == [
        "Testville",
        "County",
        "County",
    ]
    ride = city.ride("ann", "A", "B")
    assert (ride["area"], ride["status"]) == ("Testville", "matched")


def test_a_caller_may_name_the_area(city, county):
    city.shift("A")
    ride = city.ride("ann", "A", "B", area="County")
    match_area(county.pk)
    assert (ride["area"], ride["status"]) == ("County", "waiting")
    assert city.offer("A", "B", area="Testville")["area"] == "Testville"
    body = {"origin": place("A"), "destination": place("B"), "area": "Nowhere"}
    assert ride.owner.send("rides", body, 400)["errors"][0]["field"] == "area"


def stops_with(**more):
    """`more` has a stop's `parent_station,wheelchair_boarding`."""
    rows = [
        f"{name},{place(name)['lat']},{place(name)['lon']},0,{more.get(name, ',')}"
        for name in SPOTS
    ]
    header = "stop_id,stop_lat,stop_lon,location_type,parent_station,wheelchair_boarding"
    return [header, *rows, f"S,{place('A')['lat']},{place('A')['lon']},1,,2"]


@pytest.mark.parametrize(
    ("tables", "stop_tags", "by_wheelchair"),
    [
        ({"stops": stops_with(B=",2", A="S,1")}, {}, "1 A 8:05 H 8:20"),
        ({"stops": stops_with(A=",2")}, {}, "1 B 8:09 H 8:20"),
        ({"stops": stops_with(A="S,")}, {}, "1 B 8:09 H 8:20"),
        ({}, {"highway": "bus_stop", "wheelchair": "no"}, "1 B 8:09 H 8:20"),
        (
            {"trips": ["route_id,service_id,trip_id,wheelchair_accessible", "1,s,t0,2", "1,s,t1,"]},
            {},
            "1 A 8:35 H 8:50",
        ),
    ],
)
def test_a_wheelchair_gets_no_stop_or_bus_that_is_marked(city, tables, stop_tags, by_wheelchair):
    redraw(city, ([(0, 0, stop_tags), *through("BCDEFGH")], MAIN))
    trips = "1 A 8:05 B 8:09 H 8:20", "1 A 8:35 B 8:39 H 8:50"
    feed = write_feed(city.folder / "feed", *trips, **tables)
    call_command("import_gtfs", feed, area=city.area.name)
    for needs, expected in (([], "1 A 8:05 H 8:20"), (["wheelchair"], by_wheelchair)):
        [option] = city.quote("ann", "A", "H", services=["transit"], needs=needs)["options"]
        assert way(leg for leg in option["legs"] if leg["line"]) == expected


def test_a_walk_joins_the_street_beside_it_and_a_wheelchair_avoids_the_steps(city, monkeypatch):
    lane = [(0, 100), (200, 100), (200, 0)]
    redraw(
        city,
        ([(0, 0), (200, 0), SPOTS["H"]], MAIN),
        (lane, {"highway": "residential"}),
        ([(0, 100), (0, 0)], {"highway": "steps"}),
    )
    monkeypatch.setitem(SPOTS, "X", (30, 104))
    monkeypatch.setitem(SPOTS, "Y", (40, -3))
    feed = write_feed(city.folder / "feed", "1 Y 8:30 H 8:50")
    call_command("import_gtfs", feed, area=city.area.name)
    for needs, metres in (([], 4 + 30 + 100 + 40 + 3), (["wheelchair"], 4 + 170 + 100 + 160 + 3)):
        [option] = city.quote("ann", "X", "H", services=["transit"], needs=needs)["options"]
        assert (option["walk_m"], option["walk_s"]) == (metres, round(metres * 0.8))
