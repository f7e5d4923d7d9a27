from datetime import timedelta

import pytest

from dispatch.models import Alert, Match, Trip
from drivers.models import Offer, Position
from tests.support.city import iso, place, when
from tests.support.phones import Phone, spot_text


@pytest.fixture
def tom(city):
    city.rules(silent_after_s=None)
    return Phone(city, "tom", "driver")


def sent(phone, path, **fields):
    """As the page's script sends it."""
    token = {"X-CSRFToken": phone.cookies["csrftoken"].value}
    return phone.post(path, fields, headers=token).json()


def test_a_shift_from_start_to_end_without_scripts(city, tom):
    city.taxi("tom")
    tom.open("/drive/")
    tom.follow("Start a shift")
    assert "No stops to make" in tom.press(
        "Start the shift now", 2, place=spot_text("A"), ends="16:00"
    )
    ann, bob = city.ride("ann", "B", "E", note="Side door"), city.ride("bob", "F", "H", "8:10")
    assert "Pick up 08:01 Bypass & Main Street ann Side door Navigate" in tom.open()
    assert 'href="geo:{lat:.6f},{lon:.6f}'.format(**place("B")) in tom.html
    tom.press("I have arrived")
    assert "not the boarding code" in tom.press("Picked up", taps=2, code="x")
    tom.press("Picked up", code=ann["match"]["boarding_code"])
    match = Match.objects.get(request=ann.id)
    assert (match.wrong_codes, match.collected) == (1, match.fare)
    assert "Riders are on board" in tom.press("Yes, end it now")
    tom.press("Dropped off")

    city.now = when("8:10")
    assert "Wait at least until 08:15" in tom.press("I have arrived")
    assert "not waited long enough" in tom.press("No-show")
    city.now = when("8:15")
    tom.press("No-show")
    assert (ann["status"], bob["status"]) == ("completed", "no_show")
    assert "Nothing to drive today" in tom.press("Yes, end it now")


def test_a_break_makes_nobody_late(city, tom):
    shift = city.shift("A", ends_at=iso("8:50"))
    ride = city.ride("ann", "B", "E")
    tom.open("/drive/")
    assert "Your break is from 08:04 to 08:14" in tom.press("10 mins", taps=2)
    assert shift.plan() == "B 8:01 +ann, E 8:04 -ann, E 8:04 break"
    assert "Try a shorter one" in tom.press("45 mins")
    city.now = when("8:04")
    shift.report("pickup", ride), shift.report("dropoff", ride)
    city.now = when("8:06")
    waiting = city.ride("bob", "E", "G")
    assert (waiting["status"], "Break until 08:14" in tom.open()) == ("waiting", True)
    tom.press("End the break now")
    assert waiting["status"] == "matched"
    tom.press("I cannot drive on")
    assert (city.alerts(), shift["status"]) == (["breakdown"], "broken_down")


def test_reports_that_waited_are_stored_once_as_of_their_time_or_go_to_staff(city, tom):
    city.shift("A")
    ann, bob = city.ride("ann", "B", "E"), city.ride("bob", "B", "E")
    matches = {ride: ride["match"] for ride in (ann, bob)}
    tom.open("/drive/")
    path = f"/drive/trips/{Trip.objects.get().pk}/report/"
    bob.do("cancel")
    city.now = when("8:10")
    waited = [(ann, "pickup", 9), (bob, "pickup", 9), (ann, "dropoff", 6)]
    for key, (ride, event, minutes) in [*enumerate(waited)] * 2:
        match = {"match": matches[ride]["id"], "code": matches[ride]["boarding_code"]}
        answer = sent(tom, path, event=event, key=key + 1, age=60 * minutes, **match)
        assert ("Dispatch has it now" in answer["refusal"]) == (ride is bob)
    match = Match.objects.get(request=ann.id)
    assert (match.picked_up_at, match.dropped_off_at) == (when("8:01"), when("8:04"))
    assert "reported the pickup of bob at 08:01" in Alert.objects.get(kind="report").message


def test_positions(city, tom, settings):
    tom.open("/drive/account/")
    assert "has not started" in sent(tom, "/drive/position/", **place("B"))["fault"]
    city.shift("A")
    assert sent(tom, "/drive/position/", **place("B"), age=2)["fault"] == ""
    assert "too inexact" in sent(tom, "/drive/position/", **place("B"), accuracy=900)["fault"]
    assert sent(tom, "/drive/position/", lat="nan", lon=1, age="1e400")["fault"] == ""
    settings.JITNEY_DEMO = True
    assert "demo's town" in sent(tom, "/drive/position/", lat=1, lon=1)["fault"]
    assert Position.objects.get().time == city.now - timedelta(seconds=2)


def test_a_private_driver_answers_and_sees_what_each_pays(city):
    dan = Phone(city, "dan", "driver")
    dan.open("/drive/offer/")
    ends = {"origin": spot_text("A"), "destination": spot_text("H")}
    dan.press("Offer this journey", taps=2, **ends, time="08:10", asks_first="on")
    ann = city.ride("ann", "B", "E", "8:10")
    assert "ann asks to come along" in dan.open("/drive/")
    assert "What each rider pays ann 0.22 US$" in dan.press("Accept")
    bob = city.ride("bob", "B", "E", "8:10")
    dan.open()
    dan.press("Decline")
    city.now = when("8:10")
    for button in ("I am setting out", "Picked up", "Dropped off", "I have arrived"):
        dan.press(button)
    assert (ann["status"], bob["status"], Trip.objects.get().status) == (
        "completed",
        "waiting",
        "completed",
    )


def test_a_weekly_journey_keeps_its_hour_and_is_offered_two_weeks_ahead(city):
    city.rules(timezone="Europe/Berlin")
    city.now = city.now.replace(month=10, day=15)  # A Tuesday. The clocks change on the 27th.
    dan = Phone(city, "dan", "driver")
    dan.open("/drive/offer/")
    ends = {"origin": spot_text("A"), "destination": spot_text("H")}
    page = dan.press("Offer this journey", taps=2, **ends, time="07:30", weekdays=[1, 3])
    assert "Every Tue and Thu, 07:30" in page

    def offered():
        live = Offer.objects.filter(trip__status="planned").order_by("depart_after")
        return [f"{each.depart_after:%d %H:%M}" for each in live]

    assert offered() == ["17 05:30", "22 05:30", "24 05:30", "29 06:30"]
    city.wait_until(f"{24 * 157}:00")  # 18 October.
    assert offered() == ["22 05:30", "24 05:30", "29 06:30", "31 06:30"]
    assert dan.api.delete("/api/v1/me/data/").status_code == 409
    dan.press("Cancel all its journeys")
    assert (offered(), dan.api.delete("/api/v1/me/data/").status_code) == ([], 204)
