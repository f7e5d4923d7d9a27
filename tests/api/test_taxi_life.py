"""Shifts and taxi rides. The map is described in `tests/support/city.py`."""

import pytest

from dispatch.models import TripBuckets
from tests.support.city import hour, iso, place, spot


@pytest.fixture(autouse=True)
def _taxis_need_not_report(city):
    city.rules(silent_after_s=None)


def test_from_request_to_dropoff(city):
    city.rules(stop_s=30)
    shift = city.shift("A")
    ride = city.ride("ann", "C", "G")
    assert shift.plan() == "C 8:02 +ann, G 8:06:30 -ann"
    match = ride["match"]
    promise = [hour(match[name]) for name in ("pickup_from", "pickup_by", "arrive_by")]
    assert promise == ["8:00", "8:05", "8:11"]
    # (250 + 2.4 km x 120 + 4 min x 25) less a quarter.
    assert match["fare"] == {"amount": 479, "currency": "USD"}

    city.wait_until("8:02")
    assert "boarding_code" not in shift.report("arrive", ride)
    assert hour(ride["match"]["arrived_at"]) == "8:02"
    assert shift.report("dropoff", ride, expect=409)["code"] == "not_on_board"
    assert shift.report("pickup", ride, 409, code="wrong")["code"] == "wrong_boarding_code"
    shift.report("pickup", ride)
    assert ride.do("cancel", expect=409)["code"] == "on_board"
    assert shift.do("end", expect=409)["code"] == "riders_on_board"
    city.wait_until("8:06:30")
    assert shift.report("dropoff", ride) == shift.report("dropoff", ride)
    assert (ride["status"], shift.plan()) == ("completed", "")
    assert shift.do("end")["status"] == "completed"
    assert not TripBuckets.objects.exists()


def test_a_carpool_is_tried_before_a_taxi_unless_the_rider_says_otherwise(city):
    city.shift("A")
    city.offer("A", "H")
    assert city.ride("ann", "B", "E")["match"]["service"] == "carpool"
    assert city.ride("bob", "B", "E", services=["taxi"])["match"]["service"] == "taxi"


def test_a_private_ride_shares_with_nobody_and_has_no_discount(city):
    shift = city.shift("A")
    assert city.ride("ann", "A", "E", sharing=False)["match"]["fare"]["amount"] == 638
    assert city.ride("bob", "B", "D")["status"] == "waiting"
    assert shift.plan() == "A 8:00 +ann, E 8:04 -ann"


def test_the_driver_is_told_what_has_changed(city):
    shift = city.shift("A")
    seen = shift["revision"]
    ride = city.ride("ann", "C", "G")
    ride.do("cancel")
    answer = shift.owner.read(shift.path, since=seen)
    changes = [(change["kind"], change["ride"]) for change in answer["changes"]]
    assert changes == [("request.matched", ride.id), ("request.cancelled", ride.id)]
    assert shift.owner.read(shift.path, since=answer["revision"])["changes"] == []


def test_a_no_show_takes_both_stops_out_and_brings_the_others_forward(city):
    shift = city.shift("A")
    absent = city.ride("ann", "B", "P", at="8:01")
    city.ride("bob", "C", "E", max_wait_s=900)
    assert shift.plan() == "B 8:01 +ann, P 8:02 -ann, C 8:04 +bob, E 8:06 -bob"
    assert shift.report("no-show", absent, expect=409)["code"] == "too_early"
    city.wait_until("8:01")
    city.operator.send(f"matches/{absent['match']['id']}/no-show")  # A driver must wait first.
    assert (absent["status"], shift.plan()) == ("no_show", "C 8:02 +bob, E 8:04 -bob")


def test_the_stop_that_a_taxi_is_making_is_locked(city):
    shift = city.shift("B")
    ride = city.ride("ann", "B", "E", at="8:10")
    shift.report("arrive", ride)
    assert city.ride("bob", "A", "B")["status"] == "waiting"


def test_the_wait_for_a_booking_stays_usable(city):
    shift = city.shift("A")
    city.ride("ann", "G", "H", at="19:00")
    city.ride("bob", "B", "C")
    assert shift.plan() == "B 8:01 +bob, C 8:02 -bob, G 19:00 +ann, H 19:01 -ann"


def test_a_ride_that_must_arrive_by_a_time(city):
    shift = city.shift("A")
    city.ride("ann", "C", "G", arrive_by=iso("9:00"))
    # The window is mirrored: 9:00 less 4 min of driving, 2 of detour and 5 of waiting.
    assert shift.plan() == "C 8:49 +ann, G 8:53 -ann"


def test_breaks_and_the_end_place_are_kept(city):
    breaks = [{"starts_at": iso("8:10"), "ends_at": iso("8:20")}]
    shift = city.shift("A", ends_at=iso("8:40"), end_place=place("A"), breaks=breaks)
    assert city.ride("ann", "A", "H", at="8:05")["status"] == "waiting"
    assert city.ride("bob", "A", "H", at="8:27")["status"] == "waiting"
    city.ride("cat", "B", "H", at="8:18")
    assert shift.plan() == "B 8:10 break, B 8:20 +cat, H 8:26 -cat, A 8:40"


def test_a_later_shift_takes_bookings_and_ends_by_itself(city):
    shift = city.shift("A", starts_at=iso("9:00"), ends_at=iso("10:00"))
    assert city.ride("ann", "A", "B")["status"] == "waiting"
    assert city.ride("bob", "B", "C", at="9:00").do("cancel")["status"] == "cancelled"
    statuses = [shift["status"]]
    for time in ("9:00", "10:00:01"):
        city.wait_until(time)
        statuses.append(shift["status"])
    assert statuses == ["planned", "under_way", "completed"]


@pytest.mark.parametrize(
    ("details", "status", "words"),
    [
        ({"starts_at": iso("9:00"), "ends_at": iso("8:30")}, 400, "ends_at: This is before"),
        ({"end_place": place("H")}, 400, "An end place needs an end time"),
        ({"ends_at": iso("8:02"), "end_place": place("H")}, 422, "cannot reach its end place"),
        ({"ends_at": iso("7:00")}, 422, "over before it starts"),
        ({"place": {"lat": 0, "lon": 0}}, 422, "from the nearest usable road"),
        ({"taxi": 999}, 400, "no such taxi"),
    ],
)
def test_shifts_that_are_refused(city, details, status, words):
    body = {"taxi": city.taxi("tom"), "place": place("A"), **details}
    assert words in city.person("tom", "driver").send("shifts", body, status)["detail"]


def test_a_taxi_has_one_shift_at_a_time(city):
    shift = city.shift("A", ends_at=iso("9:00"))
    body = {"taxi": shift["taxi"], "place": place("A")}
    assert shift.owner.send("shifts", body, 409)["code"] == "shift_overlaps"
    shift.owner.send("shifts", {**body, "starts_at": iso("9:00")}, 201)


def test_a_breakdown(city):
    broken, spare = city.shift("A"), city.shift("H", driver="una")
    aboard, waiting = city.ride("ann", "A", "G"), city.ride("bob", "E", "G", services=["taxi"])
    broken.report("pickup", aboard)
    city.wait_until("8:03")
    assert broken.do("breakdown")["status"] == "broken_down"
    city.work()
    # The rider aboard is fetched from D, where the taxi had got to.
    assert spot(aboard["match"]["pickup"]["place"]) == "D"
    assert [ride["match"]["shift"] for ride in (aboard, waiting)] == [spare.id] * 2
    assert city.alerts() == ["breakdown"]


def test_a_silent_taxi_loses_its_waiting_riders_until_it_is_heard_from(city):
    city.rules(silent_after_s=120)
    quiet, other = city.shift("A"), city.shift("H", driver="una")
    aboard, waiting = city.ride("ann", "A", "G"), city.ride("bob", "D", "G")
    quiet.report("pickup", aboard)
    city.wait_until("8:02")
    other.owner.send("positions", place("H"))
    city.wait_until("8:02:01")
    assert [ride["match"]["shift"] for ride in (aboard, waiting)] == [quiet.id, other.id]
    assert (quiet["status"], city.alerts()) == ("silent", ["silent"])
    assert city.operator.read(f"taxis/{quiet['taxi']}")["stale"]

    quiet.owner.send("positions", place("C"))
    city.wait_until("8:02:05")
    assert (quiet["status"], city.alerts()) == ("under_way", [])


def test_a_stop_that_is_overdue_moves_the_eta_and_flags_the_rider(city):
    shift = city.shift("A")
    ride = city.ride("ann", "B", "C")
    city.wait_until("8:03")
    assert (shift.plan(), ride["match"]["late"]) == ("B 8:03 +ann, C 8:04 -ann", False)
    city.wait_until("8:07")
    assert (ride["status"], ride["match"]["late"], city.alerts()) == ("matched", True, ["late"])
    assert ride["match"]["pickup"]["late_s"] == 120


@pytest.mark.parametrize(
    ("objective", "driver"), [("least-detour", "tom"), ("earliest-pickup", "una")]
)
def test_the_area_chooses_the_objective(city, objective, driver):
    city.shift("A")
    city.ride("ann", "A", "H")
    city.shift("F", driver="una")
    city.rules(taxi_objective=objective)
    assert city.ride("bob", "E", "G")["match"]["driver"]["name"] == driver
