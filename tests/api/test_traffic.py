"""Speeds, closures and newer maps. B is OSM node 2, C is 3, and so on."""

import pytest
from django.core.management import CommandError, call_command

from dispatch.services.roads.traffic import apply_traffic
from routing.models import SpeedUpdate
from tests.support.city import city_xml, hour, iso, place, when
from tests.support.osm import at


@pytest.fixture(autouse=True)
def _taxis_need_not_report(city):
    city.rules(silent_after_s=None)


def update(city, **body):
    answer = city.operator.send("traffic", {"area": "Testville", **body}, 202)
    apply_traffic(city.area.pk)
    return f"traffic/{answer['id']}"


def import_speeds(city, text):
    (city.folder / "speeds.csv").write_text(text)
    call_command("import_speeds", str(city.folder / "speeds.csv"), area="Testville")


def test_an_update_touches_only_what_is_driven_while_it_holds(city):
    shift = city.shift("A")
    city.ride("ann", "E", "G", at="8:20")
    later = city.ride("bob", "E", "G", at="9:00")
    path = update(city, speeds="5,6,18,ignored\n7,6,1\n98,99,50\n", expires_at=iso("8:30"))
    assert shift.plan() == "E 8:20 +ann, G 8:23 -ann, E 9:00 +bob, G 9:02 -bob"
    shown = city.operator.read(path)
    assert (shown["status"], shown["matched_rows"], shown["unmatched_rows"]) == ("active", 2, 1)
    # 2.50, 1.2 km at 1.20 and 2 or 3 minutes at 0.25, less a quarter for sharing.
    fares = [city.ride(at, "E", "G", at=at)["match"]["fare"]["amount"] for at in ("8:20", "9:00")]
    assert fares == [352, later["match"]["fare"]["amount"]] == [352, 333]

    city.now = when("8:30")
    apply_traffic(city.area.pk)
    assert city.operator.read(path)["status"] == "expired"


def test_quicker_speeds_have_their_period_too(city):
    update(city, speeds="1,2,72\n", expires_at=iso("8:30"))
    plans = [city.offer("A", "C", at=at, driver=at).plan() for at in ("8:10", "9:00")]
    assert plans == ["A 8:10, C 8:11:30", "A 9:00, C 9:02"]


def test_roadworks_begin_later_and_hold_only_those_who_get_there_then(city):
    works = {"closures": [at(1500)._asdict()], "starts_at": iso("9:00"), "expires_at": iso("10:00")}
    assert hour(city.operator.read(update(city, **works))["starts_at"]) == "9:00"
    # The road from C to D is shut. From A, a car has passed it after three minutes.
    times = ("8:55", "8:58:30", "9:30", "10:00")
    assert [city.offer("A", "E", at=at, driver=at).plan() for at in times] == [
        "A 8:55, E 8:59",
        "A 8:58:30, E 9:04:30",
        "A 9:30, E 9:36",
        "A 10:00, E 10:04",
    ]


def test_an_update_must_start_before_it_expires(city):
    body = {
        "area": "Testville",
        "speeds": "1,2,9",
        "starts_at": iso("9:00"),
        "expires_at": iso("8:30"),
    }
    assert "expires before it starts" in city.operator.send("traffic", body, 400)["detail"]


def test_the_taxi_that_a_closure_sends_round_is_no_longer_the_nearest(city):
    city.shift("C")
    beyond = city.shift("F", driver="tim")
    update(city, closures=[at(1500)._asdict()])
    assert city.ride("ann", "D", "E")["match"]["shift"] == beyond.id


def test_a_ride_that_is_cut_off_waits_and_staff_are_told(city):
    shift = city.shift("A")
    booked = city.ride("ann", "B", "H")
    # H is then 1,800 m from the last open road, which is beyond the snapping limit.
    path = update(city, speeds="5,6,0\n6,5,0\n")
    city.work()
    new = city.ride("bob", "B", "H")
    assert [ride["reason"]["code"] for ride in (booked, new)] == ["road_closed"] * 2
    assert (booked["status"], shift.plan(), city.alerts()) == ("waiting", "", ["cut_off"] * 2)
    assert city.ride("cat", "B", "H", at="9:30")["status"] == "matched"

    city.operator.send(f"{path}/lift")
    apply_traffic(city.area.pk)
    city.work()
    assert (booked["status"], new["status"], city.alerts()) == ("matched", "matched", [])


def test_a_ride_beyond_a_closure_stays_where_it_is(city):
    shift = city.shift("H")
    city.ride("ann", "F", "H", at="8:10")
    update(city, speeds="5,6,0\n6,5,0\n")
    assert (shift.plan(), city.alerts()) == ("F 8:10 +ann, H 8:12 -ann", [])


def test_a_closure_sends_the_taxi_round_until_it_is_lifted(city):
    shift = city.shift("A")
    city.ride("ann", "A", "E")
    path = update(city, closures=[at(1500)._asdict()])
    assert shift.plan() == "A 8:00 +ann, E 8:06 -ann"
    city.operator.send(f"{path}/lift")
    apply_traffic(city.area.pk)
    assert shift.plan() == "A 8:00 +ann, E 8:04 -ann"


def test_a_stop_that_a_closure_cuts_off_moves_to_the_nearest_open_road(city):
    shift = city.shift("A")
    ride = city.ride("ann", "A", "H")
    update(city, speeds="7,8,0\n8,7,0\n")
    assert (ride["status"], shift.plan()) == ("matched", "A 8:00 +ann, G 8:06 -ann")


def test_late_riders_stay_and_nobody_is_made_later(city):
    shift = city.shift("A")
    late = city.ride("ann", "A", "F")
    shift.report("pickup", late)
    # D to E now takes 10 minutes, so F is reached at 8:14 against a promise of 8:12:30.
    update(city, speeds="4,5,3.6\n")
    assert (late["status"], late["match"]["late"], city.alerts()) == ("on_board", True, ["late"])
    assert city.ride("bob", "P", "Q")["status"] == "waiting"
    city.ride("cat", "B", "C")
    assert shift.plan() == "B 8:01 +cat, C 8:02 -cat, F 8:14 -ann"


def test_a_speed_file_as_the_body(city):
    options = {"content_type": "text/csv", "QUERY_STRING": "area=Testville"}
    assert city.operator.send("traffic", b"1,2,18\n", 202, **options)["status"] == "queued"


def test_the_command_returns_once_the_speeds_are_in_effect(city):
    offer = city.offer("A", "C")
    import_speeds(city, "1,2,18\r\n")
    assert offer.plan() == "A 8:00, C 8:03"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,2,30\n2,3,-5\n", "speeds.csv, line 2: km/h '-5'"),
        ("1,2,30\n\n2,3\n", "speeds.csv, line 3: km/h is empty"),
        ("from,to,speed\n1,2,30\n", "line 1: from_osm_node 'from' is not a node id"),
        ("", "is empty"),
        ("1,3,30\n", "No row of speeds.csv names two neighbouring nodes"),
        (
            "".join(f"{a},{b},0\n" for a in range(1, 11) for b in range(1, 11)),
            "no road to drive on",
        ),
    ],
)
def test_a_bad_speed_file_changes_nothing(city, text, words):
    with pytest.raises(CommandError, match=words):
        import_speeds(city, text)
    assert (SpeedUpdate.objects.count(), city.area.networks.count()) == (0, 1)


def test_a_newer_map_keeps_live_trips_and_traffic(city):
    shift, offer = city.shift("A"), city.offer("H", "E", at="9:00")
    ride = city.ride("ann", "A", "G")
    shift.report("pickup", ride)
    update(city, speeds="6,7,36\n")
    city.now = when("8:02")
    city.import_map(
        city_xml(main_kmh="72")
        .replace('<node id="1" ', '<node id="99" ')
        .replace('ref="1"', 'ref="99"')
    )
    apply_traffic(city.area.pk)
    # From C, three blocks at 30 s and the last at 60 s.
    assert (shift.plan(), offer.plan()) == ("G 8:04:30 -ann", "H 9:00, E 9:01:30")
    assert city.ride("bob", "G", "F", at="9:00")["match"]["offer"] == offer.id


@pytest.mark.parametrize("xml", [city_xml()[:900], city_xml().replace("highway", "waterway")])
def test_a_bad_map_leaves_the_network_in_use(city, xml):
    (city.folder / "bad.osm").write_text(xml)
    for area in ("Testville", "Elsewhere"):
        with pytest.raises(CommandError, match=r"bad\.osm"):
            call_command("import_network", str(city.folder / "bad.osm"), area=area)
    assert [area.network_id for area in type(city.area).objects.all()] == [city.area.network_id]
    assert city.offer("A", "C")["origin"] == place("A")
