from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing.errors import InputError
from routing.models import Area
from routing.service.hours import (
    WEEKDAYS,
    first_running,
    is_holiday,
    last_running,
    merged,
    parse_period,
    runs_at,
)
from routing.service.notice import furthest_pickup, soonest_pickup

PARIS = ZoneInfo("Europe/Paris")


def paris(text):
    return datetime.fromisoformat(f"2030-{text}").replace(tzinfo=PARIS).astimezone(UTC)


def area(**rules):
    return Area(timezone="Europe/Paris", **rules)


def test_periods_are_read_as_people_write_them():
    periods = map(parse_period, ["13 to 18.30", "7-12", "09:00 - 12:15", "22:00-02:00"])
    assert list(map(str, merged(periods))) == ["07:00-12:15", "13:00-18:30", "22:00-02:00"]


@pytest.mark.parametrize("text", ["7", "7-7", "7:60-9", "25-26", "9am-5pm", ""])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="such as 07:00-18:00"):
        parse_period(text)


def test_hours_keep_to_the_clock_when_it_changes():
    daily = area(hours={day: ["07:00-18:00"] for day in WEEKDAYS})
    opens = [first_running(daily, paris(f"03-{day} 00:00")).astimezone(UTC) for day in (30, 31)]
    assert [each.hour for each in opens] == [6, 5]


def test_a_night_belongs_to_the_day_on_which_it_opens():
    nights = area(hours={"friday": ["22:00-02:00"]}, holidays={"2030-05-24": ""})
    times = ["05-17 21:59", "05-18 02:00", "05-18 02:01", "05-25 01:00"]
    assert [runs_at(nights, paris(each)) for each in times] == [False, True, False, False]


def test_a_holiday_lasts_from_midnight_to_midnight():
    closed = area(holidays={"2030-12-25": "Christmas Day"})
    times = ["12-24 23:59", "12-25 00:00", "12-25 23:59", "12-26 00:00"]
    assert [runs_at(closed, paris(each)) for each in times] == [True, False, False, True]
    assert is_holiday(closed, date(2030, 12, 25))


@given(st.integers(0, 14 * 24 * 2))
def test_the_nearest_running_times_are_those_that_a_search_finds(halves):
    hours = {"monday": ["07:00-12:00", "13:00-18:00"], "saturday": ["20:00-01:00"]}
    service, half_hour = area(hours=hours, holidays={"2030-04-01": ""}), timedelta(minutes=30)
    moment = paris("03-24 00:00") + halves * half_hour
    for find, step in ((first_running, half_hour), (last_running, -half_hour)):
        times = (moment + count * step for count in range(1000))
        assert find(service, moment) == next(each for each in times if runs_at(service, each))


def test_notice_by_duration_and_by_the_day_before():
    assert soonest_pickup(area(min_notice_s=7200), paris("05-14 16:00")) == paris("05-14 18:00")
    closing = area(bookings_close_at=time(17), max_days_ahead=7)
    assert soonest_pickup(closing, paris("05-14 17:00")) == paris("05-15 00:00")
    assert soonest_pickup(closing, paris("05-14 17:01")) == paris("05-16 00:00")
    assert furthest_pickup(closing, paris("05-14 00:30")).date() == date(2030, 5, 21)
    closing.min_notice_s = 86_400
    assert soonest_pickup(closing, paris("05-14 09:00")) == paris("05-16 00:00")
