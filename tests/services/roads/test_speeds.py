import csv
from datetime import datetime, timedelta

import pytest
from django.core.management import CommandError, call_command

from dispatch.models import Job
from dispatch.services.jobs.runs import carry_out
from dispatch.services.roads import networks
from dispatch.services.roads.driven_legs import driven_legs
from dispatch.services.roads.networks import apply_speeds, has_stale_speeds, map_row
from dispatch.services.roads.speeds import choose_speeds
from dispatch.services.roads.traffic import apply_traffic
from drivers.models import Position
from routing.models import Area
from routing.network_files import spread_of
from tests.support.city import SPOTS, city_xml, place, spot, when
from tests.support.past_trips import HEADER, MONDAY, made_up_trips, town_xml, trip_line, write_trips

DAY = [trip_line((0, 0), (1500, 0), MONDAY + timedelta(hours=hour)) for hour in (3, 9, 17)]


def import_map(city, xml, *options, area="Town"):
    (city.folder / "map.osm").write_text(xml)
    call_command(
        "import_network", city.folder / "map.osm", "--area", area, "--timezone", "Etc/UTC", *options
    )
    return Area.objects.get(name=area)


def learn(city, lines, area="Town"):
    call_command("learn_speeds", write_trips(city.folder / "trips.csv", lines), "--area", area)


def travel_times(city, lines=DAY, area="Town", header=HEADER):
    table, out = write_trips(city.folder / "ask.csv", lines, header), city.folder / "out.csv"
    call_command("travel_times", table, "--area", area, "--out", out)
    with out.open() as file:
        return list(csv.DictReader(file))


def expected(city, *given, **named):
    return [float(row["expected_s"]) for row in travel_times(city, *given, **named)]


def job_of(area):
    return area.schedules.get(job=Job.LEARN)


def test_a_new_area_is_typical_and_a_newer_map_keeps_the_choice(city):
    assert job_of(import_map(city, town_xml())).every_s == 86_400
    night, _, rush = expected(city)
    assert 150 + 60 < night < rush

    assert job_of(import_map(city, town_xml(), "--speeds", "limits")).every_s is None
    assert expected(city) == [150, 150, 150]
    import_map(city, town_xml(first_id=500))
    assert expected(city) == [150, 150, 150]
    assert job_of(city.area).every_s is None  # It was on limits from the start.


def test_what_was_learned_survives_a_newer_map_but_not_limits(city, capsys):
    import_map(city, town_xml())
    learn(city, made_up_trips(600))
    assert "now uses the learned travel times" in capsys.readouterr().out
    learned = expected(city)
    assert learned == pytest.approx([340, 540, 340], 0.12)
    import_map(city, town_xml(first_id=500), "--speeds", "typical")
    assert expected(city) == learned
    import_map(city, town_xml(), "--speeds", "limits")
    assert expected(city) == [150, 150, 150]


def test_stops_take_the_learned_standing_time_unless_staff_set_their_own(city):
    area = import_map(city, town_xml())
    assert spread_of(area).margin(0.9) == (1.4, 45)
    learn(city, made_up_trips(600, lambda metres, _: 120 + metres / 5, noise=0.03))
    area.refresh_from_db()
    assert area.stop_s == pytest.approx(60, abs=8)
    assert spread_of(area).margin(0.9)[0] < 1.2
    assert import_map(city, town_xml(), "--speeds", "limits").stop_s == 30
    Area.objects.update(stop_s=200)
    learn(city, made_up_trips(300))
    area.refresh_from_db()
    assert (area.stop_s, bool(area.learned_speeds)) == (200, True)


def test_traffic_holds_through_a_switch_of_speeds(city):
    city.operator.send("traffic", {"area": "Testville", "speeds": "1,2,3.6"}, 202)
    apply_traffic(city.area.pk)
    asked = [trip_line(SPOTS["A"], SPOTS["B"], city.now)], "Testville"
    jammed = expected(city, *asked)[0]
    assert jammed > 200
    import_map(city, city_xml(), "--speeds", "typical", area="Testville")
    assert expected(city, *asked)[0] == pytest.approx(jammed, 0.01)


def test_staff_go_back_and_the_job_then_asks_first(city):
    area = import_map(city, town_xml())
    typical = expected(city)
    learn(city, made_up_trips(300))
    first = expected(city)
    learn(city, made_up_trips(600, lambda metres, _: metres / 2, start=MONDAY + timedelta(7)))
    assert expected(city)[0] > 1.5 * first[0]
    for choice, times in [(area.lessons.earliest("pk"), first), ("typical", typical)]:
        area.refresh_from_db()
        choose_speeds(area, choice)
        apply_speeds(area.pk)
        assert expected(city) == times
        assert job_of(area).needs_review


@pytest.mark.parametrize("way", ["command", "edit"])
def test_another_time_zone_moves_the_typical_rush_hour(city, way):
    area = import_map(city, town_xml())
    at_3, _, at_17 = expected(city)
    if way == "command":
        import_map(city, town_xml(), "--timezone", "Pacific/Honolulu")
    else:
        Area.objects.filter(pk=area.pk).update(timezone="Pacific/Honolulu")
        apply_speeds(area.pk)
    # Ten hours behind, so these are Tuesday's 3:00 and Monday's 17:00.
    asked = [trip_line((0, 0), (1500, 0), MONDAY + timedelta(hours=hour)) for hour in (37, 27)]
    assert expected(city, asked) == pytest.approx([at_3, at_17], abs=0.15)
    assert not has_stale_speeds(Area.objects.get(pk=area.pk))


def test_a_fit_that_dies_changes_nothing(city, monkeypatch):
    area, before = import_map(city, town_xml()), expected(city)

    def die(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(networks, "add_schedules", die)  # The very last step.
    with pytest.raises(KeyboardInterrupt):
        learn(city, made_up_trips(300))
    area.refresh_from_db()
    assert (expected(city), area.learned_speeds, has_stale_speeds(area)) == (before, None, False)


def test_too_few_trips_are_refused(city):
    import_map(city, town_xml())
    with pytest.raises(CommandError, match="at least 50 good trips, and there are 9"):
        learn(city, made_up_trips(9))


def test_travel_times_answers_every_row_in_order(city, capsys):
    off_the_map = trip_line((0, 0), (0, 9000), MONDAY)
    lines = [trip_line(SPOTS["A"], SPOTS["C"], MONDAY, 240), off_the_map, "x,,,,,"]
    rows = travel_times(city, lines, "Testville")
    # 1.4 * 120 + 45
    assert [list(row.values()) for row in rows] == [
        ["120.0", "213.0", "2"],
        ["", "", "3"],
        ["", "", "4"],
    ]
    assert "median error 50.0%, real over expected 2.00" in capsys.readouterr().out
    no_arrival = [lines[0].rpartition(",")[0]], "Testville", HEADER.removesuffix(",arrived_at")
    assert expected(city, *no_arrival) == [120]


def test_a_ride_is_planned_as_travel_times_says(city):
    import_map(city, city_xml(), "--speeds", "typical", area="Testville")
    city.rules(stop_s=45)
    city.shift("A")
    match = city.ride("ann", "A", "H")["match"]
    pickup, dropoff = (datetime.fromisoformat(match[end]["eta"]) for end in ("pickup", "dropoff"))
    door_to_door = expected(city, [trip_line(SPOTS["A"], SPOTS["H"], pickup)], "Testville")[0]
    assert door_to_door > 420 + 90
    # A drop-off's time is when it begins.
    assert (dropoff - pickup).total_seconds() + 45 == pytest.approx(door_to_door, abs=1)


def report(city, shift, *steps):
    """Each step is a time, a report and a ride."""
    for time, action, ride in steps:
        city.now = when(time)
        shift.report(action, ride)


def legs(city):
    found = driven_legs(city.area, when("0:00"), 100)
    ends = [
        [spot({"lat": lat, "lon": lon}) for lat, lon in each.reshape(2, 2)] for each in found.places
    ]
    return [f"{a}-{b} {seconds:.0f}" for (a, b), seconds in zip(ends, found.real_s, strict=True)]


@pytest.mark.parametrize("reports_arrival", [True, False])
def test_a_shared_ride_is_learned_leg_by_leg_without_its_waits(city, reports_arrival):
    shift = city.shift("A")
    ann, bob = city.ride("ann", "A", "F"), city.ride("bob", "C", "H")
    report(city, shift, ("8:00", "pickup", ann), *[("8:03", "arrive", bob)] * reports_arrival)
    report(city, shift, ("8:06", "pickup", bob), ("8:10", "dropoff", ann), ("8:13", "dropoff", bob))
    assert legs(city) == ["A-C 180"] * reports_arrival + ["C-F 240", "F-H 180"]


def test_a_report_that_is_caught_up_on_spoils_both_its_legs(city):
    shift = city.shift("A")
    ann, bob = city.ride("ann", "A", "F"), city.ride("bob", "C", "H")
    report(city, shift, ("8:00", "pickup", ann), ("8:03", "arrive", bob), ("8:04", "pickup", bob))
    report(city, shift, ("8:13", "dropoff", ann), ("8:13", "dropoff", bob))
    assert legs(city) == ["A-C 180"]


@pytest.mark.parametrize(("where", "learned"), [("F", ["A-F 540"]), ("H", [])])
def test_a_report_from_further_down_the_road_is_not_learned(city, where, learned):
    shift, ann = city.shift("A"), city.ride("ann", "A", "F")
    report(city, shift, ("8:00", "pickup", ann), ("8:09", "dropoff", ann))
    Position.objects.create(taxi=city.area.taxis.get(), time=city.now, **place(where))
    assert legs(city) == learned


def test_a_leg_whose_goal_changed_on_the_way_is_not_learned(city):
    shift = city.shift("A")
    ann, bob = city.ride("ann", "A", "F"), city.ride("bob", "C", "H")
    report(city, shift, ("8:00", "pickup", ann))
    city.now = when("8:01")
    bob.do("cancel")
    report(city, shift, ("8:09", "dropoff", ann))
    assert legs(city) == []


def test_the_job_learns_from_the_areas_rides(city):
    city.rules(silent_after_s=None)
    city.schedule("learn", every_s=3600, needs_review=True)
    shift = city.shift("A", ends_at=when("20:00").isoformat())
    for number in range(50):
        ride = city.ride(f"rider{number % 2}", *("AC", "CA")[number % 2])
        shift.report("pickup", ride)
        city.now += timedelta(minutes=5)  # The limits say 2.
        shift.report("dropoff", ride)
    city.wait_until("13:00")
    run = city.area.runs.get(job="learn")
    carry_out(run.pk)
    run.refresh_from_db()
    assert (run.status, run.before["real_over_expected"]) == ("in_review", 2.5)
    assert run.after["real_over_expected"] < 1.7

    city.operator.send(f"runs/{run.pk}/apply", expect=202)
    carry_out(run.pk)
    apply_speeds(city.area.pk)
    city.area.refresh_from_db()
    assert map_row(city.area).speeds_in_words == "learned from 50 driven legs"
    city.wait_until("15:00")
    assert city.area.runs.filter(job="learn").count() == 1  # Nothing new has been driven.


def test_the_job_without_rides_says_so_and_alerts_nobody(city):
    assert "at least 50 good trips" in city.run("learn")["problem"]
    assert city.alerts() == []
