"""Stops that are reported later than they were made."""

from dispatch.models import Event
from tests.support.city import hour, iso, when


def entered(city, shift, *entries, expect=200):
    times = [{"ride": ride.id, "event": event, "at": iso(at)} for ride, event, at in entries]
    return city.operator.send(f"{shift.path}/times", {"times": times}, expect)


def times(ride):
    return [hour(ride["match"][end]["eta"]) for end in ("pickup", "dropoff")]


def test_a_radio_van_is_neither_silent_nor_late_and_its_times_are_entered_afterwards(city):
    city.rules(silent_after_s=300)
    shift = city.shift("A", taxi={"radio_only": True, "seats": 1}, ends_at=iso("12:00"))
    ann, bob = city.ride("ann", "B", "E", "9:00"), city.ride("bob", "E", "G", "9:03")
    cat = city.ride("cat", "G", "A", "10:00")
    for time in "8:30", "9:30", "14:00":
        city.wait_until(time)
    assert (shift["status"], times(ann), city.alerts()) == ("under_way", ["9:00", "9:03"], [])

    wrong = entered(city, shift, (ann, "pickup", "9:01"), (bob, "dropoff", "9:09"), expect=409)
    assert (wrong["detail"][:4], ann["status"]) == ("bob:", "matched")
    assert entered(city, shift, (ann, "pickup", "15:00"), expect=409)["code"] == "bad_time"
    sheet = [(bob, "pickup", "9:04"), (bob, "dropoff", "9:06"), (cat, "no_show", "10:05")]
    entered(city, shift, *sheet, (ann, "pickup", "9:01"), (ann, "dropoff", "9:04"))
    assert [each["status"] for each in (ann, bob, cat)] == ["completed", "completed", "no_show"]
    assert not Event.objects.filter(kind="request.late").exists()
    city.wait_until("14:01")
    assert entered(city, shift, (ann, "pickup", "9:05"), expect=409)["code"] == "bad_time"
    entered(city, shift, (ann, "pickup", "8:59"))
    assert (shift["status"], times(ann), times(bob)) == (
        "completed",
        ["8:59", "9:04"],
        ["9:04", "9:06"],
    )


def test_a_late_report_has_its_own_time_and_does_not_take_the_van_back(city):
    shift = city.shift("A")
    ann, bob = city.ride("ann", "B", "C"), city.ride("bob", "E", "H")
    paths = [f"matches/{each['match']['id']}" for each in (ann, bob)]
    city.now = when("8:04")
    shift.report("pickup", bob)
    code = ann["match"]["boarding_code"]
    shift.owner.send(f"{paths[0]}/pickup", {"code": code, "at": iso("8:01")})
    assert shift.owner.send(f"{paths[0]}/dropoff", {"at": iso("8:00")}, 409)["code"] == "bad_time"
    shift.owner.send(f"{paths[0]}/dropoff", {"at": iso("8:02")})
    assert (times(ann), shift.plan(), city.alerts()) == (["8:01", "8:02"], "H 8:07 -bob", [])


def test_a_radio_van_with_unreported_stops_still_takes_rides(city):
    shift = city.shift("A", taxi={"radio_only": True}, ends_at=iso("17:00"))
    ann, bob = city.ride("ann", "B", "E", "9:00"), city.ride("bob", "E", "G", "15:00")
    city.wait_until("11:00")
    assert times(ann) == ["9:00", "9:03"]
    cat = city.ride("cat", "E", "H")
    assert (times(cat), times(bob)) == (["11:03", "11:06"], ["15:00", "15:02"])
    bob.do("cancel")
    entered(city, shift, (ann, "pickup", "9:01"), (ann, "dropoff", "9:04"))
    assert (shift.plan(), city.alerts()) == ("E 11:00 +cat, H 11:03 -cat", [])
