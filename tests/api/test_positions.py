import json
from datetime import timedelta
from urllib.parse import urlencode

import pytest
from rest_framework.test import APIClient

from dispatch.services.upkeep.sweeping import prune
from drivers.models import Position
from tests.support.city import hour, iso, place, spot, when
from tests.support.osm import at

EIGHT = int(when("8:00").timestamp())


@pytest.fixture
def shift(city):
    return city.shift("A")


@pytest.fixture
def device(shift):
    return shift.owner.put(f"/api/v1/taxis/{shift['taxi']}/tracker/").json()["token"]


def fix(name, time, **more):
    return {**place(name), "time": iso(time), **more}


def newest(shift):
    return shift.owner.read(f"taxis/{shift['taxi']}")["position"]


def test_a_late_taxi_is_retimed_and_the_rider_sees_it(city, shift):
    ride = city.ride("ann", "D", "E")
    city.now = when("8:02")
    shift.owner.send("positions", fix("B", "8:02"))
    city.wait_until("8:02:03")
    assert hour(ride["match"]["pickup"]["eta"]) == "8:04"


def test_a_taxi_that_is_on_time_keeps_its_plan(city, shift):
    city.ride("ann", "D", "E")
    revision, city.now = shift["revision"], when("8:01:05")
    shift.owner.send("positions", fix("B", "8:01:05"))
    city.wait_until("8:01:08")
    assert shift["revision"] == revision


def test_an_idle_taxi_is_dispatched_from_where_it_was_seen(city, shift):
    ride = city.ride("ann", "H", "G")
    assert ride["status"] == "waiting"
    city.now = when("8:01")
    shift.owner.send("positions", fix("G", "8:01"))
    city.wait_until("8:01")
    assert shift.plan() == "H 8:02 +ann, G 8:03 -ann"


def test_fixes_that_are_late_out_of_order_or_at_zero(city, shift):
    city.now = when("8:03")
    batch = [fix("C", "8:02"), fix("B", "8:01"), fix("C", "8:02"), fix("H", "9:00")]
    receipt = shift.owner.send("positions", [*batch, {"lat": 0, "lon": 0}])
    assert receipt == {"accepted": 3, "ignored": {"in_the_future": 1, "no_fix": 1}}
    shift.owner.send("positions", fix("A", "8:00:30"))
    city.wait_until("8:03")
    assert spot({key: newest(shift)[key] for key in ("lat", "lon")}) == "C"
    assert hour(city.ride("ann", "D", "E")["match"]["pickup"]["eta"]) == "8:04"


@pytest.mark.parametrize(
    ("wild", "reason"),
    [({"accuracy": 3000}, "inaccurate"), ({"valid": "false"}, "inaccurate"), ({}, "impossible")],
)
def test_a_wild_fix_wins_no_ride_but_is_a_sign_of_life(city, shift, device, wild, reason):
    city.rules(silent_after_s=20)
    ride = city.ride("ann", "H", "G")
    as_form(device, **place("A"), accuracy=5)
    city.now = when("8:00:15")
    for _ in range(3):  # The app sends it again.
        assert as_form(device, **place("H"), **wild).json()["ignored"] == {reason: 1}
    city.wait_until("8:00:30")
    assert (ride["status"], shift["status"]) == ("waiting", "under_way")


def test_a_taxi_that_really_has_moved_is_believed_after_three_fixes_that_agree(city, shift):
    ride, city.now = city.ride("ann", "H", "G"), when("8:00:10")
    scattered = [fix(name, f"8:00:0{second}") for second, name in enumerate("AHFHAHH")]
    assert shift.owner.send("positions", scattered)["ignored"] == {"impossible": 5}
    city.wait_until("8:00:11")
    assert ride["status"] == "waiting"
    assert shift.owner.send("positions", fix("H", "8:00:11"))["accepted"] == 1
    city.wait_until("8:00:12")
    assert ride["status"] == "matched"


def test_a_taxi_off_the_map_gets_no_ride_until_it_is_back(city, shift):
    booked, city.now = city.ride("ann", "B", "C", "9:00"), when("8:01")
    shift.owner.send("positions", at(0, -2000)._asdict())
    city.wait_until("8:01:01")
    ride = city.ride("bob", "A", "B")
    assert (booked["status"], ride["status"], city.alerts()) == ("waiting", "waiting", ["off_map"])
    assert "2,000 m from the nearest road" in city.operator.read("alerts")["results"][0]["message"]
    city.now = when("8:03")
    shift.owner.send("positions", place("A"))
    city.wait_until("8:03:01")
    assert (booked["status"], ride["status"], city.alerts()) == ("matched", "matched", [])


def test_a_position_needs_a_shift(city):
    assert city.person("tom", "driver").send("positions", place("A"), 409)["code"] == "no_shift"


@pytest.mark.parametrize(
    "timestamp", [EIGHT, EIGHT * 1000, "2030-05-14T10:00:00+02:00", "2030-05-14 08:00:00"]
)
@pytest.mark.parametrize("how", ["get", "post", "form"])
def test_the_osmand_query(shift, device, how, timestamp):
    query = urlencode(
        {"id": device, **place("B"), "timestamp": timestamp, "speed": 10, "bearing": 90}
    )
    if how == "form":
        response = APIClient().post(
            "/api/v1/osmand/", query, content_type="application/x-www-form-urlencoded"
        )
    else:
        response = APIClient().generic(how.upper(), f"/api/v1/osmand/?{query}")
    assert response.json()["accepted"] == 1
    stored = newest(shift)
    assert (hour(stored["time"]), round(stored["speed"], 2), stored["heading"]) == (
        "8:00",
        5.14,
        90,
    )


def test_the_traccar_json(shift, device):
    coords = {"latitude": 47, "longitude": 8, "speed": 10, "heading": -1}
    body = {
        "device_id": device,
        "location": {"timestamp": "2030-05-14T08:00:00.000Z", "coords": coords},
    }
    assert APIClient().post("/api/v1/osmand/", body).status_code == 200
    assert (newest(shift)["speed"], newest(shift)["heading"]) == (10, None)


@pytest.mark.parametrize(
    ("unit", "mps"), [({}, 5.14), ({"speed_unit": "mps"}, 10), ({"speed_unit": "kmh"}, 2.78)]
)
def test_the_url_may_name_the_unit_of_speed(shift, device, unit, mps):
    APIClient().get("/api/v1/osmand/", {"id": device, **place("B"), "speed": 10, **unit})
    assert round(newest(shift)["speed"], 2) == mps


def as_form(device, **fields):
    kind = "application/x-www-form-urlencoded"
    return APIClient().post(
        "/api/v1/osmand/", urlencode({"id": device, **fields}), content_type=kind
    )


def as_json(device, **fields):
    body = json.dumps({"device_id": device, **fields})
    return APIClient().post("/api/v1/osmand/", body, content_type="application/json")


@pytest.mark.parametrize(
    "beat",
    [
        lambda device: as_form(device, timestamp=EIGHT + 100, batt=80),
        lambda device: as_form(device, lat="", lon=""),
        lambda device: APIClient().get("/api/v1/osmand/", {"id": device}),
        lambda device: as_json(device, location={"timestamp": iso("8:01:40")}),
        lambda device: as_json(device, location={"coords": {"latitude": None, "longitude": None}}),
        lambda device: as_json(device),
    ],
)
def test_a_heartbeat_keeps_a_parked_taxi_in_service(city, shift, device, beat):
    city.rules(silent_after_s=120)
    as_form(device, **place("B"))
    city.wait_until("8:01:40")
    assert beat(device).json() == {"accepted": 0, "ignored": {"heartbeat": 1}}
    city.wait_until("8:03:30")
    assert (shift["status"], hour(newest(shift)["time"])) == ("under_way", "8:00")
    city.wait_until("8:03:41")
    assert shift["status"] == "silent"


def test_a_heartbeat_from_the_future_counts_only_for_now(city, shift, device):
    city.rules(silent_after_s=120)
    as_form(device, timestamp=EIGHT + 3600)
    city.wait_until("8:02:01")
    assert shift["status"] == "silent"


@pytest.mark.parametrize(
    ("bad", "accepted"),
    [
        *[(bad, 0) for bad in ({"lat": "north"}, {"lon": ""}, {"lat": 91}, {"timestamp": "soon"})],
        ({"timestamp": "0001-01-01T00:00+10:00"}, 0),
        ({"speed": "nan"}, 1),
        ({"speed_unit": "furlongs"}, 1),
        ({"heading": "east"}, 1),
    ],
)
def test_a_bad_message_names_its_field_and_does_not_block_the_device(device, bad, accepted):
    response = as_form(device, **place("B") | bad)
    assert (response.status_code, response.json()["errors"][0]["field"]) == (200, *bad)
    assert response.json()["accepted"] == Position.objects.count() == accepted


def test_the_good_fixes_of_a_batch_are_kept(device):
    good = {"coords": {"latitude": 47, "longitude": 8, "altitude": float("nan")}, "extras": "\0"}
    locations = [{}] * 4999 + ["?", {"coords": {"latitude": 10**400, "longitude": 8}}, good]
    answer = as_json(device, location=locations).json()
    assert answer["accepted"] == Position.objects.count() == 1
    assert answer["ignored"] == {"too_many": 2, "heartbeat": 4997, "invalid": 2}


@pytest.mark.parametrize(
    ("body", "status"), [("{", 400), (" " * 6_000_000, 413)], ids=["cut", "huge"]
)
def test_a_body_that_cannot_be_read_does_not_block_a_known_device(device, body, status):
    for query, wanted in [(f"?id={device}", 200), ("", status)]:
        response = APIClient().post(
            f"/api/v1/osmand/{query}", body, content_type="application/json"
        )
        assert response.status_code == wanted


def test_a_device_id_can_be_revoked(shift, device):
    shift.owner.delete(f"/api/v1/taxis/{shift['taxi']}/tracker/")
    for query in ({"id": device}, {"id": ""}, {}):
        assert APIClient().get("/api/v1/osmand/", {**query, **place("B")}).status_code == 403


def test_old_positions_are_pruned(city, shift):
    shift.owner.send("positions", place("A"))
    city.now += timedelta(days=6)
    shift.owner.send("positions", place("B"))
    city.now += timedelta(days=2)
    prune()
    assert [spot(each.place._asdict()) for each in Position.objects.all()] == ["B"]
