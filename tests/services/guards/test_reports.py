"""No-shows, boarding codes, duty and phones. The map is in `tests/support/city.py`."""

from drivers.models import Driver, Position
from riders.models import Rider
from tests.support.city import Thing, hour, iso, place, when
from tests.support.staff import Staff


def refusal(trip, report, ride, **more):
    return trip.report(report, ride, 409, **more)["code"]


def missed(city):
    shift, ride = city.shift("B"), city.ride("ann", "B", "E")
    booked = ride["match"]
    shift.report("arrive", ride)
    city.now = when("8:05")
    shift.report("no-show", ride)
    return ride, booked


def test_a_no_show_needs_an_arrival_and_a_wait_inside_the_window(city):
    shift, ride = city.shift("B"), city.ride("ann", "B", "E", "8:10")
    waiting, other = city.shift("H", "una"), city.ride("bob", "H", "G", "8:10")
    waiting.report("arrive", other)
    city.now = when("8:14:59")
    assert refusal(shift, "no-show", ride) == "not_arrived"
    assert refusal(waiting, "no-show", other) == "not_waited"  # The ten early minutes don't count.
    city.now = when("8:15")
    waiting.report("no-show", other)
    assert (ride["status"], other["status"]) == ("matched", "no_show")


def test_the_wait_counts_from_when_the_fixes_agree(city):
    shift, ride = city.shift("A"), city.ride("ann", "C", "E")
    shift.owner.send("positions", place("A"))
    shift.report("arrive", ride)
    city.now = when("8:05")
    assert refusal(shift, "no-show", ride) == "not_at_pickup"
    shift.owner.send("positions", place("C"))
    city.now = when("8:09:59")
    assert refusal(shift, "no-show", ride) == "not_waited"
    city.now = when("8:10")
    assert shift.report("no-show", ride)["status"] == "no_show"


def test_a_late_vehicle_makes_no_no_show(city):
    shift, ride = city.shift("B"), city.ride("ann", "B", "E")
    city.now = when("8:06:01")  # The window closed at 8:05.
    shift.report("arrive", ride)
    city.now = when("8:12")
    assert shift.report("no-show", ride) == shift.report("no-show", ride)
    assert (ride["status"], ride["reason"]["code"], shift.plan()) == ("cancelled", "came_late", "")


def test_staff_report_a_no_show_at_once(city, overrides):
    city.shift("A")
    ride = city.ride("ann", "C", "E")
    city.operator.send(f"matches/{ride['match']['id']}/no-show")
    assert (ride["status"], overrides()) == ("no_show", [("olga", "not_arrived")])


def test_an_undone_no_show_is_fetched_with_its_code_and_fare(city):
    ride, booked = missed(city)
    path = f"matches/{booked['id']}/undo-no-show"
    city.person("tom", "driver").send(path, expect=403)
    city.rules(fare_base=900)
    city.now = when("8:20")
    city.operator.send(path)
    city.work()
    again = ride["match"]
    assert hour(again["pickup"]["eta"]) == "8:20"
    assert (again["fare"], again["boarding_code"]) == (booked["fare"], booked["boarding_code"])
    assert city.operator.send(path, expect=409)["code"] == "not_a_no_show"


def test_a_no_show_that_is_undone_much_later_is_cancelled(city):
    ride, booked = missed(city)
    city.now = when("9:06")
    city.operator.send(f"matches/{booked['id']}/undo-no-show")
    assert ride["status"] == "cancelled"


def test_the_dashboard_undoes_a_no_show(city):
    (ride, _), staff = missed(city), Staff()
    assert "Undo, and send a vehicle now" in staff.text(f"/rides/{ride.id}/")
    assert "is taken back" in staff.act(ride, action="excuse")
    assert ride["status"] == "cancelled"


def test_wrong_codes_are_limited(city, overrides):
    shift = city.shift("B")
    spared, barred = (city.ride(name, "B", "E") for name in ("ann", "bob"))
    for ride, tries in ((spared, 4), (barred, 5)):
        for count in range(tries):
            key = {"Idempotency-Key": f"{ride.id}-{count}"}
            path = f"matches/{ride['match']['id']}/pickup"
            problem = shift.owner.send(path, {"code": "x"}, 409, headers=key)
            assert problem["code"] == "wrong_boarding_code"
    shift.report("pickup", spared)
    assert (refusal(shift, "pickup", barred), city.alerts()) == ("too_many_wrong_codes", ["codes"])
    city.operator.send(f"matches/{barred['match']['id']}/pickup")
    assert (barred["status"], city.alerts()) == ("on_board", [])
    assert overrides() == [("olga", "too_many_wrong_codes")]


def test_a_driver_acts_only_shortly_before_the_shift(city):
    shift = city.shift("B", starts_at=iso("9:00"), ends_at=iso("12:00"))
    ride, later = city.ride("ann", "B", "E", "9:00"), city.ride("bob", "B", "E", "11:00")
    city.now = when("8:29:59")
    assert {refusal(shift, each, ride) for each in ("arrive", "pickup")} == {"not_on_shift"}
    assert shift.owner.send("positions", place("B"), 409)["code"] == "not_on_shift"
    assert shift["status"] == "planned"
    city.now = when("8:30")
    shift.owner.send("positions", place("B"))
    assert refusal(shift, "arrive", later) == "too_early"
    shift.report("arrive", ride)
    assert shift["status"] == "under_way"


def test_staff_report_for_any_vehicle(city, overrides):
    offer, ride = city.offer("A", "H", "12:00"), city.ride("ann", "B", "E", "12:00")
    assert (refusal(offer, "pickup", ride), offer["status"]) == ("too_early", "planned")
    city.operator.send(f"matches/{ride['match']['id']}/pickup")
    assert overrides() == [("olga", "too_early")]


def test_the_next_driver_cannot_move_a_taxi_that_another_has(city):
    tom, una = city.person("tom", "driver"), city.person("una", "driver")
    taxi = city.taxi("tom", drivers=["tom", "una"])
    tracker = f"/api/v1/taxis/{taxi}/tracker/"
    device = una.put(tracker).json()["token"]
    form = {"taxi": taxi, "place": place("A")}
    first = Thing(tom, "shifts", tom.send("shifts", form | {"ends_at": iso("8:10")}, 201)["id"])
    una.send("shifts", form | {"starts_at": iso("8:10")}, 201)
    assert una.send("positions", place("H"), 409)["code"] == "not_on_shift"
    assert una.read("osmand", id=device, **place("H"))["ignored"] == {"not_on_shift": 1}
    assert (una.put(tracker).status_code, Position.objects.count()) == (409, 0)
    first.do("end")
    assert una.read("osmand", id=device, **place("A"))["accepted"] == 1
    assert una.send("positions", place("A"))["accepted"] == 1


def test_phones_are_shown_only_around_the_ride(city):
    shift, ride = city.shift("B"), city.ride("ann", "B", "E", "10:00")
    Rider.objects.update(phone="1"), Driver.objects.update(phone="2")
    path = f"matches/{ride['match']['id']}"

    def phones():
        return shift.owner.read(path)["rider"]["phone"], ride["match"]["driver"]["phone"]

    city.now = when("8:59:59")
    assert (phones(), city.operator.read(path)["rider"]["phone"]) == (("", ""), "1")
    city.now = when("9:00")
    assert phones() == ("1", "2")
    city.now = when("10:00")
    shift.report("pickup", ride), shift.report("dropoff", ride)
    assert phones() == ("", "")
