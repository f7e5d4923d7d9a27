"""The city's clock stands at 8:00 on Tuesday 14 May."""

from datetime import time

import pytest

from dispatch.engine.plans.refusals import Refusal
from dispatch.services.matching.wishes import new_request
from dispatch.services.roads.definition import set_links, set_rules
from routing.graph.geometry import Place
from tests.support.city import body, iso, place, when
from tests.support.zones import divide


def refusal(city, *ends, **more):
    """A booking and a quote get the same."""
    rider = city.person("ann", "rider")
    ride, quote = (rider.send(each, body(*ends, **more), 422) for each in ("rides", "quotes"))
    assert ride == quote
    return f"{ride['code']}: {ride['detail']}"


def test_zones_and_their_pairs(city):
    divide(city.area)
    set_links(city.area, {("East", "West"): {"is_allowed": False}})
    city.shift("A")
    assert city.ride("bob", "B", "E")["status"] == "matched"
    assert refusal(city, "E", "B") == (
        "zones_not_linked: There are no rides from East to West. From there they go to East."
    )
    rider = city.person("cat", "rider")
    stranded = rider.send("rides", body("B", "E", will_call_return=True), 422)
    assert stranded["code"] == "zones_not_linked"
    assert refusal(city, "B", "H") == (
        "outside_zones: The destination is outside the service's zones. "
        "The nearest is East, 300 m away."
    )


def test_hours_and_holidays_go_by_the_areas_clock(city):
    week = {day: ["9-12", "13:00-18:00"] for day in ("tuesday", "wednesday", "thursday")}
    set_rules(city.area, hours=week, holidays={"2030-05-15": "Fair Day"}, timezone="Europe/Lisbon")
    # Lisbon is an hour ahead.
    assert refusal(city, "B", "E", "11:30") == (
        "outside_hours: On Tuesdays, pickups are from 09:00 to 12:00 and 13:00 to 18:00. "
        "The nearest possible pickup is on Tuesday 14 May at 12:00 or on Tuesday 14 May at 13:00."
    )
    assert refusal(city, "B", "E", "33:00") == (
        "holiday: There is no service on Wednesday 15 May (Fair Day). "
        "The nearest possible pickup is on Tuesday 14 May at 18:00 or on Thursday 16 May at 09:00."
    )
    assert "no service on Fridays" in refusal(city, "B", "E", "81:00")
    # The drive takes three minutes.
    assert "outside_hours" in refusal(city, "B", "E", arrive_by=iso("56:02"))
    city.ride("a", "B", "E"), city.ride("b", "B", "E", "17:00")
    city.ride("c", "B", "E", arrive_by=iso("56:03"))


def test_notice_binds_new_times_only(city):
    booked = {"services": ["taxi"], "depart_after": when("9:00")}
    ends = Place(**place("B")), Place(**place("E"))
    was = new_request(*ends, city.now, booked)
    set_rules(city.area, min_notice_s=7200, max_days_ahead=2)
    assert refusal(city, "B", "E") == (
        "too_soon: Book at least 2 h before the pickup. "
        "The nearest possible pickup is on Tuesday 14 May at 10:00."
    )
    assert refusal(city, "B", "E", "72:00") == (
        "too_far_ahead: Rides can now be booked up to Thursday 16 May. "
        "Book this one from Wednesday 15 May on."
    )
    city.ride("a", "B", "E", "10:00"), city.ride("b", "B", "E", "71:59")
    assert new_request(*ends, city.now, booked | {"seats": 2}, was).seats == 2
    assert new_request(*ends, city.now, booked | {"is_return": True}).is_return
    with pytest.raises(Refusal, match="at least 2 h"):
        new_request(*ends, city.now, booked | {"depart_after": when("9:01")}, was)
    set_rules(city.area, bookings_close_at=time(7, 30))
    assert "the day before the ride. The nearest possible pickup is on Thursday" in refusal(
        city, "B", "E", "33:00"
    )


def test_only_the_areas_services_are_tried(city):
    city.offer("A", "H"), city.shift("A")
    set_rules(city.area, services=["taxi"])
    quote = city.quote("bob", "B", "E")
    assert ([each["kind"] for each in quote["options"]], quote["unavailable"]) == (["taxi"], [])
    assert city.ride("bob", "B", "E")["service"] == "taxi"
    set_rules(city.area, holidays={"2030-05-14": ""})
    late = city.person("bob", "rider").send("rides", {"option": quote["options"][0]["id"]}, 422)
    assert late["code"] == "holiday"
    assert refusal(city, "B", "E", services=["carpool"]) == (
        "service_not_run: Testville does not run carpool. It runs taxi."
    )
    offer = city.person("dora", "driver").send("offers", body("A", "H", "9:00"), 422)
    assert offer["code"] == "service_not_run"
