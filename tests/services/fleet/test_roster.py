"""The roster, and changes to one day. It is Tuesday 14 May, and 34:00 is 10:00 tomorrow."""

import pytest

from drivers.models import Shift
from tests.support.city import Thing, iso, place, when

TOMORROW = "2030-05-15"


def runs(city, day=TOMORROW):
    """By van: its driver, and the riders in turn."""
    return {
        run["vehicle"].split("'")[0]: [run["driver"], *(ride["rider"] for ride in run["rides"])]
        for run in city.operator.read("day", day=day)["runs"]
    }


def shift_of(city, ride):
    return Thing(city.operator, "shifts", ride["match"]["shift"])


def starts():
    live = Shift.objects.filter(trip__status="planned").order_by("starts_at")
    return [f"{each.starts_at:%a %H:%M}" for each in live]


def test_the_roster_makes_shifts_as_days_pass_but_none_on_holidays(city):
    lunch = [{"starts": "12:00", "ends": "12:30"}]
    duty = city.duty("tom", weekdays=["wed", "thu", "sat"], breaks=lunch)
    assert (duty["effect"]["shifts_made"], starts()) == (2, ["Wed 09:00", "Thu 09:00"])
    plan = shift_of(city, city.ride("ann", "B", "E", "34:00")).plan()
    assert plan.startswith("B 10:00 +ann, E 10:03 -ann, E 12:00 break, A 17:00")
    city.rules(holidays={"2030-05-16": "Feast"})
    city.wait_until("32:00")
    city.wait_until("32:01")
    assert starts() == ["Wed 09:00", "Sat 09:00"]


def test_shifts_keep_the_clock_when_it_changes(city):
    city.rules(timezone="Europe/Paris")
    city.now = when("8:00").replace(month=10, day=25)
    city.duty("tom", weekdays=["sat", "sun"], starts="22:00", ends="06:00")
    shifts = Shift.objects.order_by("starts_at")
    hours = [
        (each.starts_at.hour, (each.ends_at - each.starts_at).seconds / 3600) for each in shifts
    ]
    assert hours == [(20, 9), (21, 8)]


def test_an_overlap_is_refused_with_its_cause(city):
    van, other = (
        city.duty("tom", weekdays=["sun"], starts="22:00", ends="06:00")["taxi"],
        city.taxi("x"),
    )
    monday = {"weekdays": ["mon"], "starts": "05:00"}
    for driver, taxi, who in ("una", van, "tom's taxi"), ("tom", other, "tom"):
        problem = city.duty(driver, taxi, 409, **monday)
        sentence = f"{who} is on the roster already on Sundays, from 22:00 to 06:00."
        assert (problem["code"], problem["detail"]) == ("roster_overlaps", sentence)
    city.duty("una", van, **monday | {"starts": "06:00"})
    assert "within the shift" in str(
        city.duty("x", other, 400, breaks=[{"starts": "16:45", "ends": "17:15"}])
    )
    shift = city.shift("A", "vic", starts_at=iso("58:00"), ends_at=iso("59:00"))
    assert "Thu 16 May from 10:00 to 11:00" in city.duty("vic", shift["taxi"], 409)["detail"]
    assert starts() == ["Thu 10:00"]


def test_a_changed_duty_keeps_the_rides_that_fit_and_the_days_that_were_edited(city):
    path = f"duties/{city.duty('tom')['id']}"
    early, late = city.ride("ann", "B", "E", "34:00"), city.ride("bob", "B", "E", "40:00")
    edited = city.ride("cat", "B", "E", "64:00")
    city.operator.change(shift_of(city, edited).path, {"ends_at": iso("66:00")})
    effect = city.operator.change(path, {"ends": "15:00"})["effect"]
    assert [(each["rider"], each["outcome"]) for each in effect["rides"]] == [
        ("ann", "kept"),
        ("bob", "unserved"),
    ]
    city.work()
    assert [each["status"] for each in (early, late, edited)] == ["matched", "waiting", "matched"]
    assert [each["rider"] for each in city.operator.read("day")["unserved"]] == ["bob"]
    assert city.operator.delete(f"/api/v1/{path}/").json()["shifts_cancelled"] == 3
    assert starts() == ["Thu 09:00"]


def test_swaps_keep_rides_or_dispatch_them_again(city):
    city.duty("tom")
    ann, bob = city.ride("ann", "G", "H", "34:00"), city.ride("bob", "G", "H", "37:00")
    path = shift_of(city, ann).path
    other = city.duty("una", depot=place("H"))["taxi"]
    assert city.operator.change(path, {"driver": "una"}, 409)["code"] == "shift_overlaps"
    city.operator.change(path, {"driver": "una", "exchange": True})
    assert runs(city) == {"tom": ["una", "ann", "bob"], "una": ["tom"]}
    city.operator.change(path, {"taxi": other, "exchange": True})
    assert runs(city) == {"una": ["una", "ann", "bob"], "tom": ["tom"]}
    assert city.operator.put(f"/api/v1/{bob.path}/lock/").status_code == 200
    city.operator.change(path, {"keep_rides": False})
    assert "bob" in runs(city)["una"]
    city.operator.send(f"{path}/cancel")
    city.wait_until("8:01")
    assert runs(city) == {"tom": ["tom", "ann", "bob"]}


def test_a_relief_driver_takes_over_the_rides_that_are_left(city):
    shift = city.shift("B", ends_at=iso("12:00"))
    done, due = city.ride("ann", "B", "C"), city.ride("bob", "D", "E", "9:00")
    shift.report("pickup", done)
    city.person("una", "driver")
    assert city.operator.change(shift.path, {"driver": "una"}, 409)["code"] == "riders_on_board"
    city.now = when("8:01")
    shift.report("dropoff", done)
    heir = city.operator.change(shift.path, {"driver": "una"})
    assert (shift["status"], heir["status"]) == ("completed", "under_way")
    assert [each["match"]["driver"]["name"] for each in (done, due)] == ["tom", "una"]


def test_the_scheduled_job_moves_rostered_rides_only_when_they_are_near(city):
    city.rules(min_gain_s=0)
    city.duty("tom", starts="08:00")
    ride = city.ride("ann", "G", "H", "10:00")
    city.duty("una", starts="08:00", depot=place("H"))
    city.run("reoptimise")
    assert ride["match"]["vehicle"] == "tom's taxi"
    city.now = when("9:01")
    city.run("reoptimise")
    assert ride["match"]["vehicle"] == "una's taxi"


@pytest.mark.parametrize("is_locked", [False, True])
def test_optimising_a_day_keeps_windows_and_locks(city, is_locked):
    city.rules(min_gain_s=0)
    city.duty("tom", city.taxi("tom", radio_only=True))
    ride, later = city.ride("ann", "G", "H", "34:00"), city.ride("bob", "G", "H", "58:00")
    city.duty("una", depot=place("H"))
    told = ride["match"]
    if is_locked:
        assert city.operator.put(f"/api/v1/{ride.path}/lock/").json() == {"shift": told["shift"]}
    run = city.run("day", time_limit_s=0.3)
    assert (run["day"], run["status"]) == (TOMORROW, "applied")
    vans = [each["match"]["vehicle"] for each in (ride, later)]
    assert vans == ["tom's taxi" if is_locked else "una's taxi", "tom's taxi"]
    assert all(ride["match"][key] == told[key] for key in ("pickup_from", "pickup_by", "arrive_by"))
