"""The city's clock starts on Tuesday 14 May 2030, at 8:00."""

from datetime import UTC, datetime, timedelta

import pytest

from dispatch.models import Alert
from dispatch.services.upkeep.sweeping import sweep
from riders.models import OVER, RideRequest
from routing.errors import InputError
from routing.service.recurrence import Recurrence
from tests.services.riding.test_changes import patch
from tests.support.city import Thing, body, iso, when


def standing(city, rule, at="10:00", expect=201, **more):
    ann = city.person("ann", "rider")
    answer = ann.send("standing-rides", body("A", "C", at, rrule=rule, **more), expect)
    city.work()
    return Thing(ann, "standing-rides", answer["id"]) if expect == 201 else answer


def booked(city):
    rides = RideRequest.objects.filter(is_return=False).exclude(status__in=OVER)
    times = (ride.wished_time.astimezone(city.area.zone) for ride in rides.order_by("opens_at"))
    return ", ".join(f"{time:%-d %-H:%M}" for time in times)


def test_days_are_booked_once_and_can_be_skipped_paused_and_changed(city):
    city.rules(holidays={"2030-05-21": "Town fair"}, silent_after_s=None)
    city.shift("A", starts_at=iso("9:00"), ends_at=iso("900:00"))
    ride = standing(city, "FREQ=WEEKLY;BYDAY=TU,TH", will_call_return=True, note="Ramp")
    assert booked(city) == "14 10:00, 16 10:00, 23 10:00, 28 10:00"
    assert [each["status"] for each in ride["rides"]] == ["matched", "will_call"] * 4
    assert standing(city, "FREQ=WEEKLY", expect=409)["code"] == "already_standing"

    ride.do("skip", {"date": "2030-05-15"}, 400)
    ride.do("skip", {"date": "2030-05-16"})
    ride.do("pause", {"first": "2030-05-27", "last": "2030-05-30"})
    Thing(ride.owner, "rides", ride["rides"][0]["id"]).do("cancel", {"with_return": True})
    city.wait_until("8:30")
    assert (booked(city), len(ride["rides"])) == ("23 10:00", 2)
    ride.do("resume")
    city.work()
    assert booked(city) == "16 10:00, 23 10:00, 28 10:00"

    patch(ride, depart_after="2030-05-23T11:00:00Z")
    assert booked(city) == "16 10:00, 23 11:00, 28 11:00"
    assert "On Thursday 16 May" in patch(ride, 409, seats=9)["detail"]
    patch(ride, rrule="FREQ=WEEKLY;BYDAY=TH,FR", since="2030-05-20")
    assert booked(city) == "16 10:00, 23 11:00, 24 11:00"

    city.now = when("8:00") + timedelta(days=2)
    sweep()
    sweep()
    assert booked(city) == "16 10:00, 23 11:00, 24 11:00, 30 11:00"
    assert {each.note for each in RideRequest.objects.filter(is_return=False)} == {"Ramp"}
    assert ride.do("cancel")["rides"] == []
    assert city.alerts() == []


def test_the_hour_holds_across_a_clock_change_and_staff_hear_of_each_unserved_day(city):
    city.rules(timezone="Europe/Monaco", silent_after_s=None)
    city.now = datetime(2030, 10, 20, tzinfo=UTC)
    rider = city.person("ann", "rider").user.rider
    rider.eligible_until = "2030-11-01"
    rider.save()
    standing(city, "RRULE:FREQ=WEEKLY", None, arrive_by="2030-10-21T08:00:00+02:00")
    assert booked(city) == "21 8:00, 28 8:00"
    for _ in range(2):
        city.now += timedelta(minutes=11)
        sweep()
    assert sorted(each.message[:45] for each in Alert.objects.all()) == [
        "ann's ride at 08:00 on Mon 21 Oct, a standing",
        "ann's ride at 08:00 on Mon 28 Oct, a standing",
        "ann's standing ride was not booked for Monday",
    ]
    city.shift("A", starts_at="2030-10-21T05:00:00Z", ends_at="2030-10-29T00:00:00Z")
    sweep()
    assert city.alerts() == ["unserved"]


def test_a_weekly_ride_keeps_its_weekday_unless_its_time_names_another(city):
    ride = standing(city, "FREQ=WEEKLY")
    patch(ride, since="0001-01-01", depart_after=iso("35:00"))
    assert booked(city) == "14 11:00, 21 11:00, 28 11:00"
    patch(ride, depart_after=iso("35:00"))
    assert booked(city) == "14 11:00, 15 11:00, 22 11:00"
    patch(ride, 400, since="9999-12-31")
    ride.do("skip", {"date": "9999-12-28"}, 400)
    ride.do("pause", {"first": "0001-01-01", "last": "9999-12-31"})
    assert booked(city) == ""


def test_a_bad_rule_stores_nothing(city):
    assert standing(city, "FREQ=MINUTELY", expect=400)["errors"][0]["field"] == "rrule"
    assert standing(city, "FREQ=DAILY", "6:00", 422)["code"] == "in_the_past"
    assert city.operator.read("standing-rides")["results"] == []


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("every day", "no part of a recurrence rule"),
        ("BYDAY=MO", "no FREQ"),
        ("FREQ=WEEKLY;BYDAY=XX", "BYDAY cannot be"),
        ("FREQ=DAILY;INTERVAL=0", "INTERVAL cannot be"),
        ("FREQ=DAILY;COUNT=2;UNTIL=20300601", "not by both"),
        ("FREQ=DAILY;UNTIL=20301340", "no date"),
        ("FREQ=DAILY;UNTIL=20300501T000000Z", "ends before"),
        ("FREQ=HOURLY", "too dense"),
        ("FREQ=DAILY;BYHOUR=8,9", "too dense"),
        ("FREQ=DAILY;BYHOUR=9", "differs from the first time"),
        ("FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30", "no day within a year"),
        ("FREQ=MONTHLY;BYDAY=50MO", "no day within a year"),
    ],
)
def test_a_rule_is_refused_with_its_cause(rule, cause):
    with pytest.raises(InputError, match=cause):
        Recurrence(rule, when("8:00")).require_a_day()
