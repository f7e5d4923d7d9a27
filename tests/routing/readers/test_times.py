"""Times as people type them. The table's zone is New York, and 14 May 2030 is a Tuesday."""

import random
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from routing.readers.cells import time_in

ZONE = ZoneInfo("America/New_York")
DATES = """
2030-05-14|2030/5/14|2030.05.14|14/05/2030|5/14/30|14.5.2030|14.05.30|14. 5. 2030|14-05-2030
|14 May 2030|14-MAY-30|14th of May, 2030|May 14th, 2030|Tues. 14 May 2030|Tuesday, May 14, 2030
|14/05/2030 (Tue)|2030年5月14日|20300514|14May2030""".replace("\n", "").split("|")
CLOCKS = """
14:30|14.30|14.30.00|14:30:00.000|1430|1430hrs|14h30|14 h 30|14:30 h|14.30 Uhr|2:30 PM|2.30pm|230pm
|2:30 p.m.|2:30p|02:30:00\u202fPM|14:30 pm|2:30 pm EDT|14:30 ET|14:30 (Eastern Time)|18:30 UTC
|18:30Z|20:30 GMT+2|14:30-04:00|11:30:00 -0700|19:30 Europe/London""".replace("\n", "").split("|")


def local(text):
    return f"{time_in(ZONE)(text).astimezone(ZONE):%Y-%m-%d %H:%M}"


@pytest.mark.parametrize(
    "joint", ["{date} {clock}", "{date}, {clock}", "{date} at {clock}", "{clock} {date}"]
)
def test_any_date_goes_with_any_time_of_day(joint):
    for text in (joint.format(date=date, clock=clock) for date in DATES for clock in CLOCKS):
        assert local(text) == "2030-05-14 14:30", text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("14/05/2030 noon", "2030-05-14 12:00"),
        ("14/05/2030 12 am", "2030-05-14 00:00"),
        ("14/05/2030 12.15pm", "2030-05-14 12:15"),
        ("14/05/2030 8h", "2030-05-14 08:00"),
        ("2030-05-14 24:00", "2030-05-15 00:00"),
        ("2030-05-14T08", "2030-05-14 08:00"),
        ("20300514T083000-0700", "2030-05-14 11:30"),
        ("203005140830", "2030-05-14 08:30"),
        ("2030-05-14T08:30-09:00", "2030-05-14 13:30"),
        ("Tue May 14 08:30:00 2030", "2030-05-14 08:30"),
        ("Tue May 14 2030 08:30:00 GMT-0400 (Eastern Daylight Time)", "2030-05-14 08:30"),
        ("14/May/2030:12:30:00 +0000", "2030-05-14 08:30"),
        ("Wed 05/06/2030 08:30", "2030-06-05 08:30"),
        ("Mon 05/06/2030 08:30", "2030-05-06 08:30"),
    ],
)
def test_other_spellings(text, expected):
    assert local(text) == expected


def test_the_zones_own_name_settles_the_hour_that_comes_twice():
    summer, winter = (time_in(ZONE)(f"2030-11-03 01:30 {name}") for name in ("EDT", "EST"))
    assert winter - summer == timedelta(hours=1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((each, "no time of day") for each in ("2030-05-14", "20300514", "14 May 2030", "47617")),
        *((each, "has no date") for each in ("08:30", "8.30am")),
        *((each, "is ambiguous") for each in ("05/06/2030 8.30", "8am 05/06/2030", "5-6-30 0830")),
        *((f"2030-05-14 {each}", "is a window") for each in ("08:30-09:00", "08:30:00-09:00:00")),
        ("Fri 14/05/2030 08:30", "weekday"),
        ("14/05/2030 midnight", "start or the end"),
        ("14/05/2030 08:30 PDT", "New_York has EDT"),
        ("14/05/2030 08:30 EST", "New_York has EDT"),
        *(
            (f"14/05/2030 {each}", "is not a time with its date")
            for each in ("8", "8.3", "25:00", "14:30 am")
        ),
        *((each, "is not a time with its date") for each in ("31/04/2030 08:30", "14 May 08:30")),
        ("14/05/2030 8:30 or later", "says OR LATER"),
    ],
)
def test_what_names_no_one_moment_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        local(text)


def test_a_moment_never_becomes_another():
    generator = random.Random(1)
    dates = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d.%m.%y", "%a %d %b %y", "%b %d %Y"]
    clocks = ["%H:%M", "%H.%M", "%H%M", "%I.%M %p", "%I%M%p", "%Hh%M", "%H.%M.%S"]
    read = 0
    for _ in range(4000):
        moment = datetime(2030, 4, 1, tzinfo=ZONE) + timedelta(minutes=generator.randrange(300_000))
        parts = [generator.choice(dates), generator.choice(clocks)]
        text = moment.strftime(" ".join(generator.sample(parts, 2)))
        try:
            found = time_in(ZONE)(text)
        except ValueError:
            continue
        assert found == moment, text
        read += 1
    assert read > 3000
