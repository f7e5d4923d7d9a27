import pytest

from dispatch.services.people.accounts import ADMINISTRATOR, staff_group
from tests.support.zones import WEST_AND_EAST, polygon, strips


@pytest.fixture
def change(city):
    def send(expect=200, **body):
        answer = city.operator.patch(f"/api/v1/areas/{city.area.pk}/", body)
        assert answer.status_code == expect, answer.content
        return answer.json()

    return send


def test_a_new_rule_lists_the_rides_that_it_affects_and_cancels_none(city, change):
    city.rules(silent_after_s=None)
    city.shift("A")
    rides = [
        city.ride("ann", "B", "C", "9:00", will_call_return=True),
        city.ride("bob", "B", "H", "10:00"),
        city.ride("cat", "E", "B", "11:00"),
        city.ride("dan", "B", "C", "19:00"),
    ]
    link = {"origin": "East", "destination": "West", "is_allowed": False}
    area = change(zones=WEST_AND_EAST, links=[link], hours={"tuesday": ["8-12", "11:00-18:00"]})
    assert area["hours"] == {"tuesday": ["08:00-18:00"]}
    assert [each for each in area["links"] if not each["is_allowed"]] == [link | {"fare": None}]
    assert [(each["rider"], each["code"]) for each in area["uncovered_rides"]] == [
        ("bob", "outside_zones"),
        ("cat", "zones_not_linked"),
        ("dan", "outside_hours"),
    ]
    assert change(holidays={"2030-05-14": "Strike"})["uncovered_rides"][0]["code"] == "holiday"
    city.wait_until("8:30")
    assert {ride["status"] for ride in rides} == {"matched"}
    assert change(zones=strips(), hours={}, holidays={})["uncovered_rides"] == []


def test_bad_definitions_are_refused_with_the_cause_and_change_nothing(city, change):
    before = change(zones=WEST_AND_EAST)
    swapped = polygon((0, -99), (900, -99), (900, 99))
    swapped["coordinates"] = [[corner[::-1] for corner in swapped["coordinates"][0]]]
    for body, words in [
        ({"zones": polygon((0, 0), (600, 300), (600, 0), (0, 300))}, "crosses itself at 47.00135"),
        ({"zones": strips(Far=(90_000, 91_000))}, "Far is off the map"),
        ({"zones": swapped}, "these are swapped"),
        ({"zones": polygon((0, 0), (1e7, 1e7), (0, 9))}, "not a longitude and a latitude"),
        ({"zones": {"type": "Point", "coordinates": [8, 47]}}, "is a Point"),
        ({"zones": {"type": "Polygon", "coordinates": [[[8, 47], None]]}}, "three corners"),
        ({"zones": {"type": "Polygon", "coordinates": {"a": 1}}}, "three corners"),
        ({"links": [{"origin": "West", "destination": "North"}]}, "no zone 'North'"),
        ({"hours": {"funday": ["8-9"]}}, "not a weekday"),
        ({"hours": {"monday": ["8am-5pm"]}}, "24-hour clock"),
        ({"holidays": {"25/12": ""}}, "not a date"),
        ({"min_notice_s": 3 * 86_400, "max_days_ahead": 1}, "no day could be booked"),
        ({"is_published": True}, "need a website"),
    ]:
        assert words in change(400, **{"max_days_ahead": 9} | body)["detail"], body
    assert change() == before
    for time in ("17:00", None):
        assert change(bookings_close_at=time)["bookings_close_at"] == time


def test_only_an_administrator_changes_fares_and_rules(city, change):
    fare = {"origin": "West", "destination": "East", "fare": 500}
    change(403, fare_kind="zone"), change(403, zones=WEST_AND_EAST, links=[fare])
    city.operator.user.groups.add(staff_group(ADMINISTRATOR))
    change(fare_kind="zone", punctuality=None, zones=WEST_AND_EAST, links=[fare])
    change(400, concession_discount=2)
    city.shift("A")
    assert city.ride("ann", "B", "E")["match"]["fare"]["amount"] == 500
